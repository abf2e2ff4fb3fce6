import { zipSync } from 'fflate';
import iconv from 'iconv-lite';
import { describeWithData } from '../../support/files.ts';
import { geometryBlob, geoPackage, shapefile } from '../../support/gis-files.ts';
import { UTM_32 } from '../../support/map-samples.ts';
import { readMap } from '../read.ts';
import { idsOf, kmOf, mapOf, realFiles } from './folder.ts';

/** Along the central meridian of UTM zone 32, 9° E, where a grid metre is 1/0.9996 m. The ground rises by 1%. */
const north = (...metres) => metres.map((y) => [500_000, 5_200_000 + y, 400 + y / 100]);
const LINES = [
  { parts: [north(0, 50), north(50, 90)], properties: { name: 'Köln', code: 12, use: 'main' } },
  { parts: [north(100, 150), north(200, 230)], properties: { name: 'B', code: 13, use: 'yard' } },
];

const shapeFiles = (lines, prj = UTM_32, options?, stem = 'a') => {
  const { shp, dbf } = shapefile(lines, options);
  return { [`${stem}.shp`]: shp, [`${stem}.DBF`]: dbf, [`${stem}.prj`]: Buffer.from(prj) };
};
const geoJson = (lines) =>
  JSON.stringify(
    {
      features: lines.map(({ parts, properties }) => ({
        properties,
        geometry: { type: 'MultiLineString', coordinates: parts },
      })),
      crs: { properties: { name: 'EPSG:25832' } },
    },
    null,
    1,
  );

describe.each([
  ['GeoJSON', (lines) => ({ 'a.geojson': geoJson(lines) })],
  ['a Shapefile', shapeFiles],
  [
    'a zipped Shapefile',
    (lines) => ({ 'a.zip': zipSync({ data: shapeFiles(lines), __MACOSX: { '._a.shp': Buffer.from('x') } }) }),
  ],
  ['a GeoPackage', async (lines) => ({ 'a.gpkg': await geoPackage({ 'track"; --': lines }, 25832) })],
  ['a GeoPackage with well-known text', async (lines) => ({ 'a.gpkg': await geoPackage({ track: lines }, UTM_32) })],
])('%s', (_, write) => {
  const read = async (lines, edges?) => mapOf(await write(lines), { edges });

  test('gives an edge for each row of parts that join', async () => {
    const { edges } = await read(LINES, { idProperty: 'NAME' });
    expect(
      edges.map(({ id, longitude, position, height }) => [id, longitude[0], position.at(-1) * 0.9996, height.at(-1)]),
    ).toEqual(
      [
        ['Köln', 90, 400.9],
        ['B#1', 50, 401.5],
        ['B#2', 30, 402.3],
      ].map(([id, metres, height]) => [id, expect.closeTo(9, 9), expect.closeTo(metres, 3), height]),
    );
  });

  test('is filtered and named by its properties', async () => {
    expect(idsOf(await read(LINES, { idProperty: 'code', where: { use: 'main', code: [11, 12] } }))).toEqual(['12']);
    await expect(read(LINES, { idProperty: 'ident' })).rejects.toThrow(/"ident".*name, code, use/);
    await expect(read([LINES[0], LINES[0]], { idProperty: 'code' })).rejects.toThrow(/"12" is in this map twice/);
  });

  test('gets ids that outlast a new order, and no line twice', async () => {
    const [first, second] = [await read(LINES), await read([LINES[1], LINES[0], LINES[1]])];
    expect([first.edges.length, idsOf(first).sort()]).toEqual([3, idsOf(second).sort()]);
    expect(second.warnings.join()).toMatch(/repeats an earlier one.*no id is given for 3 edges.*edges.idProperty/);
  });
});

const byName = { edges: { idProperty: 'name' } };

test('a Shapefile follows its .cpg, and leaves out deleted rows', async () => {
  const lines = [
    { ...LINES[0], properties: { name: 'Łódź' } },
    { ...LINES[1], properties: { name: 'B' }, isDeleted: true },
  ];
  const files = shapeFiles(lines, UTM_32, { encode: (text) => iconv.encode(text, 'cp1250') });
  expect(idsOf(await mapOf({ ...files, 'a.cpg': 'ANSI 1250\r\n' }, byName))).toEqual(['Łódź']);
});

const besselGrid = (name) =>
  `PROJCS["${name}",GEOGCS["GCS_X",DATUM["D_X",SPHEROID["Bessel_1841",6377397.155,299.1528128]]]]`;

