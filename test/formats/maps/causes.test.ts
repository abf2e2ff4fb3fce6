import { readRoute } from '../../../shared/formats/runs/route.ts';
import { assembleMap } from '../../../shared/method/map/assemble.ts';
import { mapSettings } from '../../../shared/model/map-settings.ts';
import { DEFAULT_SETTINGS, resolveSettings } from '../../../shared/model/settings.ts';
import { fileOf, readMap } from '../read.ts';

const line = (coordinates, id = 'A') => ({ id, geometry: { type: 'LineString', coordinates } });
const geoJson = (features, code?) =>
  JSON.stringify({ crs: code && { properties: { name: `EPSG:${code}` } }, features });

/** 1,000 m due east at 47° N, where a degree is 76,056 m, rising by 12‰. */
const EAST = Array.from({ length: 101 }, (_, i) => [8 + (10 * i) / 76056, 47, 400 + 0.12 * i]);

test.each([
  ['position', 'km', (at) => [at / 1000, 12, 90]],
  ['gradient', '%', (at) => [at, 1.2, 90]],
  ['azimuth', 'gon', (at) => [at, 12, 100]],
])('a feature’s %s in %s is named, until the unit is set', async (column, unit, cellsAt) => {
  const rows = ['edge_id,position,gradient,azimuth', ...EAST.map((_, i) => `A,${cellsAt(10 * i)}`)].join('\n');
  const warningsWith = async (columns) => {
    const files = [
      await readMap(geoJson([line(EAST)]), 'a.geojson'),
      await readMap(rows, 'f.csv', { features: { columns } }),
    ];
    return assembleMap(
      files.map((file) => ({ ...file, name: 'f.csv' })),
      false,
    ).warnings;
  };
  expect(await warningsWith({})).toEqual([expect.stringContaining(`features.columns.${column}.unit to "${unit}"`)]);
  expect(await warningsWith({ [column]: { unit } })).toEqual([]);
});

test.each([
  ['at 0, 0', { 20: [0, 0] }, /vertex 21 of "A" at \[0,0\]/, [1000]],
  ['with a wrong digit', { 20: [EAST[20][0], 47.001] }, /vertex 21 of "A"/, [1000]],
  ['twice in a row', { 20: [0, 0], 21: [0, 0] }, /vertex 21 .*vertex 22 /, [1000]],
  ['at the end', { 100: [47, 8] }, /vertex 101 /, [990]],
  ['at the start', { 0: [0, 0] }, /edge .* left out: vertex 1 of "A"/, []],
])('a wild vertex %s is named', async (_, wild, warning, lengths) => {
  const { edges, warnings } = await readMap(geoJson([line(Object.assign([...EAST], wild))]), 'a.geojson');
  expect([edges.map(({ position }) => Math.round(position.at(-1))), warnings]).toEqual([
    lengths,
    [expect.stringMatching(warning)],
  ]);
});

test('a map in single precision is named', async () => {
  const rounded = EAST.map(([x], i) => [x, 47 + i / 9999].map(Math.fround));
  expect((await readMap(geoJson([line(rounded)]), 'a.geojson')).warnings).toEqual([
    expect.stringContaining('single precision'),
  ]);
});

test('a GeometryCollection is passed over, with a warning if it holds a line', async () => {
  const collection = (id, geometry) => ({ id, geometry: { type: 'GeometryCollection', geometries: [geometry] } });
  const features = [
    collection('P', { type: 'Point', coordinates: [8, 47] }),
    line(EAST),
    collection('L', line(EAST).geometry),
  ];
  const { edges, warnings } = await readMap(geoJson(features), 'a.geojson');
  expect([edges.map(({ id }) => id), warnings]).toEqual([['A'], [expect.stringMatching(/GeometryCollection.*: L\./)]]);
});

// The grid coordinates are PROJ's, for EPSG:9300 without its correction grid.
test.each([
  [5683, [3475748.6117, 5551585.0956], [8.66, 50.1], []],
  [5684, [4467361.2863, 5333645.8222], [11.56, 48.14], []],
  [3857, [890555.9263, 5942074.0724], [8, 47], []],
  [9300, [172376.0495, 395165.3678], [-1.89, 52.48], [expect.stringContaining('without its correction grid')]],
])('reads EPSG:%d', async (code, [x, y], degrees, expected) => {
  const { edges, warnings } = await readMap(
    geoJson(
      [
        line([
          [x, y],
          [x, y + 50],
        ]),
      ],
      code,
    ),
    'a.geojson',
  );
  expect([edges[0].longitude[0], edges[0].latitude[0], warnings]).toEqual([
    ...degrees.map((value) => expect.closeTo(value, 6)),
    expected,
  ]);
});

