// The grids are invented, so each answer is the input plus the grid's shift.
import { gzipSync, zipSync } from 'fflate';
import { ELLIPSOIDS, LONDON_GRID, ntv2File } from '../../support/ntv2-files.ts';
import { mapOf } from '../maps/folder.ts';
import { from, missOf, trackIn } from './lines.ts';

const { airy, bessel, grs80 } = ELLIPSOIDS;

/** EPSG:4277 is OSGB36 in degrees. */
const TRACK = trackIn(4277, from([-0.2, 51.4]));
const SHIFTED = [-0.2 - 0.0016, 51.4 + 0.0005];
const london = (options = {}) => ntv2File([LONDON_GRID], { from: airy, ...options });

test.each([
  ['a grid', { 'a.geojson': TRACK, 'own.gsb': london() }],
  ['a big-endian one', { 'a.geojson': TRACK, 'own.GSB': london({ order: 'BE' }) }],
  ['a gzipped one', { 'a.geojson': TRACK, 'own.gsb.gz': gzipSync(london()) }],
  ['one in the map’s zip', { 'a.zip': zipSync({ 'a.geojson': Buffer.from(TRACK), 'own.gsb': london() }) }],
  [
    'one that leads the other way',
    {
      'a.geojson': TRACK,
      'own.gsb': ntv2File([{ ...LONDON_GRID, shift: () => [5.76, -1.8] }], { from: grs80, to: airy }),
    },
  ],
])('%s beside the map is used', async (_, files) => {
  const { edges, warnings } = await mapOf(files);
  expect([missOf(edges[0], SHIFTED) < 0.001, warnings]).toEqual([true, []]);
});

test('the finest subgrid is used, between its nodes', async () => {
  const fine = {
    area: [-0.5, 51.25, 0, 51.5],
    step: 0.25,
    shift: (longitude, latitude) => [-5.76 + 0.36 * longitude, 1.8 + 0.36 * (latitude - 51)],
  };
  const { edges } = await mapOf({ 'a.geojson': TRACK, 'own.gsb': ntv2File([LONDON_GRID, fine], { from: airy }) });
  expect(missOf(edges[0], [SHIFTED[0] - 0.00002, SHIFTED[1] + 0.00004])).toBeLessThan(0.001);
});

test('it wins over the file’s own shift, and moves the map’s tables too', async () => {
  const system = '+proj=longlat +ellps=airy +towgs84=446.448,-125.157,542.06,0.15,0.247,0.842,-20.489';
  const files = {
    'a.geojson': trackIn(system, from([-0.2, 51.4])),
    'balises.csv': 'edge_id,balise_id,longitude,latitude\n"-0.2,51.4",B,-0.2,51.4005\n',
    'own.gsb': london(),
  };
  const { edges, balises, warnings } = await mapOf(files, { features: { crs: 'EPSG:4277' } });
  expect([missOf(edges[0], SHIFTED) < 0.001, warnings]).toEqual([true, []]);
  expect(balises[0].position).toBeCloseTo(edges[0].position.at(-1) / 2, 3);
});

test('a map that reaches beyond it gets a warning', async () => {
  const track = trackIn(4277, from([-0.2, 51.4]), from([-2.2, 53.4]));
  const { edges, warnings } = await mapOf({ 'a.geojson': track, 'own.gsb': london() });
  expect(missOf(edges[0], SHIFTED)).toBeLessThan(0.001);
  expect(warnings).toEqual([expect.stringMatching(/metres off.*beyond the correction grid own\.gsb/)]);
});

describe('a grid from LV03 to LV95', () => {
  const grid = ntv2File([{ area: [8, 47, 9, 48], step: 1, shift: () => [0, 0.036] }], { from: bessel, to: bessel });
  // PROJ puts this point of either system at 47.38° N, 8.54° E, without the grid.
  const [lv03, lv95] = [
    trackIn(21781, from([683170.681, 248268.456])),
    trackIn(2056, from([2683170.681, 1248268.456])),
  ];

  test('is followed by LV95’s shift, and leaves a file in LV95 alone', async () => {
    const { edges, warnings } = await mapOf({ 'a.geojson': lv03, 'b.geojson': lv95, 'CHENYX06a.gsb': grid });
    expect(Math.max(missOf(edges[0], [8.54, 47.38001]), missOf(edges[1], [8.54, 47.38]))).toBeLessThan(0.005);
    expect(warnings).toEqual([]);
  });

  test('is not used for Germany’s datum, which has the same ellipsoid', async () => {
    const files = { 'a.geojson': trackIn(31467, from([3470000, 5280000])) };
    const [plain, { edges, warnings }] = [await mapOf(files), await mapOf({ ...files, 'own.gsb': grid })];
    expect(edges).toEqual(plain.edges);
    expect(warnings).toEqual([expect.stringMatching(/^own\.gsb is not used/), ...plain.warnings]);
  });
});

test('a datum that has nothing but a grid is read with it, and refused beyond it', async () => {
  const files = (point) => ({ 'a.geojson': trackIn('+proj=longlat +ellps=airy', from(point)), 'own.gsb': london() });
  expect(missOf((await mapOf(files([-0.2, 51.4]))).edges[0], SHIFTED)).toBeLessThan(0.001);
  await expect(mapOf(files([-2.2, 53.4]))).rejects.toThrow(/datum shift is unknown.*NTv2 grid that covers it/);
});

test.each([
  ['is cut short', london().subarray(0, 400), /own\.gsb: It is cut short/],
  ['is a web page', Buffer.from('<html>'.repeat(50)), /own\.gsb: It is no NTv2 grid/],
  ['has a wrong count of nodes', london().fill(0, 344, 348), /subgrid 1 is damaged/],
])('a grid that %s is refused', (_, grid, message) =>
  expect(mapOf({ 'a.geojson': TRACK, 'own.gsb': grid })).rejects.toThrow(message),
);
