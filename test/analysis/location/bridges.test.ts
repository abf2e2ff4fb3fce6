import { locate, truthOfRun } from '../../../shared/index.ts';
import { driveOn, lineOf, metreOf } from '../../method/refinement/winding-line.ts';
import { edge, runOf, timeOf, truthOf } from './by-hand.ts';

const range = (from, to, step = 1) => Array.from({ length: Math.round((to - from) / step) }, (_, i) => from + i * step);
const largest = (values) => Math.max(...values.map(Math.abs));

describe('on a winding line', () => {
  const line = lineOf();
  const metreAt = (time) => 200 + 18 * time + 120 * Math.sin(time / 20);
  const speedAt = (time) => 18 + 6 * Math.cos(time / 20);
  const during = (time) => time >= 150 && time < 158;
  const sliding = (sample, time) => (during(time) ? { speed: 0.8 * sample.speed } : {});

  /** Instants within the fault, with their errors. */
  async function answers(options, seconds = range(150.3, 157, 0.4)) {
    const { input } = driveOn(line, { metreAt, ...options });
    const rows = await locate(
      truthOfRun(input),
      seconds.map((second) => input.samples[0].epochUs + 1e6 * second),
    );
    const errors = rows.map((row, i) => metreOf(line, row) - metreAt(seconds[i]));
    return {
      bases: [...new Set(rows.map(({ basis }) => basis))].sort(),
      error: largest(errors),
      beyond: rows.filter((row, i) => !(Math.abs(errors[i]) <= row.alongTrackBound)).length,
      bound: largest(rows.map(({ alongTrackBound }) => alongTrackBound)),
      speedError: largest(rows.map(({ speed }, i) => speed - speedAt(seconds[i]))),
      accelerationError: largest(rows.map(({ acceleration }, i) => acceleration + 0.3 * Math.sin(seconds[i] / 20))),
    };
  }

  test.each([1, 10])('a slide at %i Hz is bridged, and its speed is not the wheel’s', async (rate) => {
    const found = await answers({ rate, change: sliding });
    expect(found).toMatchObject({ bases: ['bridged'], beyond: 0 });
    expect(found.error).toBeLessThan(0.5);
    // The wheel is 4 m/s too slow.
    expect(found.speedError).toBeLessThan(0.1);
    expect(found.accelerationError).toBeLessThan(0.1);
  });

  test('a jump of the position is bridged, and its speed is the wheel’s', async () => {
    const found = await answers({ ahead: (time) => (during(time) ? 9 : 0) }, range(149.3, 158, 0.4));
    expect(found.bases).toContain('bridged');
    expect(found.beyond).toBe(0);
    expect(found.error).toBeLessThan(0.5);
    expect(found.speedError).toBeLessThan(0.1);
  });

  test('a drift of 12 m to the north is bridged', async () => {
    const north = (time) => (time > 120 && time < 180 ? 12 * ((time - 120) / 60) ** 2 : 0);
    const found = await answers(
      { change: ({ latitude }, time) => ({ latitude: latitude + north(time) / 110574 }) },
      range(150.5, 180),
    );
    expect(found).toMatchObject({ bases: ['bridged'], beyond: 0 });
    expect(found.error).toBeLessThan(0.5);
  });

  test('nothing is bridged under the report’s method, which has no bound', async () => {
    expect((await answers({ change: sliding, settings: { method: 'report' } })).bases).toEqual(['violated']);
  });

  test('nor where the attitude fails too', async () => {
    const change = (sample, time) => ({ ...sliding(sample, time), ...(during(time) && { roll: 1 }) });
    expect((await answers({ change })).bases).toEqual(['violated']);
  });
});

