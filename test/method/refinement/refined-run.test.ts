// The refined method through `checkRun`, on made-up data.
import { median } from 'simple-statistics';
import { Random } from '../../../shared/simulation/random.ts';
import { calibrated, refined, winding } from './refined.ts';
import { lineOf } from './winding-line.ts';

const without =
  (...channels) =>
  () =>
    Object.fromEntries(channels.map((name) => [name, undefined]));

describe('the position is found, and lies within its bound', () => {
  const there = (time) => 4200 - 3000 * Math.cos(time / 120);
  const leg = (time) => 1500 * (1 - Math.cos((Math.PI * Math.min(Math.max(time, 0), 150)) / 150));
  const stopping = (time) => 200 + leg(time) + leg(time - 250);
  test.each([
    ['6 m ahead', { ahead: () => 6 }],
    ['30 m behind', { ahead: () => -30 }],
    ['drifting to 15 m', { ahead: (time) => (15 * time) / 400 }],
    ['jumping by 9 m', { ahead: (time) => (time > 200 ? 9 : 0) }],
    ['at 100 Hz', { ahead: () => 6, rate: 100, seconds: 150 }],
    ['running backwards', { ahead: () => 6, metreAt: (time) => 7800 - 18 * time }],
    ['through a reversal', { ahead: () => 6, metreAt: there, seconds: 500 }],
    ['with a stop', { ahead: () => 6, metreAt: stopping }],
    ['across midnight', { ahead: () => 6, start: '2019-05-02T21:57:00Z' }],
    ['with a minute missing', { ahead: () => 6, change: (_, time) => (time > 150 && time < 210 ? null : {}) }],
    [
      'with a wheel slide',
      { ahead: () => 6, change: ({ speed }, time) => (time > 150 && time < 160 ? { speed: 0.85 * speed } : {}) },
    ],
    [
      'by yaw alone',
      { ahead: () => 6, change: without('roll', 'pitch', 'yawRate'), settings: { requiredChecks: ['yaw'] } },
    ],
  ])('%s', (_, options) => {
    const { availability, verified, beyond } = refined(calibrated(options));
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.85);
    expect(median(verified.map(({ miss }) => miss))).toBeLessThan(0.3);
    expect(median(verified.map(({ alongTrackBound }) => alongTrackBound))).toBeLessThan(2);
  });
});

test('the correction is positive ahead in the driving direction, and the kilometrage follows the refined points', () => {
  const ahead = (time) => (12 * time) / 400;
  const forwards = refined({ ahead, metreAt: (time) => 200 + 18 * time }).points[300];
  const backwards = refined({ ahead, metreAt: (time) => 7800 - 18 * time }).points[300];
  expect([forwards.alongTrackCorrection, backwards.alongTrackCorrection]).toEqual([
    expect.closeTo(-9, 0),
    expect.closeTo(9, 0),
  ]);
  expect([forwards.kilometrage, backwards.kilometrage]).toEqual([expect.closeTo(5400, 0), expect.closeTo(5400, 0)]);
});

test('a slide that the INS position shares is found by the curves on either side', () => {
  const lost = (time) => Math.min(Math.max(time - 200, 0), 10);
  const { beyond, availability } = refined(
    calibrated({
      metreAt: (time) => 200 + 18 * time,
      ahead: (time) => -0.9 * lost(time),
      change: ({ speed }, time) => (time > 200 && time <= 210 ? { speed: 0.95 * speed } : {}),
    }),
  );
  expect(beyond).toEqual([]);
  expect(availability).toBeGreaterThan(0.75);
});

