// Locating between the points of a truth that is made up by hand.
import { locate } from '../../../shared/index.ts';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { edge, place, runOf, timeOf, truthOf } from './by-hand.ts';

const link = (end, to, toEnd) => ({ end, to, toEnd });

// A runs north to 100 m, and the short S to 102 m. There the track branches into B, which is stored southwards, and C.
const EDGES = new Map([
  edge('A', 0, 100, [link(1, 'S', 0)]),
  edge('S', 100, 102, [link(0, 'A', 1), link(1, 'B', 1), link(1, 'C', 0)]),
  edge('B', 402, 102, [link(1, 'S', 1)]),
  edge('C', 102, 402, [link(0, 'S', 1)], 0, 5),
]);

/** The point of a coach that faces north, so many metres from the origin. */
function pointAt(second, north, speed, { branch = 'B', ...rest } = {}) {
  const [edgeId, edgePosition, pointsNorth] =
    north <= 100 ? ['A', north, true] : branch === 'B' ? ['B', 402 - north, false] : ['C', north - 102, true];
  return { second, edgeId, edgePosition, speed, backwards: speed < 0, alongEdge: pointsNorth === speed >= 0, ...rest };
}

const steady = (seconds, change = () => ({})) =>
  Array.from({ length: seconds }, (_, second) => pointAt(second, 5 + 10 * second, 10, change(second)));

const located = (points, seconds, options = {}, edges = EDGES) =>
  locate(truthOf(runOf(points, edges)), seconds.map(timeOf), options);
const placesOf = (rows) => rows.map(({ basis, edgeId, edgePosition }) => [basis, edgeId, edgePosition?.toFixed(2)]);

test('between two points the train follows its acceleration, and the bound is wider', async () => {
  // x = 10 + 2 t + 0.4 t², at every second second. A straight line would give 21.2 m at 3 s.
  const points = [0, 2, 4, 6].map((t) => pointAt(t, 10 + 2 * t + 0.4 * t * t, 2 + 0.8 * t, { bound: 1 + t / 10 }));
  const [between, at] = await located(points, [3, 4]);
  const [latitude, longitude] = place(19.6);
  expect(between).toMatchObject({
    basis: 'verified',
    edgePosition: expect.closeTo(19.6, 6),
    trackLatitude: expect.closeTo(latitude, 8),
    trackLongitude: expect.closeTo(longitude, 8),
    speed: expect.closeTo(4.4, 6),
    acceleration: expect.closeTo(0.8, 6),
    // The wider of the two, and 0.5 m/s² × (2 s)² / 8.
    alongTrackBound: expect.closeTo(1.4 + 0.25, 6),
  });
  expect(at.alongTrackBound).toBe(1.4);
});

test('with no odometer, the positions give the motion', async () => {
  const points = [0, 1, 2, 3, 4, 5].map((t) => ({ ...pointAt(t, 10 + 2 * t + 0.4 * t * t, 1), speed: null }));
  expect((await located(points, [2.5]))[0]).toMatchObject({
    edgePosition: expect.closeTo(17.5, 6),
    speed: expect.closeTo(4, 6),
    acceleration: expect.closeTo(0.8, 6),
    alongTrackBound: null,
  });
});

test('an instant is on its own edge, even on one that has no point', async () => {
  const rows = await located(steady(20), [9.4, 9.6, 9.8]);
  expect(placesOf(rows)).toEqual([
    ['verified', 'A', '99.00'],
    ['verified', 'S', '1.00'],
    ['verified', 'B', '299.00'],
  ]);
  expect(rows.map(({ alongEdge }) => alongEdge)).toEqual([true, true, false]);
});

test('each time gets its row, in the order asked, and one with no truth says why', async () => {
  const faults = { 3: { integrity: 36 }, 6: { status: 'incomplete' } };
  const points = steady(20, (second) => faults[second]).filter(({ second }) => second < 12 || second > 13);
  const rows = await located(points, [12, 1, 2.5, 1, 6.5, -1, 19, 19.001]);
  expect(rows.map(({ basis }) => basis).join(' ')).toBe(
    'gap verified violated verified incomplete not_recorded verified not_recorded',
  );
  expect(rows[2]).toMatchObject({ violatedChecks: 'yaw geometry', edgeId: null, speed: null, trackLatitude: null });
  expect(rows[3]).toEqual(rows[1]);
});

