// Rules that change nothing on the data of bench/constants.ts. Each test is a made-up case in which its rule matters.
import { median } from 'simple-statistics';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';
import { placeRun } from '../../../shared/method/checks/place-run.ts';
import { commonCorrection } from '../../../shared/method/refinement/lasting-correction.ts';
import { refineRun } from '../../../shared/method/refinement/refine-run.ts';
import { resolveSettings, vehicleSettings } from '../../../shared/model/settings.ts';
import { Random } from '../../../shared/simulation/random.ts';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';
import { calibrated, refined } from './refined.ts';
import { lineOf, WINDING } from './winding-line.ts';

const steady = (time) => 200 + 18 * time;
const secondsInto = (time, start, duration) => Math.min(Math.max(time - start, 0), duration);
const medianBound = ({ verified }) => median(verified.map(({ alongTrackBound }) => alongTrackBound));
const byYaw = { requiredChecks: ['yaw'] };
const sharpCurves = lineOf({ curvature: (metre) => 5 * WINDING(metre), spacing: 2 });

describe('rules that keep bad points out', () => {
  test('physical.acceleration: the coach gains 8 m while the speed is missing, and the INS misses that too', () => {
    const gained = (time) => {
      const seconds = secondsInto(time, 200, 20);
      return seconds <= 10 ? 0.04 * seconds ** 2 : 8 - 0.04 * (20 - seconds) ** 2;
    };
    const drive = {
      metreAt: (time) => steady(time) + gained(time),
      ahead: (time) => -gained(time),
      change: (_, time) => (time > 200 && time < 220 ? { speed: undefined } : {}),
    };
    const line = lineOf({ curvature: (metre) => (metre < 2500 || metre > 6500 ? WINDING(metre) : 0) });
    const { beyond, availability } = refined(calibrated(drive), line);
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.85);
  });

  test('physical.mostLean: a roll that no spring explains is not fitted away', () => {
    const change = ({ roll, yawRate, speed }) => ({ roll: roll - (1.5 * speed * yawRate) / 9.81 });
    expect(refined({ change }).availability).toBeLessThan(0.8);
  });

  test('physical.mostSquat: nor is a pitch that takes acceleration for gravity', () => {
    const acceleration = (time) => -0.3 * Math.sin(time / 20);
    const change = ({ pitch }, time) => ({ pitch: pitch + 5.8 * acceleration(time) });
    expect(refined({ change }).availability).toBeLessThan(0.3);
  });

  test('bound.exactYawSigma: a yaw that wanders by 0.6° gets the bound of an inexact map', () => {
    const change = ({ yaw }, time) => ({ yaw: yaw + 0.6 * Math.sin(time / 9), yawRate: undefined });
    expect(medianBound(refined({ change, settings: byYaw }, sharpCurves))).toBeGreaterThan(4 * 0.6);
  });

  test('verdicts.fewestFixes: two fixes cannot show that the attitude lags', () => {
    expect(refined({ attitudeLag: 0.3, seconds: 24 }).beyond).toEqual([]);
  });
});

describe('rules that keep good points in', () => {
  test('nodes.longestInterval: a pause does not widen the bounds of the samples before it', () => {
    const { points } = refined({ rate: 10, change: (_, time) => (time > 200.85 && time < 210 ? null : {}) });
    expect(Math.max(...points.slice(2000, 2009).map(({ alongTrackBound }) => alongTrackBound))).toBeLessThan(2);
  });

  test('channels.leastSigmas: a yaw that is rounded to 0.2°, and so is mostly exact on a straight, gives fixes', () => {
    const line = lineOf({ curvature: (metre) => (metre > 5000 ? WINDING(metre) : 0) });
    const change = ({ yaw }) => ({ yaw: Math.round(5 * yaw) / 5, yawRate: undefined });
    const { beyond, availability } = refined(
      calibrated({ metreAt: steady, ahead: () => 6, change, settings: byYaw }),
      line,
    );
    expect(beyond).toEqual([]);
    expect(availability).toBeGreaterThan(0.3);
  });

  test('roughness.missedShare: sharp curves do not make a map rough', () => {
    expect(medianBound(refined({}, sharpCurves))).toBeLessThan(1.5);
  });
});