const landXml = (
  code,
  cant = '',
) => `<LandXML><Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="${code}"/>
  <Alignments><Alignment name="A" length="500"><CoordGeom>
    <Line><Start>1200000 2600000</Start><End>1200500 2600000</End></Line>
  </CoordGeom>${cant}</Alignment></Alignments></LandXML>`;

test.each([
  [
    'a.geojson',
    geoJson(
      [
        line([
          [2600000, 1200000],
          [2600000, 1200500],
        ]),
      ],
      4326,
    ),
  ],
  ['a.xml', landXml(4326)],
])('a setting overrides the wrong EPSG code of %s', async (name, content) => {
  await expect(readMap(content, name)).rejects.toThrow(/mapCrsOverrides/);
  const { edges } = await readMap(content, `maps/2020-01-01/${name}`, { mapCrsOverrides: { [name]: 'EPSG:2056' } });
  // The origin of LV95, at the old observatory of Bern.
  expect(edges[0].latitude[0]).toBeCloseTo(46.951083, 5);
});

test('a cant table that overruns its alignment is named, until it is shifted', async () => {
  const station = (at, cant) => `<CantStation station="${at}" appliedCant="${cant}" curvature="cw"/>`;
  const content = landXml(2056, `<Cant>${station(0, 0)}${station(400, 0)}${station(600, 100)}</Cant>`);
  expect((await readMap(content, 'a.xml')).warnings).toEqual([
    expect.stringMatching(/overruns.* 100\.0 m.*"A": \{"by": -100\}/),
  ]);
  const { edges, warnings } = await readMap(content, 'a.xml', { cantShifts: { A: { by: -100, from: 400 } } });
  expect([edges[0].features.cant.value.at(-1), warnings]).toEqual([100, []]);
});

test('a compiled map depends on these settings', () => {
  const settings = { mapCrsOverrides: { 'a.xml': 'EPSG:2056' }, cantShifts: { A: { by: 1 } } };
  expect(mapSettings(resolveSettings(settings))).toMatchObject(settings);
});

test('an id may start with #, and a comment stays one', async () => {
  const route = await readRoute(fileOf('edge_id\n# the way out\n#12\n#not driven today\nB\n'), DEFAULT_SETTINGS.routes);
  const { features } = await readMap('edge_id,position,cant\n#id,m,mm\n#12,0,50\n# 13,0,50\n', 'f.csv');
  expect([route.entries.map(({ edgeId }) => edgeId), features.edgeIds]).toEqual([['#12', 'B'], ['#12']]);
});

test('a row that may be a comment is reported', async () => {
  const { entries, warnings } = await readRoute(fileOf('step,edge_id\n#1,A\n2,B\n'), DEFAULT_SETTINGS.routes);
  expect([entries.length, warnings]).toEqual([1, [expect.stringMatching(/# in front.*line 2/)]]);
});

test.each([
  ['edge_id,position,cant\nA,900,5\nA,"1,145",5\n', [expect.stringMatching(/"1,145".*line 3.*thousands/)]],
  ['edge_id;position;cant\nA;900;5\nA;1.145;5\n', [expect.stringMatching(/"1\.145".*line 3.*thousands/)]],
  ['edge_id;position;cant\nA;1,145;5\nA;900;5,5\n', []],
])('a mark that may group thousands is reported (%#)', async (content, warnings) =>
  expect((await readMap(content, 'f.csv')).warnings).toEqual(warnings),
);

test.each(['B-1,E8,', 'B-1,E8,n/a', 'North,Main,'])('the first row %s is not taken for a row of units', (row) =>
  expect(readMap(`balise_id,edge_id,position\n${row}\nB-2,E8,5\n`, 'b.csv')).rejects.toThrow(/line 2.*no position/),
);

test.each(['inf', '-Infinity'])('a feature at the position %s is refused', (position) =>
  expect(readMap(`edge_id,position,radius\nA,0,inf\nA,${position},500\n`, 'a.csv')).rejects.toThrow(
    /line 3.*no position/,
  ),
);
