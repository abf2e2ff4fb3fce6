import { locate, sampled } from '../../method/inference/layout.ts';
import { readMap } from '../read.ts';

/** A straight line of 20 km eastwards. */
const line = (east, north, length = 20_000) => sampled(0, length, 500, (metres) => locate([east + metres, north]));
const corridors = (length?) => [0, 1, 2].map((i) => line(0, 3000 * i, length));
const RELATION = {
  geometry: null,
  properties: {
    type: 'netrelation',
    netelementA: 'E0',
    netelementB: 'E1',
    positionOnA: 0,
    positionOnB: 0,
    navigability: 'none',
  },
};

test.each([
  ['three lines far apart', corridors(), [], true],
  ['the same with a second track beside one', [...corridors(), line(0, 4.5)], [], false],
  ['the same with netrelations', corridors(), [RELATION], false],
  ['three short lines', corridors(5000), [], false],
  ['one route in three edges', [0, 1, 2].map((i) => line(20_000 * i, 0)), [], false],
])('a map of %s', async (_, lines, others, coarse) => {
  const features = lines.map((coordinates, i) => ({ id: `E${i}`, geometry: { type: 'LineString', coordinates } }));
  expect(await readMap(JSON.stringify({ features: [...features, ...others] }), 'a.geojson')).toMatchObject({ coarse });
});
