// The whole method, from files to tables, against values worked out on paper. The data is made up.
import { lakeFrom, select } from '../support/lake.ts';
import { csv, STRAIGHT_ROUTE, straightLineMap, straightLineRecording } from '../support/straight-line.ts';

/** Each edge claims, seen along itself, 150 mm of cant and a right-hand curve of 500 m. B also climbs 20‰. */
const features = (id, gradient, azimuth) =>
  Array.from({ length: 46 }, (_, i) => [id, 10 * i, 150, gradient, 500, azimuth]);

async function resultsOf(recording, settings = {}) {
  const lake = await lakeFrom({
    ...straightLineMap(),
    'maps/2018-01-01/features.csv': csv('edge_id,position,cant,gradient,radius,azimuth', [
      ...features('A', 0, 90),
      ...features('B', 20, 270),
    ]),
    'recordings/V/a.csv': straightLineRecording(recording),
    'routes/V/a.csv': STRAIGHT_ROUTE,
    'settings.json': JSON.stringify(settings),
  });
  const [points, thresholds] = await select(lake, 'SELECT * FROM points ORDER BY epoch_us', 'thresholds');
  return { points, thresholds: Object.fromEntries(thresholds.map((row) => [row.check_name, row])) };
}

const near = (values) =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, expect.closeTo(value, name === 'curvature_error' ? 8 : 4)]),
  );

// asin(150 / 1500) = 5.73917°. atan(0.02) = 1.14576°. asin(19 / (2 × 500)) = 1.08868°.
// cos 6° × 2.4°/s = 0.04165844 rad/s, which at 20.5 m/s is a curvature of 0.00203212 /m.
const READINGS = { north: 0.5, roll: 6, pitch: 0.1, yaw: 91, yawRate: 2.4, speed: 20.5 };

test('the six errors, along an edge and against one', async () => {
  const { points } = await resultsOf({ change: () => READINGS });
  expect(points[5]).toMatchObject({
    ...{ edge_id: 'A', along_edge: true, running_backwards: false },
    ...near({ edge_position: 110, kilometrage: 100, longitudinal_error: 0.5, geometry_error: 0.5 }),
    ...near({ roll_error: 0.26083, pitch_error: 0.1, yaw_error: -0.08868, curvature_error: 0.00003212 }),
  });
  expect(points[30]).toMatchObject({
    ...{ edge_id: 'B', along_edge: false, running_backwards: false },
    ...near({ edge_position: 290, kilometrage: 600, geometry_error: 0.5 }),
    ...near({ roll_error: 11.73917, pitch_error: 1.24576, yaw_error: 2.08868, curvature_error: 0.00403212 }),
  });
});

test('a coach that runs backwards: roll and pitch change sign, and the chord lies on the other side', async () => {
  const { points } = await resultsOf({ change: () => ({ ...READINGS, roll: -6, yaw: 269, speed: -20.5 }) });
  expect(points[5]).toMatchObject({
    ...{ edge_id: 'A', along_edge: true, running_backwards: true },
    ...near({ roll: 6, yaw: 89, kilometrage: 100, longitudinal_error: 0.5 }),
    ...near({ roll_error: 0.26083, pitch_error: -0.1, yaw_error: 0.08868, curvature_error: 0.00003212 }),
  });
});

test('the wheel’s distance is reduced to the horizontal where the gradient is known', async () => {
  // On 750‰, a wheel that rolls 25 m advances 20 m in plan: a 3-4-5 triangle. B's gradient is unknown.
  const lake = await lakeFrom({
    ...straightLineMap(),
    'maps/2018-01-01/features.csv': csv('edge_id,position,cant,gradient,radius,azimuth', [
      ...features('A', 750, 90),
      ...features('B', '', 270),
    ]),
    'recordings/V/a.csv': straightLineRecording({ change: () => ({ speed: 25 }) }),
    'routes/V/a.csv': STRAIGHT_ROUTE,
  });
  const [points] = await select(lake, 'SELECT longitudinal_error FROM points ORDER BY epoch_us');
  expect([points[5], points[30]]).toEqual([near({ longitudinal_error: 0 }), near({ longitudinal_error: 5 })]);
});

test('thresholds, integrity values and statuses of a day', async () => {
  // 40 samples on A whose pitch and offset alternate, then two wild ones, and one with no yaw or pitch.
  const usual = (i) => ({ pitch: i % 2 ? 0.07 : -0.03, north: i % 2 ? 0.7 : -0.1 });
  const odd = {
    40: { pitch: 1, north: 7 },
    41: { pitch: 1, north: 7, roll: 16 },
    42: { yaw: '', pitch: '', north: 0.5 },
  };
  const ideal = { roll: 5.73917, yaw: 91.08868, yawRate: 1.15169, speed: 10 };
  const change = (i) => ({ east: 5 + 10 * i, ...ideal, ...(odd[i] ?? usual(i)) });
  const { points, thresholds } = await resultsOf({ samples: 43, change });
  expect(thresholds).toMatchObject({
    pitch: { samples: 40, capped: false, ...near({ mean: 0.02, sigma: 0.05, threshold: 0.15 }) },
    // The RMS of 0.7, 0.1 and 0.5 is 0.5.
    geometry: { samples: 41, capped: false, ...near({ mean: 0, sigma: 0.5, threshold: 1.5 }) },
    roll: { samples: 42, threshold: 0.03 },
  });
  expect(points.map(({ integrity, skipped, status }) => [integrity, skipped, status])).toEqual([
    [0, 16, 'verified'],
    ...Array(39).fill([0, 0, 'verified']),
    [2 + 32, 0, 'violated'],
    // cos 16° / cos 5.73917° = 0.966, so the curvature is 0.000068 /m short, against a threshold of 0.00003 /m.
    [1 + 2 + 8 + 32, 0, 'violated'],
    [0, 2 + 4, 'incomplete'],
  ]);
});

test('an error that equals its threshold is a violation', async () => {
  // With fewer than 30 samples the threshold is three caps, here 0.75°, which a binary number holds exactly.
  const change = (i) => ({ pitch: [0.75, -0.75, 0.7499][i] });
  const { points } = await resultsOf({ samples: 3, change }, { sigmaCaps: { pitch: 0.25 } });
  expect(points.map(({ integrity }) => integrity & 2)).toEqual([2, 2, 0]);
});
