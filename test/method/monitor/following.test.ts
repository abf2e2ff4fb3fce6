import { createMonitor } from '../../../shared/method/create-monitor.ts';
import { checkDrive } from '../matching/judge.ts';
import { simulateDrive } from '../matching/layouts.ts';
import { drive, edge, lettersOf, LINE, sampleAt, SWITCH, watch } from './railway.ts';

/** m north of B, on the branch C. */
const onBranch = (east) => Math.min(Math.max((east - 1000) / 25, 0), 4);
const verifiedEdges = (verdicts) => [
  ...new Set(verdicts.filter((one) => one.status === 'verified').map((one) => one.edgeId)),
];

test('a joint costs no sample, with a route or without', () => {
  for (const route of [undefined, ['A', 'B']])
    expect(lettersOf(watch(drive(60), { route }))).toBe(`?${'.'.repeat(59)}`);
});

test.each([
  ['B', () => 0],
  ['C', onBranch],
])('after a switch both branches stay open, until the positions show that it is %s', (taken, northAt) => {
  const samples = drive(70, (_, east) => ({ north: northAt(east) }));
  const verdicts = watch(samples, { edges: SWITCH });
  // Sample 50 is the first beyond the switch.
  expect(lettersOf(verdicts)).toMatch(/^\?\.{49}\?{3,8}\.+$/);
  expect([verdicts[50].hindrances, verifiedEdges(verdicts)]).toEqual([['track-in-doubt'], ['A', taken]]);
  expect(lettersOf(watch(samples, { edges: SWITCH, route: ['A', taken] }))).toMatch(/^\?\.+$/);
});

test('in doubt, a sample is violated only if it fits neither branch', () => {
  const edges = [...LINE, edge('C', [1000, 0, 1100, 4, 3000, 4], () => ({ cant: -100 }))];
  const statusWith = (roll) =>
    watch(
      drive(51, (i) => (i === 50 ? { roll } : {})),
      { edges },
    )[50];
  expect([statusWith(-3.8), statusWith(2)]).toMatchObject([
    { status: 'incomplete', edgeId: 'C' },
    { status: 'violated' },
  ]);
});

test('dead-reckoned positions that drift onto the other branch do not close the true one', () => {
  const drifting = (fixKind) =>
    drive(110, (i, east) => (i < 90 ? { north: onBranch(east), fixKind } : { fixKind: 'rtk-fixed' }));
  expect(verifiedEdges(watch(drifting('dead-reckoning'), { edges: SWITCH }))).toEqual(['A', 'B']);
});

test('a jump onto the neighbouring track is not verified there', () => {
  const verdicts = watch(
    drive(100, (i) => (i >= 80 && i < 90 ? { north: 4 } : {})),
    { edges: SWITCH },
  );
  expect(lettersOf(verdicts.slice(79))).toMatch(/^\.X{10}\?{0,3}\.+$/);
});

test('nothing is verified while another track keeps nearer, although the threshold would allow it', () => {
  const thresholds = { roll: 1, pitch: 1, yaw: 1, curvature: 1, longitudinal: 1, geometry: 3.6 };
  const verdicts = watch(
    drive(100, (i) => (i >= 80 ? { north: 3.4 } : {})),
    { edges: SWITCH, thresholds },
  );
  expect(lettersOf(verdicts.slice(82))).toBe('?'.repeat(18));
});

test('after a gap in the way out, the track of the way back is not verified', () => {
  // The way out lacks 1 km. The way back, 3.5 m beside it, is whole.
  const out = [edge('A', [0, 0, 400, 0]), edge('B', [1400, 0, 1600, 0]), edge('C', [1600, 0, 2900, 0, 3000, 3.5])];
  const back = [edge('T', [3000, 3.5, 3200, 3.5]), edge('U', [3000, 3.5, 1200, 3.5]), edge('V', [1200, 3.5, 0, 3.5])];
  const thresholds = { roll: 1, pitch: 1, yaw: 1, curvature: 1, longitudinal: 1, geometry: 3.6 };
  const verdicts = watch(drive(120), { edges: [...out, ...back], route: [...'ABCTTUV'], thresholds });
  expect(verifiedEdges(verdicts.slice(72))).not.toContain('U');
});

test('a cold start beside another track is in doubt for some 50 m', () => {
  expect(
    lettersOf(
      watch(
        drive(8, (_, east) => ({ east: east + 5000 })),
        { edges: SWITCH },
      ),
    ),
  ).toMatch(/^\?{2,4}\.+$/);
});

test('at a standstill the facing is unknown, but an attitude that fits neither way is violated', () => {
  const standing = (change) => watch(drive(3, () => ({ east: 500, speed: 0, ...change })))[2];
  for (const yaw of [90, 270])
    expect(standing({ yaw })).toMatchObject({
      status: 'incomplete',
      hindrances: ['direction-unknown'],
      alongEdge: null,
    });
  expect(standing({ yaw: 270, pitch: 1 }).integrity).toBe(2);
});

