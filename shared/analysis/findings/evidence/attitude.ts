import { DEGREES_PER_RADIAN, wrap180 } from '../../../base/geometry/angles.ts';
import { spreadOf } from '../../../base/robust.ts';
import type { RunPoints } from '../run-points.ts';
import type { Seconds } from './seconds.ts';
import { medianIn, peakIn, type ValueAt } from './spans.ts';

export const ANGLE_NAMES = ['roll', 'pitch', 'yaw'] as const;
export const ATTITUDE_NAMES = [...ANGLE_NAMES, 'curvature'] as const;
export type AttitudeName = (typeof ATTITUDE_NAMES)[number];

/** What each is compared with. */
export const MAP_FEATURES: Record<AttitudeName, string> = {
  roll: 'cant',
  pitch: 'gradient',
  yaw: 'azimuth',
  curvature: 'radius',
};

/** One attitude check over a run's steps, in the coach's frame and the check's unit. */
interface AttitudeSignal {
  /** What the INS measured. Yaw goes on counting beyond 360°. */
  measured: Float64Array;
  /** The run's usual error. */
  bias: number;
  /** The error, less the bias and the body's lean. */
  residual: Float64Array;
  sigma: number;
  /** How large an error a sound coach on a sound map may add to the noise here. */
  allowance: Float64Array;
}

export type Attitude = Record<AttitudeName, AttitudeSignal>;

const GRAVITY = 9.81; // m/s²

/** A coach's body spans up to so many metres, while the map is read at one point. */
export const COACH_LENGTH = 25;

/** Track of a greater radius (m) counts as straight. */
export const STRAIGHT_RADIUS = 5000;

/** A body leans outwards by at most this share of the unbalanced angle. */
const MOST_LEAN = 0.5;

/** ° that a body may pitch per m/s² of acceleration. */
const MOST_SQUAT = 0.2;

/** m/s². A train accelerates or brakes no harder, so a greater change of the speed is the odometer's fault. */
export const HARDEST_BRAKING = 1.5;

/** Below this unbalanced angle (°), the roll's noise hides how far the body leans. */
const LEAST_UNBALANCED = 1;

/** A coach's length is sought over at most so many steps, which bounds the work while it stands. */
const MOST_STEPS_OF_COACH = 15;

/** Curvature is yaw rate over speed, so its noise grows as the speed (m/s) falls below this. */
const LINE_SPEED = 20;

/** m by which the map may be read too early or late, with the position's noise or the nearest feature point. */
const MAP_READING_ERROR = 5;

/** A median needs so many steps. */
export const FEWEST_FOR_MEDIAN = 10;

export function attitudeOf(run: RunPoints, seconds: Seconds): Attitude {
  const { length, sense, speed, thresholds } = seconds;
  const whole = { from: 0, to: length };
  const inCoachFrame = (values: Float64Array): Float64Array => seconds.of(values).map((value, i) => value * sense[i]);
  const measured = {
    roll: inCoachFrame(run.roll),
    pitch: inCoachFrame(run.pitch),
    yaw: unwound(seconds.of(run.yaw)),
    curvature: inCoachFrame(run.curvature),
  };
  const errors = {
    roll: inCoachFrame(run.errors.roll),
    pitch: inCoachFrame(run.errors.pitch),
    yaw: seconds.of(run.errors.yaw),
    curvature: inCoachFrame(run.errors.curvature),
  };
  const whileMoving = (valueAt: ValueAt): ValueAt => {
    return (step) => (seconds.isMoving(step) ? valueAt(step) : NaN);
  };

  /** Curves add errors of their own, so the bias is taken from straight track if there is enough of that. */
  function biasOf(error: Float64Array): number {
    const onStraight: ValueAt = (step) =>
      Math.abs(measured.curvature[step]) < 1 / STRAIGHT_RADIUS ? error[step] : NaN;
    const candidates = [onStraight, whileMoving((step) => error[step])];
    return candidates.map((valueAt) => medianIn(whole, valueAt, FEWEST_FOR_MEDIAN)).find(Number.isFinite) ?? 0;
  }

  /** How much the value changes within a coach's length. It counts only as far as both the INS and the map show it. */
  function changeNear(name: AttitudeName, step: number): number {
    const near = seconds.around({ from: step, to: step + 1 }, COACH_LENGTH, MOST_STEPS_OF_COACH);
    const [ins, error] = [measured[name], errors[name]];
    const ofIns = peakIn(near, (other) => ins[other] - ins[step]);
    const ofMap = peakIn(near, (other) => ins[other] - error[other] - ins[step] + error[step]);
    // At the run's ends, the track under the other bogie is out of sight.
    return (step === 0 || step === length - 1 ? Math.max : Math.min)(ofIns, ofMap);
  }

  // The angle (°) by which the cant falls short of balancing the centrifugal force.
  const unbalanced: ValueAt = (step) =>
    ((speed[step] ** 2 * (measured.curvature[step] || 0)) / GRAVITY) * DEGREES_PER_RADIAN - measured.roll[step];
  const acceleration: ValueAt = (step) => Math.abs(speed[step] - speed[step - 1]) / seconds.duration(step) || 0;
  const allowances: Record<AttitudeName, ValueAt> = {
    roll: (step) => changeNear('roll', step),
    pitch: (step) => changeNear('pitch', step) + MOST_SQUAT * Math.min(HARDEST_BRAKING, acceleration(step)),
    yaw: (step) =>
      ((changeNear('curvature', step) * COACH_LENGTH) / 2 +
        Math.abs(measured.curvature[step] || 0) * MAP_READING_ERROR) *
      DEGREES_PER_RADIAN,
    curvature: (step) =>
      changeNear('curvature', step) + thresholds.curvature[step] * Math.max(0, LINE_SPEED / speed[step] - 1),
  };

  function signalOf(name: AttitudeName): AttitudeSignal {
    const bias = name === 'curvature' ? 0 : biasOf(errors[name]);
    let residual = errors[name].map((error) => wrap180(error - bias));
    if (name === 'roll') {
      const leanAt: ValueAt = (step) =>
        Math.abs(unbalanced(step) + bias) > LEAST_UNBALANCED ? -residual[step] / (unbalanced(step) + bias) : NaN;
      const lean = Math.min(Math.max(medianIn(whole, leanAt, FEWEST_FOR_MEDIAN) || 0, 0), MOST_LEAN);
      residual = residual.map((error, step) => error + lean * (unbalanced(step) + bias));
    }
    const sigma =
      spreadOf(
        length,
        whileMoving((step) => residual[step]),
      ) || 0;
    const allowance = residual.map((error, step) => (Number.isNaN(error) ? 0 : allowances[name](step)));
    return { measured: measured[name], bias, residual, sigma, allowance };
  }
  return {
    roll: signalOf('roll'),
    pitch: signalOf('pitch'),
    yaw: signalOf('yaw'),
    curvature: signalOf('curvature'),
  };
}

/** The yaw without its leaps: 360° at north, and 180° at a reversal. */
function unwound(yaw: Float64Array): Float64Array {
  let last = NaN;
  return yaw.map((value) => {
    if (Number.isNaN(value)) return NaN;
    last = Number.isNaN(last) ? value : value - 180 * Math.round((value - last) / 180);
    return last;
  });
}
