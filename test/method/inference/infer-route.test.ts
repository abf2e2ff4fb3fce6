import fc from 'fast-check';
import { inferRoute } from '../../../shared/method/inference/infer-route.ts';
import { linkEdges } from '../../../shared/method/map/topology.ts';
import { edgesOf, edgeThrough, locate, pairsOf, sampled } from './layout.ts';

/** Simulated samples along waypoints (flat: east, north, …), at `rate` Hz. Every sharp turn is a reversal after a halt. */
function drive(flat, { speed = 15, rate = 1, halt = 20 } = {}) {
  const points = pairsOf(flat);
  const samples = [];
  let [sign, heading, along] = [1, undefined, 0];
  points.slice(1).forEach((to, i) => {
    const from = points[i];
    const way = [to[0] - from[0], to[1] - from[1]];
    if (heading && heading[0] * way[0] + heading[1] * way[1] < 0) {
      for (let n = 0; n < halt * rate; n++) samples.push({ east: from[0], north: from[1], speed: 0 });
      [sign, along] = [-sign, 0];
    }
    const length = Math.hypot(...way);
    for (; along < length; along += speed / rate) {
      samples.push({
        east: from[0] + (way[0] * along) / length,
        north: from[1] + (way[1] * along) / length,
        speed: sign * speed,
      });
    }
    [heading, along] = [way, along - length];
  });
  return samples.map((sample, i) => ({ ...sample, seconds: i / rate }));
}

function recordingOf(samples, odometer) {
  const located = samples.map(({ east, north }) => locate([east, north]));
  return {
    length: samples.length,
    epochUs: Float64Array.from(samples, ({ seconds }) => Math.round(1.6e15 + seconds * 1e6)),
    longitude: Float64Array.from(located, (point) => point[0]),
    latitude: Float64Array.from(located, (point) => point[1]),
    speed: Float64Array.from(samples, ({ speed }) => (odometer ? speed : NaN)),
  };
}

/** The route as text, with a minus for an edge driven in reverse. */
function routeOn(layout, samples, odometer, relations = []) {
  const edges = Array.isArray(layout) ? layout : edgesOf(layout);
  linkEdges(edges, relations);
  return inferRoute(edges, recordingOf(samples, odometer))
    .map(({ edgeId, direction }) => (direction === 'reverse' ? '-' : '') + edgeId)
    .join(' ');
}

const shifted = (samples, offsetOf) =>
  samples.map((sample, i) => {
    const [east, north] = offsetOf(sample, i);
    return { ...sample, east: sample.east + east, north: sample.north + north };
  });
/** Repeatable scatter with a standard deviation of `sigma` on each axis. */
const scatter =
  (sigma, seed = 0) =>
  (_, i) =>
    [1, 2].map(
      (axis) =>
        sigma *
        [3, 5, 7].reduce((sum, k) => sum + 2 * (Math.abs(Math.sin(i * k + axis * 97.1 + seed) * 43758.5) % 1) - 1, 0),
    );
/** Grows from 0 to `metres` northwards between two eastings, and then snaps back. */
const drift =
  (from, to, metres) =>
  ({ east }) => [0, east > from && east < to ? metres * ((east - from) / (to - from)) ** 2 : 0];

const LOOP = [1000, 0, 1060, 4.5, 1940, 4.5, 2000, 0];
const STATION = { west: [0, 0, 1000, 0], main: [1000, 0, 2000, 0], loop: LOOP, east: [3000, 0, 2000, 0] };
const LINE = {
  a: [0, 0, 1000, 0],
  b: [1000, 0, 2000, 0],
  c: [2000, 0, 3000, 0],
  d: [3000, 0, 4000, 0],
  e: [4000, 0, 5000, 0],
};
const FORK = { trunk: [0, 0, 1000, 0], left: [1000, 0, 1060, 4.5, 2000, 4.5], right: [1000, 0, 2000, 0] };
const without = (layout, id) => Object.fromEntries(Object.entries(layout).filter(([other]) => other !== id));

