import { processed, statusOf } from '../support/lake.ts';
import { degreesEast, runFiles } from '../support/straight-line.ts';

test.each([
  ['2,001 vertices', 2001, 1000, '40,000 km and 80,040,000 map points'],
  ['10 km', 2, 10_000, '400,000 km'],
])('a route that lists an edge of %s 40,000 times is refused', async (_, vertices, metres, size) => {
  const coordinates = Array.from({ length: vertices }, (_, i) => [degreesEast((metres * i) / (vertices - 1)), 0]);
  const { lake } = await processed({
    'maps/2018-01-01/track.geojson': JSON.stringify({
      features: [{ id: 'A', geometry: { type: 'LineString', coordinates } }],
    }),
    ...runFiles('V/a', {}, `edge_id\n${'A\n'.repeat(40_000)}`),
  });
  expect((await statusOf(lake)).runs).toMatchObject([
    { status: 'refused', reason: expect.stringMatching(new RegExp(`^routes/V/a.csv: .*${size}.*split the run`)) },
  ]);
});