describe('there is no bound, and the warning says why', () => {
  const random = new Random('blur');
  const straight = { curvature: () => 0 };
  test.each([
    ['without speed', { change: without('speed') }, undefined, /has no speed there\. Add the odometer/],
    ['without attitude', { change: without('roll', 'pitch', 'yaw', 'yawRate') }, undefined, /no roll, pitch, yaw/],
    ['on straight track', {}, straight, /featureless/],
    [
      'where the features are only noise in the map',
      {},
      { ...straight, blur: () => 0.2 * random.normal() },
      /featureless/,
    ],
    [
      'where curves repeat every 60 m',
      { ahead: () => 40 },
      { curvature: (metre) => Math.sin((metre * Math.PI) / 30) / 400, spacing: 2 },
      /repeats itself/,
    ],
    [
      'when the speed lags',
      { speedLag: 0.2 },
      undefined,
      /speed lags the position by about 0\.(19|20|21) s.*railtruth calibrate/,
    ],
    [
      'when the odometer is far off',
      { change: ({ speed }) => ({ speed: 1.07 * speed }) },
      undefined,
      /odometer reads 7\.0% too high/,
    ],
    ['when the attitude lags', { attitudeLag: 0.3 }, undefined, /attitude lags the speed by about 0\.30 s/],
    [
      'when the INS is mounted askew',
      { change: ({ pitch }) => ({ pitch: pitch + 0.2 }) },
      undefined,
      /pitch is off by 0\.20°/,
    ],
  ])('%s', (_, options, line, reason) => {
    const { points, verified, warning } = refined({ ahead: () => 6, ...options }, line && lineOf(line));
    expect(points.filter((point) => point.alongTrackBound !== null || point.alongTrackCorrection !== 0)).toEqual([]);
    expect(verified).toEqual([]);
    expect(warning).toMatch(reason);
  });

  test('without track features', () => {
    const bare = { ...winding, edges: winding.edges.map((edge) => ({ ...edge, features: [] })) };
    expect(refined({}, bare).warning).toMatch(/400 points, since the map has no cant/);
  });

  test.each([1, 2, 10])('on a run of %i samples', (seconds) => {
    expect(refined({ seconds }).points.map(({ alongTrackBound }) => alongTrackBound)).toEqual(
      Array(seconds).fill(null),
    );
  });
});

test('the bound grows beyond the last curve, and the limit decides what is verified', () => {
  const line = lineOf({ curvature: (metre) => (metre < 1500 ? Math.sin((metre * Math.PI) / 500) / 700 : 0) });
  const limited = refined({}, line);
  expect(limited.beyond).toEqual([]);
  expect(limited.points.at(-1)).toMatchObject({ status: 'incomplete', integrity: 0 });
  expect(limited.verified.filter(({ alongTrackBound }) => alongTrackBound > 5)).toEqual([]);
  expect(limited.warning).toMatch(/No along-track bound within 5 m .* far from a curve or balise/);
  const last = refined({ settings: { alongTrackLimit: null } }, line).points.at(-1);
  expect(last.status).toBe('verified');
  expect(last.alongTrackBound).toBeGreaterThan(5);
});

test('longitudinal compares over a second, so that a 7% odometer error at 10 Hz fails', () => {
  const { points } = refined({
    rate: 10,
    metreAt: (time) => 200 + 18 * time,
    change: ({ speed }) => ({ speed: 1.07 * speed }),
  });
  expect(median(points.slice(10).map(({ errors }) => errors.longitudinal))).toBeCloseTo(0.07 * 18, 1);
  expect(points.slice(10).filter(({ status }) => status !== 'violated')).toEqual([]);
});

test('lags and a position offset that the settings name are applied', () => {
  const vehicles = { '': { lags: { attitude: 0.3, speed: 0.2 }, positionOffset: 4 } };
  const { verified, availability } = refined({
    rate: 10,
    attitudeLag: 0.3,
    speedLag: 0.2,
    ahead: () => 4,
    settings: { vehicles },
  });
  expect(availability).toBeGreaterThan(0.9);
  expect(median(verified.map(({ alongTrackCorrection }) => Math.abs(alongTrackCorrection)))).toBeLessThan(0.15);
});
