// The INS is right, and the calibration or the map is wrong. Through `checkRun`, on made-up data.
import { median } from 'simple-statistics';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';
import { calibrated, refined } from './refined.ts';
import { lineOf, WINDING } from './winding-line.ts';

const steady = (time) => 200 + 18 * time;
const medianBound = ({ points }) => median(points.flatMap(({ alongTrackBound }) => alongTrackBound ?? []));

describe('a lasting correction that nothing decides', () => {
  test.each([0.5, 0.9, 1.3, -2, 3])('a lever arm of %d m is within the bound, and costs no points', (leverArm) => {
    const { beyond, availability, verified } = refined({ leverArm });
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.9);
    expect(median(verified.map(({ miss }) => miss))).toBeCloseTo(Math.abs(leverArm), 0);
  });

  test('a shift of 6 m is corrected but incomplete, until calibratedTo decides it', () => {
    const open = refined({ ahead: () => 6 });
    expect(open.verified).toEqual([]);
    expect(medianBound(open)).toBeGreaterThan(6.5);
    expect(open.points[200].alongTrackCorrection).toBeCloseTo(-6, 0);
    expect(open.warning).toMatch(/nothing decides which is right.*calibratedTo[^]*The bounds cover both/);
    const decided = refined(calibrated({ ahead: () => 6 }));
    expect(decided.availability).toBeGreaterThan(0.9);
    expect(decided.warning).toMatch(/taken as a shift of the INS position, because of calibratedTo/);
  });

  test.each([
    ['at a steady speed', { attitudeLag: 0.1, metreAt: steady }],
    ['backwards', { attitudeLag: -0.1, metreAt: (time) => 7800 - 18 * time }],
    ['of the speed too', { attitudeLag: 0.06, speedLag: 0.06 }],
  ])('a lag %s is within the bound', (_, drive) => {
    const { beyond, availability } = refined(drive);
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.9);
  });

  test.each([0.4, -0.4])('so is a lag of 0.05 s with features that are %d m off', (metres) => {
    const { beyond, availability } = refined({ attitudeLag: 0.05 }, lineOf({ misplaced: () => metres }));
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.9);
  });

  test.each([
    ['a shift for 60% of the run', (time) => (time > 160 ? -2 : 0)],
    ['a drift', (time) => -time / 100],
  ])('%s does not hide a lever arm of 2 m', (_, ahead) => {
    const { points, beyond } = refined({ leverArm: 2, ahead });
    expect(points.filter(({ alongTrackBound }) => alongTrackBound !== null).length).toBeGreaterThan(390);
    expect(beyond).toEqual([]);
  });

  test('a short fault of the INS does not widen the rest of the run', () => {
    expect(medianBound(refined({ ahead: (time) => (time > 100 && time < 140 ? 12 : 0) }))).toBeLessThan(1.5);
  });
});

describe('calibratedTo', () => {
  const stating = (position, lag, drive = {}) =>
    refined({ metreAt: steady, ...drive, settings: { vehicles: { '': { calibratedTo: { position, lag } } } } });

  test('its errors enter the bound with four standard deviations', () => {
    const exact = medianBound(stating(0, 0));
    expect(medianBound(stating(0.5, 0))).toBeCloseTo(Math.hypot(exact, 4 * 0.5), 1);
    expect(medianBound(stating(0, 0.05))).toBeCloseTo(Math.hypot(exact, 4 * 0.05 * 18), 1);
    expect(stating(2, 0).warning).toMatch(
      /400 points, since the position’s place on the coach, or a lag, is not known/,
    );
  });

  test('is set aside if the odometer shows a lag that it denies', () => {
    const metreAt = (time) => 4200 - 2400 * Math.cos(time / 120);
    const { warning, beyond, availability } = stating(0.05, 0.002, { attitudeLag: 0.07, metreAt, seconds: 700 });
    expect(warning).toMatch(/contradict calibratedTo/);
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.8);
  });
});

describe('a feature table that lies beside its line', () => {
  test('is named by edge and metres, and is within the bound whatever calibratedTo says', () => {
    // Each row has the values of the place 3 m further on. Edge B is stored the other way.
    const { warning, beyond, verified } = refined(calibrated({}), lineOf({ misplaced: () => 3 }));
    expect(warning).toMatch(/misplaced along the line on 2 edges/);
    expect(warning).toMatch(/A \(3\.0 m too early\)/);
    expect(warning).toMatch(/B \(3\.0 m too late\)/);
    expect(beyond).toEqual([]);
    expect(median(verified.map(({ miss }) => miss))).toBeCloseTo(3, 0);
  });

  test.each([
    ['with a yaw', {}],
    ['with only a gyro', { change: () => ({ yaw: undefined }), settings: { requiredChecks: ['curvature'] } }],
  ])('costs only its own stretch, %s', (_, drive) => {
    const misplaced = (metre) => (metre > 4500 && metre < 6500 ? -8 : 0);
    const line = lineOf({ misplaced, curvature: (metre) => 2 * WINDING(metre) });
    const { warning, beyond, points } = refined(calibrated({ ...drive, metreAt: steady }), line);
    expect(warning).toMatch(/on 1 edge: B \(8\.0 m too early\)[^]*feature table is misplaced along its line/);
    expect(beyond).toEqual([]);
    expect(points.slice(0, 180).filter(({ status }) => status === 'verified').length).toBeGreaterThan(165);
  });

  test('azimuths that count from a grid’s north are not taken for one', () => {
    const curvature = (metre) => (metre % 2000 < 1200 ? 0 : 1 / 800);
    expect(refined({}, lineOf({ curvature, blur: () => 0.6 })).warning).not.toMatch(/misplaced/);
  });
});