describe('a point far along the train', () => {
  test('is on the track that the coach took, ahead of it and behind it', async () => {
    expect(placesOf(await located(steady(20), [5], { antennaOffset: 80 }))).toEqual([['verified', 'B', '267.00']]);
    expect(placesOf(await located(steady(20), [15], { antennaOffset: -80 }))).toEqual([['verified', 'A', '75.00']]);
  });

  test('is unknown beyond a switch that the coach did not pass, and off the map', async () => {
    const rows = await located(steady(9), [1, 2.1, 3], { antennaOffset: 75 });
    expect(placesOf(rows)).toEqual([
      ['verified', 'A', '90.00'],
      ['verified', 'S', '1.00'],
      ['track_unknown', null, undefined],
    ]);
    expect((await located(steady(9), [1], { antennaOffset: -20 }))[0].basis).toBe('track_unknown');
  });

  test('is unknown on a branch whose points fail, since the route may be wrong there', async () => {
    const points = steady(20, (second) => (second > 10 ? { integrity: 32 } : {}));
    expect((await located(points, [5], { antennaOffset: 80 }))[0].basis).toBe('track_unknown');
  });

  test('follows the switch as it was set before a reversal, and after it', async () => {
    // The coach backs out of B to 70 m, and then drives forward into C.
    const backing = [130, 120, 110, 100, 90, 80, 70].map((north, second) => pointAt(second, north, -10));
    const onward = [70, 80, 90, 100, 110, 120].map((north, k) => pointAt(7 + k, north, 10, { branch: 'C' }));
    const rows = await located([...backing, ...onward], [5, 8], { antennaOffset: 40 });
    expect(placesOf(rows)).toEqual([
      ['verified', 'B', '282.00'],
      ['verified', 'C', '18.00'],
    ]);
    expect(rows.map(({ speed }) => speed)).toEqual([-10, 10]);
  });

  test('keeps its track while noise takes the standing coach back and forth over a joint', async () => {
    const arriving = [130, 120, 110].map((north, second) => pointAt(second, north, -10));
    const standing = [99.9, 102.1, 99.9].map((north, k) => pointAt(3 + k, north, -0.01));
    const rows = await located([...arriving, ...standing], [3, 5], { antennaOffset: 25 });
    expect(rows.map(({ edgeId }) => edgeId)).toEqual(['B', 'B']);
  });
});

test('a ring of one edge is driven across its own joint', async () => {
  const corners = [place(0), place(100), place(100, 100), place(0, 100), place(0)];
  const line = measureLine(...[1, 0].map((axis) => corners.map((corner) => corner[axis])));
  const length = line.position.at(-1);
  const ring = new Map([['R', { ...line, id: 'R', features: {}, links: [] }]]);
  const points = [length - 15, length - 5, 5, 15].map((edgePosition, second) => ({
    second,
    edgeId: 'R',
    edgePosition,
    speed: 10,
  }));
  const rows = await located(points, [1.2, 1.8], {}, ring);
  expect(rows.map(({ edgePosition }) => edgePosition)).toEqual([expect.closeTo(length - 3, 6), expect.closeTo(3, 6)]);
});

test('times in milliseconds, and options that are no numbers, are refused', async () => {
  const truth = truthOf(runOf(steady(3), EDGES));
  await expect(locate(truth, [timeOf(1) / 1000])).rejects.toThrow('Give a Date, or microseconds');
  await expect(locate(truth, [timeOf(1)], { antennaOffset: NaN })).rejects.toThrow('antennaOffset is NaN');
  expect((await locate(truth, [new Date(timeOf(1) / 1000)]))[0].edgePosition).toBe(15);
});
