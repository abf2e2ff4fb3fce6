import { createMonitor } from '../../../shared/method/create-monitor.ts';
import { Random } from '../../../shared/simulation/random.ts';
import { drive, edge, lettersOf, LINE, sampleAt, THRESHOLDS, watch } from './railway.ts';

test('the errors are those of the equations, with the signs of an edge that points the other way', () => {
  const edges = [edge('B', [1000, 0, 0, 0], () => ({ cant: 100, gradient: 10, radius: 1000 }))];
  const last = watch(
    drive(3, () => ({ north: 1.5, speed: 21 })),
    { edges },
  )[2];
  expect(last).toMatchObject({ edgeId: 'B', alongEdge: false, alongTrackBound: null, thresholds: 'given' });
  expect(last.severity).toBeCloseTo(3.8226 / 0.5, 3);
  expect(last.edgePosition).toBeCloseTo(950, 3);
  // asin(100 / 1500), atan(0.01), asin(19 / 2000), and 21 m on a slope of 10‰ against 20 m.
  const errors = { roll: 3.8226, pitch: 0.5729, yaw: 0.5443, curvature: 0.001, longitudinal: 0.999, geometry: 1.5 };
  for (const [name, error] of Object.entries(errors)) expect(last.errors[name]).toBeCloseTo(error, 4);
});

test.each([
  [{ roll: 1 }, 1],
  [{ pitch: -1 }, 2],
  [{ yaw: 270 }, 4],
  [{ yawRate: 2 }, 8],
  [{ speed: 21 }, 16],
  [{ north: 3 }, 32],
  [{ north: 5000 }, 32],
])('%j violates check %d at that very sample', (fault, integrity) => {
  const verdicts = watch(drive(9, (i) => (i === 5 ? fault : {})));
  expect([verdicts[5].integrity, lettersOf(verdicts).replace('XX', 'X.')]).toEqual([
    integrity,
    expect.stringMatching(/^\?\.{4}X[.?]\.\.$/),
  ]);
});

describe('what makes the batch withhold "verified" does so here', () => {
  const lastOf = (change, input) =>
    watch(
      drive(4, () => change),
      input,
    )[3];
  const withheld = (hindrance) => ({ status: 'incomplete', hindrances: [hindrance] });

  test('a required check that lacks data', () => {
    expect(lastOf({ roll: undefined }, {})).toMatchObject({ ...withheld('missing-data'), skipped: 1 });
    expect(lastOf({ roll: undefined }, { vehicle: { requiredChecks: ['yaw'] } }).status).toBe('verified');
  });

  test('a refused kind of fix', () => {
    const vehicle = { refusedFixKinds: ['dead-reckoning'] };
    expect(lastOf({ fixKind: 'dead-reckoning' }, { vehicle })).toMatchObject(withheld('fix-refused'));
    expect(lastOf({ fixKind: 'single' }, { vehicle }).status).toBe('verified');
  });

  test('the refined method’s limit, which no point without a bound meets', () => {
    expect(lastOf({}, { vehicle: { method: 'refined' } })).toMatchObject(withheld('no-bound'));
    expect(lastOf({}, { vehicle: { method: 'refined', alongTrackLimit: null } }).status).toBe('verified');
  });

  test('a map that was only drawn, or surveyed with too few passes of other days', () => {
    const on = (passes, days = {}) => ({
      edges: [{ ...LINE[0], survey: { stretches: [{ from: 0, to: 1000, passes, needs: 3 }], days } }],
    });
    expect(lastOf({}, on(0))).toMatchObject(withheld('unsupported-map'));
    // The samples are of 14 November 2023.
    expect(lastOf({}, on(4, { '2023-11-14': 2 }))).toMatchObject(withheld('unsupported-map'));
    expect(lastOf({}, on(4, { '2023-11-13': 2 })).status).toBe('verified');
  });
});