describe('an offset between map and positions', () => {
  const change = ({ longitude, latitude }) => ({
    longitude: longitude + degreesEast(2) - degreesEast(0),
    latitude: latitude + degreesNorth(-1),
  });
  const sharpCurves = lineOf({ curvature: (metre) => 3 * WINDING(metre), spacing: 4 });

  test.each(['report', 'refined'])('is named under the method %s, and mapOffset removes it', (method) => {
    expect(refined({ change, settings: { method } }, sharpCurves).warning).toMatch(
      /lie 2\.0 ± 0\.\d m east and 1\.0 ± 0\.\d m south of the map.*"2019-05-02": \{ "east": (1\.9|2\.0)/,
    );
    const mapOffset = { '2019-01-01': { east: 2, north: -1 }, '2020-01-01': { east: 50, north: 50 } };
    const moved = refined({ change, settings: { method, mapOffset } }, sharpCurves);
    expect(moved.warnings).toEqual([]);
    expect(median(moved.points.map(({ errors }) => errors.geometry))).toBeLessThan(0.05);
  });

  test('what remains of it is added to the setting', () => {
    const mapOffset = { '2019-01-01': { east: 5, north: -1 } };
    expect(refined({ change, settings: { mapOffset } }, sharpCurves).warning).toMatch(
      /3\.0 ± 0\.\d m west.*"2019-01-01": \{ "east": (1\.9|2\.0)/,
    );
  });

  test('its part along the track is in the bound, so that the coordinates hold too', () => {
    const { points } = refined(calibrated({ change }), sharpCurves);
    const east = points.filter(({ alongTrackCorrection }) => alongTrackCorrection < -1.5);
    expect(east.length).toBeGreaterThan(100);
    expect(east.filter((point) => point.alongTrackBound < -point.alongTrackCorrection)).toEqual([]);
  });

  test('a parallel track on one heading is not called one', () => {
    const aside = ({ latitude }) => ({ latitude: latitude + degreesNorth(4.5) });
    expect(refined({ change: aside }, lineOf({ curvature: () => 0 })).warning).not.toMatch(/mapOffset/);
  });
});

test('on a line that turns only one way, the yaw’s bias does not swallow a shift', () => {
  const line = lineOf({ curvature: (metre) => 1 / 1500 + Math.sin(metre / 400) / 6000 });
  const drive = { ahead: () => 6, change: () => ({ yawRate: undefined }), settings: { requiredChecks: ['yaw'] } };
  const { points, beyond } = refined(calibrated(drive), line);
  expect(median(points.map(({ alongTrackCorrection }) => alongTrackCorrection))).toBeCloseTo(-6, 0);
  expect(beyond).toEqual([]);
});

test('on a circle, the yaw only repeats the INS position, so nothing is verified', () => {
  const drive = { ahead: () => 3, seconds: 200 };
  const { verified, warning } = refined(calibrated(drive), lineOf({ curvature: () => 1 / 1400 }));
  expect(verified).toEqual([]);
  expect(warning).toMatch(/repeats itself/);
});

describe('a wheel that slides on a long straight', () => {
  const line = lineOf({ curvature: (metre) => (metre < 2000 || metre > 6000 ? WINDING(metre) : 0) });
  const slides = [130, 280];
  const lost = (time) => slides.reduce((sum, start) => sum + 1.8 * Math.min(Math.max(time - start - 0.5, 0), 14), 0);
  const change = ({ speed }, time) =>
    slides.some((start) => time > start && time <= start + 14) ? { speed: 0.9 * speed } : {};

  test('costs only its own points, since its speed leaps and the INS’s does not', () => {
    const { beyond, availability } = refined({ metreAt: steady, change }, line);
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.88);
  });

  test.each([0.1, 0.25, 0.5])('is within the bound if the INS follows %d of it', (share) => {
    const { beyond, availability } = refined(
      calibrated({ metreAt: steady, change, ahead: (time) => -share * lost(time) }),
      line,
    );
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.3);
  });
});

test('a gyro without a roll is checked, and alone places the coach', () => {
  const change = () => ({ roll: undefined, pitch: undefined, yaw: undefined });
  const line = lineOf({ curvature: (metre) => 2 * WINDING(metre) });
  const { beyond, availability, points } = refined(
    calibrated({ ahead: () => 6, change, settings: { requiredChecks: ['curvature'] } }),
    line,
  );
  expect(beyond).toEqual([]);
  expect(availability).toBeGreaterThan(0.9);
  // The gyro's 0.02°/s are 2e-5 per metre at 18 m/s.
  expect(median(points.map(({ errors }) => Math.abs(errors.curvature)))).toBeLessThan(3e-5);
});

test('curvy track whose line is too sparse for features is called too coarse', () => {
  const line = lineOf({ curvature: (metre) => (metre < 300 ? 0 : 3 * WINDING(metre)) });
  const sparse = ({ id, coordinates }) => ({
    id,
    coordinates: coordinates.filter((_, i) => i % 25 === 0 || (id === 'A' && i < 50)),
  });
  const { warning } = refined({ settings: { featuresFromLine: true } }, { ...line, edges: line.edges.map(sparse) });
  expect(warning).toMatch(/since the map is too coarse/);
  expect(warning).not.toMatch(/Record through some curves/);
});