describe('on a straight of 4 km, at 20 m/s, with bounds of 1.5 m', () => {
  const edges = new Map([edge('A', 0, 4100)]);
  const within = (second, from, to) => second >= from && second < to;
  const drift = (second) => (within(second, 90, 110) ? { integrity: 32, gross: 32, geometryError: 4 } : {});

  async function rowAt(second, ...changes) {
    const points = range(0, 200).map((second) => {
      const usual = { second, edgeId: 'A', edgePosition: 20 * second, speed: 20, bound: 1.5, geometryError: 0.3 };
      return Object.assign(usual, ...changes.map((change) => change(second)));
    });
    const run = runOf(
      points.filter(({ isAbsent }) => !isAbsent),
      edges,
    );
    return (await locate(truthOf(run), [timeOf(second)]))[0];
  }

  test('a drift to the side is bridged', async () => {
    expect(await rowAt(100, drift)).toMatchObject({ basis: 'bridged', edgePosition: 2000, violatedChecks: 'geometry' });
  });

  test.each([
    // 4 s × 20 m/s × 2.9° is 4 m to the side. With a poor INS that yaw need not fail its check.
    ['the yaw shows a step to another track', (second) => ({ yawError: within(second, 90, 94) ? 2.9 : 0 })],
    [
      'it shows one a minute later, so that either side may be wrong',
      (second) => ({ yawError: within(second, 170, 174) ? 2.9 : 0 }),
    ],
    ['there is no yaw to show one', () => ({ yawError: null })],
    ['the positions around it lie beside the track too', (second) => (second % 10 ? { geometryError: 3 } : {})],
    ['a point has neither a bound nor a speed', (second) => (second === 95 ? { bound: NaN, speed: null } : {})],
    ['a point lacks data', (second) => (second === 95 ? { missing: 1 } : {})],
    ['a balise has failed', (second) => (second === 95 ? { baliseFailed: true } : {})],
    ['the gyro fails while the wheel does not', (second) => (second === 95 ? { integrity: 40, gross: 40 } : {})],
    ['the logger pauses', (second) => ({ isAbsent: within(second, 92, 96) })],
    ['no verified point follows', (second) => (second >= 110 ? { integrity: 32, geometryError: 0.3 } : {})],
  ])('but not if %s', async (_, change) => {
    expect((await rowAt(100, drift, change)).basis).toBe('violated');
  });

  test('where the method gives no bound, the wheel carries the position', async () => {
    const withheld = (second) => (within(second, 90, 110) ? { bound: NaN } : {});
    // The ends are 420 m apart, and second 100 lies 220 m along: 1.5 + 4 √(0.001 × 220 × 200 / 420).
    expect(await rowAt(100, drift, withheld)).toMatchObject({
      basis: 'bridged',
      alongTrackBound: expect.closeTo(2.8, 2),
    });
    const sidestep = (second) => ({ yawError: within(second, 90, 94) ? 2.9 : 0 });
    expect((await rowAt(100, drift, withheld, sidestep)).basis).toBe('violated');
  });

  test('a bound above the limit is accepted around a fault, and not around noise', async () => {
    const wide = (second) => (within(second, 80, 120) && second !== 100 ? { status: 'incomplete', bound: 7 } : {});
    const failing = (gross) => (second) => (second === 100 ? { integrity: 32, gross, bound: 7 } : {});
    expect((await rowAt(85, wide, failing(32))).basis).toBe('bridged');
    expect((await rowAt(85, wide, failing(0))).basis).toBe('incomplete');
  });

  test('dead reckoning that the settings refuse is bridged', async () => {
    const refused = (second) => (within(second, 90, 110) ? { status: 'incomplete', fixRefused: true } : {});
    expect((await rowAt(100, refused)).basis).toBe('bridged');
  });

  test('where the solution is halfway to a jump of the INS, the wheel carries the position', async () => {
    // The INS is 10 m ahead from second 96 to 104.
    const jump = (second) => ({
      ...(within(second, 96, 105) && {
        edgePosition: 20 * second + 5,
        correction: -5,
        bound: 20,
        status: 'incomplete',
      }),
      ...([96, 105].includes(second) && { integrity: 16, gross: 16, status: 'violated' }),
    });
    // The ends are 220 m apart, and second 100 lies 100 m along: 1.5 + 4 √(0.001 × 100 × 120 / 220).
    expect(await rowAt(100, jump)).toMatchObject({
      edgePosition: expect.closeTo(2000, 3),
      alongTrackBound: expect.closeTo(2.434, 3),
    });
  });

  test('where nothing tells whether wheel or INS is right, there is no speed', async () => {
    // The two part smoothly, by up to 1 m/s, and the solution keeps to the middle.
    const share = (second) => Math.min(Math.max((second - 80) / 40, 0), 1);
    const gap = (second) => 20 * (share(second) - Math.sin(2 * Math.PI * share(second)) / (2 * Math.PI));
    const parting = (second) => ({
      speed: 20 - Math.sin(Math.PI * share(second)) ** 2 / 2,
      edgePosition: 20 * second,
      correction: -gap(second) / 2,
      ...(within(second, 85, 115) && { integrity: 16, gross: 16, bound: 12 }),
    });
    expect(await rowAt(100, parting)).toMatchObject({ basis: 'bridged', alongTrackBound: 12, speed: null });
  });
});