describe('calibration', () => {
  test('mounting offsets and the odometer’s scale are taken off', () => {
    const samples = drive(4, () => ({ roll: 2, pitch: -1, yaw: 100, speed: 22 }));
    const vehicle = { mountingOffsets: { roll: 2, pitch: -1, yaw: 10 }, odometerScale: 1.1 };
    expect([watch(samples)[3].integrity, lettersOf(watch(samples, { vehicle }))]).toEqual([23, '?...']);
  });

  test.each([0.5, -0.5])('a lag of %d s is taken off with no later sample', (lag) => {
    // The coach speeds up by 1 m/s² on a ramp, where the gradient grows by 0.5‰ a metre.
    const edges = [edge('A', [0, 0, 1000, 0], (position) => ({ gradient: position / 2 }))];
    const eastAt = (seconds) => 50 + 20 * seconds + seconds ** 2 / 2;
    const samples = Array.from({ length: 40 }, (_, i) => {
      const then = i / 10 - lag;
      const slope = eastAt(then) / 2000;
      const speed = (20 + then) * Math.hypot(1, slope);
      return sampleAt({ seconds: i / 10, east: eastAt(i / 10), pitch: (Math.atan(slope) * 180) / Math.PI, speed });
    });
    const errorsWith = (lags) => watch(samples, { edges, vehicle: { lags } })[39].errors;
    const [raw, corrected] = [errorsWith({}), errorsWith({ attitude: lag, speed: lag })];
    expect([Math.abs(raw.pitch) > 0.3, Math.abs(raw.longitudinal) > 0.04]).toEqual([true, true]);
    expect([corrected.pitch, corrected.longitudinal]).toEqual([expect.closeTo(0, 3), expect.closeTo(0, 2)]);
  });
});

describe('learnt thresholds', () => {
  function learn(count, rollAt) {
    const random = new Random('learning', 1);
    const monitor = createMonitor({ edges: LINE });
    const samples = drive(count, (i) => ({ roll: rollAt(i, 0.1 * random.normal()) }));
    return { verdicts: samples.map((sample) => monitor.check(sample)), threshold: monitor.thresholds.roll };
  }

  test('points are incomplete until there are any, and they come to three σ', () => {
    const { verdicts, threshold } = learn(900, (_, noise) => noise);
    // The first sample shows no direction, so it is not learnt.
    expect(lettersOf(verdicts)).toMatch(/^\?{31}\./);
    expect([verdicts[30].thresholds, verdicts[30].hindrances, verdicts[31].thresholds]).toEqual([
      'none',
      ['no-thresholds'],
      'learnt',
    ]);
    expect(Math.abs(threshold / 0.3 - 1)).toBeLessThan(0.1);
  });

  test.each([
    ['a bias of 6 σ', (noise) => noise + 0.6],
    ['ten times the noise', (noise) => 10 * noise],
  ])('%s does not widen them, although it lasts for most of the run', (_, faulty) => {
    const { verdicts, threshold } = learn(900, (i, noise) => (i < 205 ? noise : faulty(noise)));
    expect(threshold).toBeLessThan(0.36);
    expect(verdicts.slice(-100).filter(({ integrity }) => integrity === 1).length).toBeGreaterThan(60);
  });

  test('a fault from the start is violated where no cap would allow it, and is never learnt', () => {
    const { verdicts, threshold } = learn(100, (_, noise) => noise + 2.5);
    expect([lettersOf(verdicts), threshold]).toEqual(['X'.repeat(100), null]);
  });
});

test('bad input is refused with its cause, and the monitor goes on', () => {
  const monitor = createMonitor({ edges: LINE, thresholds: THRESHOLDS, route: ['A', 'Z'] });
  const [first, second] = drive(2);
  monitor.check(first);
  expect(() => monitor.check({ ...second, latitude: null })).toThrow('a position in degrees');
  expect(() => monitor.check({ ...second, fixKind: 'DR' })).toThrow('The fixKind "DR" is unknown');
  expect([monitor.check(second).status, monitor.warnings]).toEqual(['verified', [expect.stringContaining('gap: Z')]]);
  expect(() => createMonitor({ edges: LINE, thresholds: { ...THRESHOLDS, yaw: NaN } })).toThrow('threshold of yaw');
  expect(() => createMonitor({ edges: LINE, route: ['Z'] })).toThrow('none of its edges');
  expect(() => createMonitor({ edges: [] })).toThrow('no track');
});