describe.each([
  ['with an odometer', true],
  ['from positions alone', false],
])('simulated runs %s', (_, odometer) => {
  const route = (layout, samples, relations?) => routeOn(layout, samples, odometer, relations);

  test('tell a loop from the main line 4.5 m beside it, at any rate, speed and scatter', () => {
    const options = fc.record({ rate: fc.constantFrom(0.2, 1, 10), speed: fc.integer({ min: 3, max: 45 }) });
    fc.assert(
      fc.property(
        options,
        fc.boolean(),
        fc.integer({ min: 0, max: 15 }),
        fc.nat(1000),
        (run, viaLoop, decimetres, seed) => {
          const samples = shifted(
            drive([100, 0, ...(viaLoop ? LOOP : []), 2900, 0], run),
            scatter(decimetres / 10, seed),
          );
          expect(route(STATION, samples)).toBe(`west ${viaLoop ? 'loop' : 'main'} -east`);
        },
      ),
      { seed: 7, numRuns: 40 },
    );
  });

  test('list an edge too short to hold a sample', () => {
    const layout = { a: [0, 0, 500, 0], tiny: [500, 0, 502, 0], b: [502, 0, 1000, 0] };
    expect(route(layout, drive([990, 0, 10, 0], { speed: 40 }))).toBe('-b -tiny -a');
  });

  test.each([8, 40, 200])('survive a drift of %d m across a neighbouring track', (metres) => {
    const layout = { ...LINE, neighbour: [0, 4.5, 5000, 4.5], other: [2000, 35, 4500, 35] };
    expect(route(layout, shifted(drive([100, 0, 4900, 0]), drift(800, 4200, metres)))).toBe('a b c d e');
  });

  test('stay on their track while the positions lie on its neighbour for a kilometre', () => {
    const samples = shifted(drive([100, 0, 4900, 0]), ({ east }) => [0, east > 2000 && east < 3000 ? 4.5 : 0]);
    expect(route({ ...LINE, neighbour: [0, 4.5, 5000, 4.5] }, samples)).toBe('a b c d e');
  });

  test('take no turn from one branch of a switch into the other, or across a diamond', () => {
    const diamond = {
      a: [0, 0, 1000, 0],
      b: [1000, 0, 3000, 0],
      c: [0, -60, 1000, 0],
      d: [1000, 0, 1075, 4.5, 3000, 4.5],
    };
    const samples = shifted(drive([100, 0, 1500, 0]), ({ east }) => [0, east > 1040 ? 3.5 : 0]);
    expect(route(diamond, samples)).toBe('a b');
    expect(route(FORK, drive([1900, 4.5, 1060, 4.5, 1000, 0, 994, 0, 1900, 0], { speed: 3 }))).toBe(
      '-left -trunk trunk right',
    );
  });

  test('obey a netrelation that forbids the nearer track', () => {
    const relations = [
      { a: 'trunk', aEnd: 1, b: 'left', bEnd: 0, navigability: 'BA' },
      { a: 'trunk', aEnd: 1, b: 'right', bEnd: 0, navigability: 'both' },
    ];
    const samples = shifted(drive([100, 0, 1600, 0]), ({ east }) => [0, east > 1040 ? 3 : 0]);
    expect([route(FORK, samples), route(FORK, samples, relations)]).toEqual(['trunk left', 'trunk right']);
  });

  test.each([
    [0, 900],
    [-700, 0],
    [2000, 0],
    [0, -5e6],
  ])('ignore outliers %d m east and %d m north', (east, north) => {
    const samples = shifted(drive([100, 0, 4900, 0]), (_, i) =>
      i === 0 || i === 60 || (i > 120 && i < 128) ? [east, north] : [0, 0],
    );
    expect(route({ ...LINE, far: [0, 900, 5000, 900] }, samples)).toBe('a b c d e');
  });

  test('are not swayed by hours of standing with positions nearer the other track', () => {
    const moving = drive([100, 0, 2900, 0]);
    const standing = shifted(Array(20_000).fill({ ...moving[90], north: 3, speed: 0 }), scatter(2));
    const samples = [...moving.slice(0, 90), ...standing, ...moving.slice(90)].map((sample, seconds) => ({
      ...sample,
      seconds,
    }));
    expect(route(STATION, samples)).toBe('west main -east');
  });

  test('list the edge of a reversal both ways, also when the way back differs', () => {
    const samples = drive([100, 0, 2500, 0, ...pairsOf(LOOP).reverse().flat(), 300, 0, 1500, 0]);
    expect(route(STATION, samples)).toBe('west main -east east -loop -west west main');
  });

  test('follow a helix that lies on itself in plan, and laps of a ring', () => {
    const turn = (from, to) =>
      sampled(from, to, 1 / 180, (t) => [300 * Math.sin(2 * Math.PI * t), 300 - 300 * Math.cos(2 * Math.PI * t)]);
    const path = [[-500, 0], ...turn(0, 2), [500, 0]];
    const helix = [
      edgeThrough('in', [[-500, 0], ...turn(0, 0.25)]),
      edgeThrough('h1', turn(0.25, 0.9)),
      edgeThrough('h2', turn(0.9, 1.6)),
      edgeThrough('out', [...turn(1.6, 2), [500, 0]]),
    ];
    const samples = shifted(drive(path.flat()), scatter(0.5));
    expect(route(helix, samples)).toBe('in h1 h2 out');
    expect(route([edgeThrough('whole', path)], samples)).toBe('whole');
    expect(route([edgeThrough('ring', turn(0, 1))], drive(turn(0.1, 2.9).flat()))).toBe('ring ring ring');
  });

  test('come back round a balloon loop without reversing', () => {
    const balloon = [[0, 0], ...sampled(-2, 2, 0.05, (t) => [700 + 250 * Math.cos(t), 250 * Math.sin(t)]), [0, 0]];
    const edges = [
      edgeThrough('line', [
        [-1000, 0],
        [0, 0],
      ]),
      edgeThrough('balloon', balloon),
    ];
    expect(route(edges, drive([-900, 0, ...balloon.toReversed().flat(), -900, 0]))).toBe('line -balloon -line');
  });

  test('leave a gap where the map lacks the track, and take no detour', () => {
    const samples = drive([100, 0, 4900, 0]);
    expect(route(without(LINE, 'c'), samples)).toBe('a b d e');
    for (const aside of [200, 450]) {
      const detour = { up: [2000, 0, 2450, aside], top: [2450, aside, 2550, aside], down: [2550, aside, 3000, 0] };
      expect(route({ ...without(LINE, 'c'), ...detour }, samples)).toBe('a b d e');
    }
    expect(route({ ...without(LINE, 'c'), neighbour: [0, 4.5, 5000, 4.5] }, samples)).toBe('a b d e');
    const branchLine = [2000, 0, 2060, 4, 2200, 40, 3000, 600];
    expect(route({ ...without(LINE, 'c'), branchLine }, samples)).toBe('a b d e');
  });

  test('bridge a hole in the recording only where a single path fits', () => {
    const hole = (samples, from, to) => samples.filter(({ east }) => east < from || east > to);
    expect(route(LINE, hole(drive([100, 0, 4900, 0]), 900, 4100))).toBe('a b c d e');
    expect(route(STATION, hole(drive([100, 0, 2900, 0]), 900, 2100))).toBe('west -east');
  });

  test('start and end off the map, and list no line that merely crosses', () => {
    const layout = { b: LINE.b, c: LINE.c, across: [500, -500, 500, 500], aside: [3500, 80, 5000, 80] };
    expect(route(layout, drive([0, 0, 4900, 0]))).toBe('b c');
  });

  test('cross over between alignments that are not cut at their switches', () => {
    const layout = { one: [0, 0, 3000, 0], two: [0, 4.5, 3000, 4.5], crossover: [1500, 0, 1570, 4.5] };
    expect(route(layout, drive([100, 0, 1500, 0, 1570, 4.5, 2000, 4.5]))).toBe('one crossover two');
    expect(route(layout, drive([2000, 4.5, 1570, 4.5, 1500, 0, 100, 0]))).toBe('-two -crossover -one');
  });

  test('give nothing when no track is near, and one edge to a train that hardly moves', () => {
    expect(route(LINE, drive([0, 100, 3000, 100]))).toBe('');
    expect(route({}, drive([0, 0, 100, 0]))).toBe('');
    expect(route(LINE, [])).toBe('');
    expect(route(LINE, drive([1500, 0, 1501, 0]))).toBe('b');
    expect(route(LINE, drive([1500, 0, 1495, 0], { speed: 1 }))).toBe('-b');
  });
});

test.each([
  ['stuck at 0', () => 0],
  ['unsigned', Math.abs],
  ['in the wrong unit', (speed) => 3.6 * speed],
])('an odometer that is %s does not lose the route', (_, distort) => {
  const samples = drive([100, 0, ...LOOP, 2500, 0, 100, 0]).map((sample) => ({
    ...sample,
    speed: distort(sample.speed),
  }));
  expect(routeOn(STATION, samples, true)).toBe('west loop -east east -main -west');
});

test('a tie falls the same way in whatever order the edges come, and links to absent edges do no harm', () => {
  const edges = edgesOf({ ...LINE, twin: LINE.c });
  linkEdges(edges, []);
  const recording = recordingOf(drive([1100, 0, 3900, 0]), true);
  const route = inferRoute(edges, recording);
  expect(route).toHaveLength(3);
  expect(inferRoute(edges.slice(1).reverse(), recording)).toEqual(route);
});
