import { checkRun, decodeFlags } from '../../../shared/index.ts';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';

const place = ([east, north]) => [degreesEast(east), degreesNorth(north)];
const edge = (id, ...points) => ({ id, coordinates: points.map(place) });
const steps = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const at = (seconds) => ({ epochUs: 1.5567768e15 + seconds * 1e6 });

/** Samples a second apart, each [east, north, other channels]. `at(seconds)` is the channel that sets another time. */
function check(edges, route, path, settings = { requiredChecks: ['geometry'] }) {
  const samples = path.map(([east, north, rest], i) => ({
    ...at(i),
    longitude: degreesEast(east),
    latitude: degreesNorth(north),
    ...rest,
  }));
  return checkRun({ edges, route, samples, settings }).points;
}

test('route order beats nearness: a drift onto the return track is violated', () => {
  const edges = [
    edge('out', [0, 0], [3000, 0]),
    edge('neck', [3000, 0], [3200, 0]),
    edge('back', [3000, 0], [2900, 4.5], [0, 4.5]),
  ];
  const out = steps(150, (i) => [10 + 20 * i, i >= 40 && i < 100 ? 4.5 : 0]);
  const points = check(
    edges,
    ['out', 'neck', 'back'],
    [
      ...out,
      ...steps(9, (i) => [3090 - 20 * Math.abs(i - 4), 0]),
      ...steps(140, (i) => [2990 - 20 * i, Math.min(4.5, 0.045 * (10 + 20 * i))]),
    ],
  );
  expect(points.map((point) => point.edgeId)).toEqual([
    ...steps(150, () => 'out'),
    ...steps(9, () => 'neck'),
    ...steps(140, () => 'back'),
  ]);
  expect(points.flatMap((point, i) => (point.status === 'verified' ? [] : i))).toEqual(steps(60, (i) => 40 + i));
  expect(points.at(-1).kilometrage).toBeCloseTo(3080 + 2880, 0);
});

test('two turns of a helix that coincide in plan are told apart, past a far outlier', () => {
  const onCircle = (metres) => [300 * Math.sin(metres / 300), 300 - 300 * Math.cos(metres / 300)];
  const edges = [edge('helix', [-500, 0], ...steps(2001, (i) => onCircle(2 * i)))];
  const path = steps(220, (i) => (i === 130 ? [9000, 9000] : i < 25 ? [20 * i - 500, 0] : onCircle(20 * i - 500)));
  check(edges, ['helix'], path).forEach((point, i) =>
    i === 130 ? expect(point.status).toBe('violated') : expect(point.edgePosition).toBeCloseTo(20 * i, 1),
  );
});

test.each([[['A', 'B', 'A']], [['A', 'B', 'B', 'A']], [['A', 'B']]])('a reversal works with the route %j', (route) => {
  const edges = [edge('A', [0, 0], [300, 0]), edge('B', [900, 0], [300, 0])];
  // Constant deceleration: 450 m out in 30 s, and back.
  const points = check(
    edges,
    route,
    steps(61, (t) => [20 + 30 * t - (t * t) / 2, 0, { speed: 30 - t }]),
  );
  expect(Math.max(...points.map((point) => Math.abs(point.errors.longitudinal)))).toBeLessThan(1e-3);
  expect(points[60].kilometrage).toBeCloseTo(900, 2);
});

test('in a gap the track point is the nearest end, and the gap counts as its straight line', () => {
  const points = check(
    [edge('A', [0, 0], [200, 0]), edge('C', [600, 0], [800, 0])],
    ['A', 'lost', 'C'],
    steps(40, (i) => [10 + 20 * i, 0]),
  );
  expect(points[12]).toMatchObject({ edgeId: 'A', edgePosition: expect.closeTo(200), status: 'violated' });
  expect(points[27]).toMatchObject({ edgeId: 'C', edgePosition: 0, errors: { geometry: expect.closeTo(50) } });
  expect(points[39].kilometrage).toBeCloseTo(780);
});