test.each([undefined, ['A'], ['A', 'A']])('a reversal costs a sample at most, with the route %j', (route) => {
  // From 20 m/s, it brakes by 1 m/s² and runs back.
  const verdicts = watch(
    drive(41, (i) => ({ east: 100 + 20 * i - i ** 2 / 2, speed: 20 - i })),
    { route },
  );
  expect([lettersOf(verdicts), verdicts[19].alongEdge, verdicts[21].alongEdge]).toEqual([
    expect.stringMatching(/^\?\.{20,}\??\.+$/),
    true,
    false,
  ]);
});

test('a route of fifty laps is followed to its end', () => {
  const onRing = (angle) => ({ east: 50 * Math.cos(angle), north: 50 * Math.sin(angle) });
  const third = (id, from) => {
    const points = Array.from({ length: 31 }, (_, i) => Object.values(onRing(from + (Math.PI * i) / 45)));
    return { ...edge(id, points.flat()), features: [] };
  };
  const samples = drive(50 * 15, (i) => ({ ...onRing((2 * Math.PI * (i + 0.5)) / 15), speed: undefined }));
  const route = Array.from({ length: 50 }, () => ['A', 'B', 'C']).flat();
  const input = {
    edges: ['A', 'B', 'C'].map((id, i) => third(id, (2 * Math.PI * i) / 3)),
    route,
    vehicle: { requiredChecks: ['geometry'] },
  };
  expect(lettersOf(watch(samples, input))).toMatch(/^\?{0,3}\.+$/);
});

test('a coach that faces backwards is verified, and a yaw that is the wrong way round is not', () => {
  expect(lettersOf(watch(drive(4, () => ({ speed: -20, yaw: 270 }))))).toBe('?...');
  expect(lettersOf(watch(drive(4, () => ({ speed: -20 }))))).toBe('?XXX');
});

test('it finds its place again after a gap in the map, and after one in the route', () => {
  const edges = [edge('A', [0, 0, 400, 0]), edge('G', [400, 0, 1400, 0]), edge('B', [1400, 0, 3000, 0])];
  for (const input of [{ edges: [edges[0], edges[2]] }, { edges, route: ['A', 'B'] }])
    expect(lettersOf(watch(drive(80), input))).toMatch(/^\?\.{19}X{50}[X?]{0,3}\.+$/);
});

test('it finds its place after a pause in which it was turned and put on another track', () => {
  const after = Array.from({ length: 20 }, (_, i) =>
    sampleAt({ seconds: 900 + i, east: 9000 - 20 * i, north: 4, yaw: 270 }),
  );
  const verdicts = watch([...drive(70), ...after], { edges: SWITCH }).slice(70);
  expect([lettersOf(verdicts), verifiedEdges(verdicts)]).toEqual([expect.stringMatching(/^[X?]{1,8}\.+$/), ['C']]);
});

test('a clock that steps back is named, and the place is sought anew', () => {
  const verdicts = watch(drive(8, (i) => (i >= 4 ? { seconds: i - 18 } : {})));
  expect([lettersOf(verdicts), verdicts[4].hindrances[0]]).toEqual(['?...?...', 'clock-stepped-back']);
});

test('it goes on as before when it drops its oldest samples', () => {
  const samples = Array.from({ length: 17_000 }, (_, i) =>
    sampleAt({ seconds: i / 100, east: 10 + i / 5, speed: undefined }),
  );
  expect(lettersOf(watch(samples, { vehicle: { requiredChecks: ['yaw'] } }))).toMatch(/^\?{1,50}\.+$/);
});

test('on simulated rings, loops and wyes, nothing is verified on a wrong edge, and little is lost', () => {
  const counts = { batch: 0, routed: 0, free: 0 };
  for (let seed = 201; seed <= 225; seed++) {
    const simulated = simulateDrive(seed, { interval: 1 });
    const { edges, samples, truth, options } = simulated;
    const { points, thresholds } = checkDrive(simulated);
    const tram = { bogieDistance: 0, ...(options.channels !== 'all' && { requiredChecks: ['geometry'] }) };
    counts.batch += points.filter(({ status }) => status === 'verified').length;
    for (const route of [simulated.route, undefined]) {
      const input = { edges, route, settings: { vehicles: { tram } }, vehicle: 'tram' };
      const monitor = createMonitor({ ...input, thresholds: Object.values(thresholds)[0] });
      const verified = samples
        .map((sample, i) => ({ ...truth[i], ...monitor.check(sample) }))
        .filter(({ status }) => status === 'verified');
      expect(verified.filter(({ id, edgeId, toJoint }) => id !== edgeId && toJoint > 2)).toEqual([]);
      counts[route ? 'routed' : 'free'] += verified.length;
    }
  }
  expect(Math.min(counts.routed, counts.free) / counts.batch).toBeGreaterThan(0.9);
});
