import { errorStatistics } from '../../../shared/truth/evaluation/statistics.ts';
import { csvRows } from '../../../shared/analysis/export/row-files.ts';
import { edge, place, runOf } from '../location/by-hand.ts';
import { evaluatedOn, near } from './by-hand.ts';

// A runs north to 100 m, the short S to 102 m, and B comes south to meet it. P lies 4 m east of A.
const EDGES = new Map([
  edge('A', 0, 100, [{ end: 1, to: 'S', toEnd: 0 }]),
  edge('S', 100, 102, [
    { end: 0, to: 'A', toEnd: 1 },
    { end: 1, to: 'B', toEnd: 1 },
  ]),
  edge('B', 400, 102, [{ end: 1, to: 'S', toEnd: 1 }]),
  edge('P', 0, 100, [], 4),
]);
const BALISES = new Map([
  ['G', { id: 'G', edgeId: 'A', position: 20, nominal: 'reverse' }],
  ['H', { id: 'H', edgeId: 'P', position: 20, nominal: 'forward' }],
  ['I', { id: 'I', edgeId: 'A', position: 30 }],
]);

/** The coach drives north at 10 m/s, from 5 m at second 0. */
function evaluated(header, rows, { backwards = false, status = {}, speed = 10, change = () => ({}), ...options } = {}) {
  const points = Array.from({ length: 30 }, (_, second) => {
    const north = 5 + 10 * second;
    const where =
      north < 100 ? { edgeId: 'A', edgePosition: north } : { edgeId: 'B', edgePosition: 400 - north, alongEdge: false };
    return { second, status: status[second], ...where, backwards, speed, ...change(second) };
  });
  const present = points.filter((point) => point.status !== 'absent');
  return evaluatedOn(runOf(present, EDGES, { balises: BALISES }), header, rows, options);
}

test('statistics keep the sign in the mean only', () => {
  const errors = Array.from({ length: 100 }, (_, i) => -(i + 1));
  expect(errorStatistics([...errors, NaN])).toEqual({
    count: 100,
    mean: -50.5,
    rms: Math.sqrt(3383.5),
    p50: 50,
    p95: 95,
    p99: 99,
    max: 100,
  });
});

test.each([
  [false, 10, 1],
  [true, -10, 5],
  [true, null, 5],
])('ahead and right follow the driving direction (backwards %s, odometer %s)', async (backwards, speed, along) => {
  const rows = [2, 9.5, 20.25].map((second) => [second, ...place(5 + 10 * second + 3, 0.5), 11]);
  const { samples } = await evaluated('latitude,longitude,speed', rows, { backwards, speed, antennaOffset: 2 });
  for (const sample of samples)
    expect([sample.alongTrackError, sample.crossTrackError, sample.speedError]).toEqual(near(along, 0.5, 1));
});

test('there is no truth next to a bad point, in a gap or outside the run', async () => {
  const status = { 3: 'violated', 6: 'incomplete', 12: 'absent', 13: 'absent' };
  const rows = [2, 2.5, 3.5, 4, 5.5, 12, 31].map((second) => [second, ...place(5 + 10 * second)]);
  const { evaluation } = await evaluated('latitude,longitude', rows, { status });
  expect(evaluation.samples).toMatchObject({
    compared: 2,
    notCompared: { violated: 2, incomplete: 1, gap: 1, not_recorded: 1 },
  });
  expect(evaluation.notCompared[0]).toMatchObject({ samples: 2, seconds: 1, edgeId: 'A', edgePosition: 25 });
});

test('an edge and a position are measured across joints, and a parallel edge is the wrong track', async () => {
  const rows = [
    [5, 'P', 56],
    [6, 'X', 1],
    [9, 'B', 290],
    [10, 'S', 1],
  ];
  const { samples } = await evaluated('edge_id,edge_position', rows);
  expect(samples.map(({ rightTrack }) => rightTrack)).toEqual([false, false, true, true]);
  expect([samples[0].crossTrackError, ...[0, 2, 3].map((i) => samples[i].alongTrackError)]).toEqual(near(4, 1, 15, -4));
  expect(samples[1].outcome).toBe('unknown_edge');
});

test('samples fall into the four classes', async () => {
  const rows = [
    [1, 2],
    [3, 2],
    [6, 2],
    [6, 5.5],
    [1, ''],
  ].map(([error, level], second) => [second, ...place(5 + 10 * second, error), level]);
  const { evaluation } = await evaluated('latitude,longitude,hpl', rows, { alertLimit: 5 });
  expect(evaluation.integrity).toMatchObject({
    nominal: 1,
    misleading: 1,
    hazardouslyMisleading: 1,
    unavailable: 2,
    breaches: 3,
  });
  expect(evaluation.rightTrackShare).toBe(0.4);
});

test.each([false, true])('position reports have a bound for each side (backwards %s)', async (backwards) => {
  const rows = [
    [12, 'G', 1080],
    [13, 'G', 1120],
    [14, 'H', 1],
    [15, 'I', 1],
    [16, 'J', 1],
  ].map((row) => [...row, 0, 0, 40, 20]);
  const { samples } = await evaluated('NID_LRBG,D_LRBG,Q_DLRBG,Q_SCALE,L_DOUBTOVER,L_DOUBTUNDER', rows, {
    backwards,
    alertLimit: 5,
  });
  expect([0, 1].flatMap((i) => [samples[i].alongTrackError, samples[i].odometryError])).toEqual(near(3, 3, -3, -3));
  expect(samples.map(({ integrity, outcome }) => integrity ?? outcome)).toEqual([
    'nominal',
    'misleading',
    'balise_off_route',
    'balise_without_direction',
    'unknown_balise',
  ]);
});

test('at a steady speed the clock cannot be told from the antenna, and it stays in the errors', async () => {
  const rows = Array.from({ length: 25 }, (_, second) => [second + 0.2, ...place(5 + 10 * second)]);
  const { evaluation } = await evaluated('latitude,longitude', rows);
  expect([evaluation.clockOffset, evaluation.alongTrack.mean]).toEqual(near(0.2, -2));
  expect(evaluation.clock).toMatchObject({ separable: false, removed: 0 });
});

test('outages count missing rows and rows with no fix, within the run', async () => {
  const rows = [0, 1, 2, 3, 10, 11, 12, 13, 25].map((second) => [second, ...place(5 + 10 * second)]);
  const { evaluation } = await evaluated('latitude,longitude', [...rows, [60, '', '']]);
  expect(evaluation.outages.periods.map(({ seconds }) => seconds)).toEqual([7, 12, 4]);
});

test('a name stays text in the CSV', async () => {
  const { columns } = await evaluated('edge_id,edge_position', [[1, 'A', 14]]);
  expect(Buffer.concat([...csvRows(columns)]).toString()).toContain(",compared,'=r,A,15,-1,0,,true,");
});

test('a bad direction is refused with its line', async () => {
  await expect(evaluated('NID_LRBG,D_LRBG,Q_DLRBG', [[1, 'G', 5, 'up']])).rejects.toThrow(
    'log.csv, line 2: Q_DLRBG is "up"',
  );
});