describe('an edge between two gaps, whose ends are equally far from its neighbours', () => {
  const edges = [edge('A', [0, 0], [1000, 0]), edge('C', [3000, 0], [4000, 0])];
  const ends = [
    [2000, -400],
    [2000, 400],
  ];
  const way = (from, to, count) =>
    steps(count, (i) => from.map((metres, axis) => metres + ((to[axis] - metres) * (i + 0.5)) / count));

  test.each([
    [ends, true],
    [ends.toReversed(), false],
  ])('is driven the way that the positions show', ([entry, exit], alongEdge) => {
    const stops = [[0, 0], [1000, 0], entry, exit, [3000, 0], [4000, 0]];
    const path = stops.slice(1).flatMap((to, i) => way(stops[i], to, 50));
    const onB = check([...edges, edge('B', ...ends)], ['A', 'B', 'C'], path).slice(100, 150);
    expect(onB).toMatchObject(steps(50, () => ({ edgeId: 'B', status: 'verified', alongEdge })));
  });
});

test('signs: a coach that runs backwards against the edge, by hand', () => {
  const features = steps(41, (i) => ({ position: 10 * i, cant: 75, gradient: 10, radius: 1000, azimuth: 90 }));
  // It faces along the edge. asin(0.05) = 2.866°, atan(0.01) = 0.573°, asin(19 / 2000) = 0.544°; 0.02 rad/s = 1.146°/s.
  const channels = {
    roll: 2.866 + 1,
    pitch: 0.573 + 0.1,
    yaw: 90.544 + 2,
    yawRate: -1.146 / Math.cos(0.06747),
    speed: -20,
  };
  const [first, second] = check(
    [{ ...edge('A', [0, 0], [400, 0]), features }],
    ['A'],
    steps(10, (i) => [390 - 20 * i, 0, channels]),
    {},
  );
  const close = (value, digits = 3) => expect.closeTo(value, digits);
  expect(second.errors).toEqual({
    roll: close(-1),
    pitch: close(-0.1),
    yaw: close(2),
    curvature: close(0, 6),
    longitudinal: close(-0.001, 5), // 20 m on a slope of 10‰ are 19.999 m in plan
    geometry: close(0),
  });
  expect([first.status, decodeFlags(first.skipped)]).toEqual(['verified', ['longitudinal']]);
});

test('not checked is not passed', () => {
  const points = check(
    [edge('A', [0, 0], [400, 0])],
    ['A'],
    steps(5, (i) => [10 + 20 * i, 0]),
    {},
  );
  expect(points.map((point) => [point.status, point.skipped])).toEqual(steps(5, () => ['incomplete', 31]));
});

const LINE = [edge('A', [0, 0], [300, 0]), edge('B', [300, 0], [700, 0]), edge('C', [1200, 0], [700, 0])];

test('edges that the route lists within a pause count, up to the edge of the reversal', () => {
  const out = steps(10, (i) => [10 + 10 * i, 0, { speed: 10 }]);
  const back = steps(10, (i) => [200 - 10 * i, 0, { speed: -10, ...at(400 + i) }]);
  const points = check(LINE, ['A', 'B', 'C', 'B', 'A'], [...out, ...back]);
  expect(points[19].kilometrage).toBeCloseTo(700 - 10 + (700 - 110));
});

test('positions alone show a reversal a few metres into an edge', () => {
  for (const beyond of [1, 2, 3, 4, 5, 6, 7]) {
    const path = steps(81, (t) => [700 + beyond - (t - 40) ** 2 / 4.1, 0]);
    const points = check(LINE, ['A', 'B', 'C', 'B', 'A'], path);
    expect(points[80].kilometrage).toBeCloseTo((2 * 40 ** 2) / 4.1);
    points.forEach(({ edgeId, alongEdge }, t) => expect(alongEdge).toBe(t <= 40 === (edgeId !== 'C')));
  }
});

describe('one stray sample turns nothing round', () => {
  test('an hour late, and further back than the run is long', () => {
    const path = steps(10, (i) => [500 + 10 * i, 0, { speed: 10 }]);
    const points = check(LINE, ['A', 'B'], [...path, [310, 0, { speed: 10, ...at(3600) }]]);
    expect(points.slice(0, 10).map(({ alongEdge }) => alongEdge)).toEqual(Array(10).fill(true));
    expect(points[9].kilometrage).toBeCloseTo(90);
  });

  test('in the middle of a set-back, with positions alone', () => {
    const path = steps(80, (i) => [i === 70 ? 305 : 650 - 10 * Math.abs(i - 60), 0]);
    const points = check(LINE, ['A', 'B'], path);
    expect([points[65].alongEdge, points[75].alongEdge]).toEqual([false, false]);
    expect(points[79].kilometrage).toBeCloseTo(600 + 190);
  });
});
