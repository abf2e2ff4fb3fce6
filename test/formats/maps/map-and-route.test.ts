import fc from 'fast-check';
import { InputError } from '../../../shared/base/errors.ts';
import { parseSettings } from '../../../shared/formats/files/settings.ts';
import { readRoute } from '../../../shared/formats/runs/route.ts';
import { DEFAULT_SETTINGS } from '../../../shared/model/settings.ts';
import { straightLineUploads } from '../../support/straight-line.ts';
import { fileOf, read, readMap } from '../read.ts';

const route = (content) => readRoute(fileOf(content), DEFAULT_SETTINGS.routes);
const multiLine = (...coordinates) =>
  JSON.stringify({
    crs: { properties: { name: 'urn:ogc:def:crs:EPSG::2056' } },
    features: [{ id: 7, geometry: { type: 'MultiLineString', coordinates } }],
  });

test('edge ids stay text', async () => {
  const { entries } = await route(Buffer.from('Edge ID;Direction\r\n007;Forward\r\n"Zürich; HB";\r\n', 'latin1'));
  expect(entries).toEqual([
    { edgeId: '007', direction: 'forward', line: 2 },
    { edgeId: 'Zürich; HB', line: 3 },
  ]);
});

test('a quoted header keeps all its columns, and a broken quote is refused', async () => {
  expect((await route('"edge_id","direction"\n"A","reverse"\n')).entries).toEqual([
    { edgeId: 'A', direction: 'reverse', line: 2 },
  ]);
  await expect(route('edge_id\nA\n"B\nC"\n')).rejects.toThrow(/line 3/);
});

test('a MultiLineString in LV95 is one edge if its parts join', async () => {
  const north = (...metres) => metres.map((y) => [2600000, 1200000 + y]);
  const { edges } = await readMap(multiLine(north(0, 50), north(50, 80)), 'a.geojson');
  expect([edges[0].id, edges[0].position.at(-1)]).toEqual(['7', expect.closeTo(80, 2)]);
  const apart = await readMap(multiLine(north(0, 20), north(20, 50), north(60, 80)), 'a.geojson');
  expect(apart.edges.map(({ id, position }) => [id, Math.round(position.at(-1))])).toEqual([
    ['7#1', 50],
    ['7#2', 20],
  ]);
  expect(apart.warnings).toEqual([expect.stringContaining('do not join')]);
});

test('features: the preset, a grid azimuth, and cant in metres', async () => {
  const preset = await readMap(
    `TRACK_EDGE_ID,POSITION,RADIUS,CANT,AZIMUTH_ETRS89\nA,0,-500,0.1,${Math.PI}\nA,10,inf,,0\n`,
    'f.csv',
    { features: { preset: 'egnss-mate' } },
  );
  expect([...preset.features.values.curvature, preset.features.values.azimuth[0]]).toEqual([-0.002, 0, 180]);
  expect(preset.warnings).toEqual([expect.stringContaining('cant looks like metres')]);
  // 100 km east of Bern, the meridians converge by 100 / 6389 × tan(46.95°) rad = 0.96°.
  const grid = await readMap('edge_id,easting,northing,azimuth\nA,2700000,1200000,90\n', 'f.csv', {
    features: { crs: 'EPSG:2056', gridAzimuth: true },
  });
  expect(grid.features.values.azimuth[0]).toBeCloseTo(90.96, 2);
});

test('settings refuse a key given twice, and deep nesting', () => {
  expect(() => parseSettings('{"segmentLength": 5,\n"segmentLength": 6}', 's')).toThrow(/line 2.*twice/);
  expect(() => parseSettings('['.repeat(100), 's')).toThrow(/nested/);
});

test.each([
  ['recordings/MEWA12/first.csv', (bytes) => read(bytes)],
  ['routes/MEWA12/first.csv', route],
  ['maps/2018-01-01/features.csv', (bytes) => readMap(bytes, 'f.csv')],
  ['maps/2018-01-01/track.geojson', (bytes) => readMap(bytes, 't.geojson')],
])('a damaged %s gives a result or a refusal', (key, reader) =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(fc.nat(), fc.oneof(fc.nat(255), fc.constantFrom(...Buffer.from(',;"\n\r -e[]{}9')))), {
        maxLength: 6,
      }),
      async (edits) => {
        const bytes = Buffer.from(straightLineUploads()[key]).subarray(0, 600);
        for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
        await reader(bytes).catch((error) => expect(error).toBeInstanceOf(InputError));
      },
    ),
    { seed: 4, numRuns: 200 },
  ),
);

test.each(['[8, null]', '[8, "47"]', '[8]', '[8, 47, "high"]'])('the position %s is refused', (position) => {
  const feature = `{"id": "A", "geometry": {"type": "LineString", "coordinates": [[8, 47.1], ${position}]}}`;
  return expect(readMap(`{"features": [${feature}]}`, 'a.geojson')).rejects.toThrow(/"A".*not numbers/);
});

test.each([0, 1, 2, 3, 4, 5, 6])('a coordinate system after the features counts, behind %d blanks', async (blanks) => {
  // The file comes in pieces of seven bytes, so the key is divided in every way.
  const features = '[{"id":1,"geometry":{"type":"LineString","coordinates":[[2600000,1200000],[2600100,1200000]]}}]';
  const text = `{"features":${features},${' '.repeat(blanks)}"crs":{"properties":{"name":"EPSG:2056"}}}`;
  // The grid's origin is the old observatory of Bern.
  expect((await readMap(text, 'a.geojson')).edges[0].latitude[0]).toBeCloseTo(46.951, 3);
});