// Each grid's origin: the old observatory of Bern, and the tower in Amersfoort.
test.each([
  ['CH1903+_LV95', [2_600_000, 1_200_000], [7.438632, 46.951083]],
  ['RD_New', [155_000, 463_000], [5.387206, 52.155174]],
])('Esri’s %s gets its datum shift', async (name, [x, y], degrees) => {
  const { edges } = await mapOf(
    shapeFiles(
      [
        {
          parts: [
            [
              [x, y],
              [x, y + 9],
            ],
          ],
          properties: { id: 'A' },
        },
      ],
      besselGrid(name),
    ),
  );
  expect([edges[0].longitude[0], edges[0].latitude[0]]).toEqual(degrees.map((value) => expect.closeTo(value, 5)));
});

test.each([
  [
    'an unknown datum',
    shapeFiles(LINES, UTM_32.replace('6378137.0', '6377397.155')),
    /datum shift is unknown.*mapCrsOverrides/,
  ],
  ['no .dbf', { 'a.shp': shapefile(LINES).shp }, /\.dbf file is missing/],
  ['another’s .dbf', { ...shapeFiles(LINES), 'a.DBF': shapefile([LINES[0]]).dbf }, /do not belong together/],
  ['no .prj', { ...shapeFiles(LINES), 'a.prj': '' }, /not degrees.*mapCrs/],
])('a Shapefile with %s is refused', (_, files, message) => expect(mapOf(files)).rejects.toThrow(message));

test.each([
  [
    'a.zip',
    () =>
      zipSync({
        ...shapeFiles([LINES[0]], UTM_32, {}, 'rail'),
        ...shapeFiles([LINES[1]], UTM_32, {}, 'road'),
        ...shapeFiles(LINES, UTM_32, { type: 5 }, 'area'),
      }),
  ],
  ['a.gpkg', () => geoPackage({ rail: [LINES[0]], road: [LINES[1]] }, 25832)],
])('of several layers in %s, a setting chooses', async (name, write) => {
  const files = { [name]: await write() };
  await expect(mapOf(files)).rejects.toThrow(/layers "rail", "road"\. .*edges.layers/);
  expect(idsOf(await mapOf(files, { edges: { layers: ['rail'], idProperty: 'name' } }))).toEqual(['Köln']);
});

test('a zip with a changed byte is refused', async () => {
  const zip = Buffer.from(zipSync(shapeFiles(LINES), { level: 0 }));
  zip[zip.indexOf('yard')] ^= 1;
  await expect(readMap(zip, 'a.zip')).rejects.toThrow(/checksum/);
});

test('arcs in a GeoPackage are not taken for corners', async () => {
  const arc = { blob: geometryBlob([north(0, 5, 10)], 8), properties: { id: 'A' } };
  await expect(readMap(await geoPackage({ track: [arc] }, 25832), 'a.gpkg')).rejects.toThrow(/circular arcs/);
});

test.each([
  [10, false],
  [100, true],
])('a curve of 500 m radius with a vertex every %d m is coarse: %s', async (step, coarse) => {
  const curve = [0, 1, 2, 3, 4].map((i) => [
    500_000 + 500 * Math.cos((i * step) / 500),
    5e6 + 500 * Math.sin((i * step) / 500),
  ]);
  expect(await readMap(geoJson([{ parts: [curve] }]), 'a.geojson')).toMatchObject({ format: 'GeoJSON', coarse });
});

test.each([
  ['{"features": [\n{"geometry": null},\n{"geometry": null\n"id": 1}]}', /line 4: It is not valid JSON/],
  ['{"features": [\n{"geometry": null}\n{"geometry": null}]}', /line 3: It is not valid JSON/],
  ['{"features": [\n{"geometry": null}\n]\n"crs": null}', /line 4: It is not valid JSON/],
  ['{"features": [\n{"geometry": null},', /cut off/],
])('broken GeoJSON is refused with its line (%#)', (content, message) =>
  expect(readMap(content, 'a.json')).rejects.toThrow(message),
);

describeWithData('formats')('real files', () => {
  test.each([
    [['shp', 'dbf', 'prj', 'shx'].map((extension) => `formats/shapefile/tracks.${extension}`)],
    [['formats/geopackage/vde8-tracks.gpkg']],
  ])('%s', async (paths) => {
    const map = await mapOf(realFiles(...paths), { edges: { idProperty: 'osm_id' } });
    expect([map.edges.length, kmOf(map), map.edges[0].id]).toEqual([1823, expect.closeTo(697, 1), '22868277']);
  });

  test('SNCF’s lines', async () => {
    expect(idsOf(await mapOf(realFiles('formats/geojson/sncf-lignes-vitesses-first60.geojson')))).toHaveLength(60);
  });
});