describe('rules against false alarms', () => {
  const random = new Random('pitch');
  const aside = ({ latitude }) => ({ latitude: latitude + degreesNorth(2) });
  const speedingUp = (time) => steady(time) + secondsInto(time, 200, 5) ** 2 / 2 + 5 * Math.max(time - 205, 0);
  // At the steady speed, the second edge begins after 211 s.
  test.each([
    ['links.fewestScaleSteps: the INS drifts during a short run', { seconds: 28, ahead: (time) => 0.8 * time }],
    [
      'channels.fewestNodes: three samples have a roll',
      { change: (_, time) => ({ roll: time < 3 ? 0.5 : undefined }), settings: byYaw },
    ],
    [
      'speedLag.fewestSteps: the INS drifts during the only change of speed',
      { seconds: 350, metreAt: speedingUp, ahead: (time) => 0.2 * secondsInto(time, 200, 5) },
    ],
    ['calibration.askewSigmas: a bias within the noise', { change: () => ({ pitch: 0.2 + 0.11 * random.normal() }) }],
    ['calibration.askewDegrees: a small bias of a precise INS', { change: ({ pitch }) => ({ pitch: pitch + 0.1 }) }],
    [
      'otherTrack.yawSigmas: a poor yaw, and positions beside the track',
      { change: (sample, time) => ({ ...aside(sample), yaw: sample.yaw + 1.2 * Math.sin(time / 9) }) },
    ],
    [
      'otherTrack.longestStepShare: one bad yaw after a pause',
      {
        metreAt: steady,
        change: (sample, time) =>
          time > 190 && time < 213 ? null : { ...aside(sample), yaw: sample.yaw + (time === 213 ? 0.5 : 0) },
      },
    ],
    [
      'otherTrack.leastMedianOffset: the yaw turns away at a switch, but the positions stay on the edge',
      { metreAt: steady, change: ({ yaw }, time) => ({ yaw: yaw + (time > 211 && time < 219 ? 2 : 0) }) },
    ],
    ['lasting.fewestFixes: a shift over one minute is not called lasting', { seconds: 60, ahead: () => 6 }],
  ])('%s', (_, drive) => {
    expect(refined(drive).warning).not.toMatch(/calibration fault|another track|throughout/);
  });

  test('lasting.agreeingShare: two runs of four that agree are no calibration fault', () => {
    const run = (metres) => ({ metres, seconds: 0, isSteady: { metres: true, seconds: false } });
    expect(commonCorrection([-9, 5, 5, 20].map(run))).toBeUndefined();
    expect(commonCorrection([-9, 5, 5, 5].map(run))).toMatch(/3 runs are all corrected by about 5\.0 m/);
  });

  test('runs that agree in seconds, and not in metres, are said to lag', () => {
    const run = (metres) => ({ metres, seconds: -0.1, isSteady: { metres: false, seconds: true } });
    expect(commonCorrection([-2, 2].map(run))).toMatch(
      /the distance that the coach runs in about 0\.10 s, so the attitude lags/,
    );
  });

  test('calibration.baliseCheckSigma: balises are not compared with a shape that gives no position', () => {
    // The coach runs east at 20 m/s on a line without features, and the INS is 6 m ahead.
    const column = (valueAt) => Float64Array.from({ length: 100 }, (_, second) => valueAt(second));
    const [zeros, seconds] = [column(() => 0), [20, 40, 60, 80]];
    const recording = {
      ...{ length: 100, latitude: zeros, height: zeros, roll: zeros, pitch: zeros, yaw: zeros, yawRate: zeros },
      epochUs: column((second) => 1e6 * second),
      longitude: column((second) => degreesEast(100 + 20 * second + 6)),
      speed: column(() => 20),
    };
    const edge = { id: 'A', ...measureLine([0, 2500].map(degreesEast), [0, 0]), features: {}, links: [] };
    const inputs = {
      ...{ recordingName: 'recording', routeName: 'route', recording, route: [{ edgeId: 'A' }] },
      edges: new Map([['A', edge]]),
      passages: seconds.map((second) => ({ baliseId: `${second}`, epochUs: 1e6 * second })),
      balises: new Map(seconds.map((second) => [`${second}`, { edgeId: 'A', position: 100 + 20 * second }])),
    };
    const settings = resolveSettings({});
    const { correction } = refineRun(placeRun(inputs, settings, vehicleSettings(settings, '')), null);
    expect(correction[50]).toBeCloseTo(-6, 1);
  });
});
