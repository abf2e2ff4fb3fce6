// The velocity and acceleration of the points that have a truth.
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { unknownColumn } from '../../base/columns.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { odometerDistance } from '../../method/checks/equations.ts';
import { PHYSICAL, TUNED } from '../../method/refinement/constants.ts';
import { accelerationReader } from '../../method/refinement/odometry/steps.ts';
import { CHECK_VALUES } from '../../model/checks.ts';
import { BRIDGING, SPEED_FIT } from './constants.ts';
import type { Course } from './course.ts';
import type { TruthPoints } from './points.ts';

/** Per point, along the axis: m/s and m/s². NaN where it is unknown. */
export interface Kinematics {
  velocity: Float64Array;
  acceleration: Float64Array;
}

/** Neighbouring points that all have a truth. `ins` is the INS's own track point, on the axis. */
interface Stretch extends Record<'epochUs' | 'axis' | 'ins' | 'wheel' | 'integrity', Float64Array> {
  length: number;
}

/** `isLocated` is 1 for the points that are verified or bridged. `maxGap` (s) is the longest step to work across. */
export function kinematicsOf(points: TruthPoints, course: Course, isLocated: Uint8Array, maxGap: number): Kinematics {
  const { epochUs, speed, correction, integrity } = points;
  const { axis, travel, joined } = course;
  const wheel = speed.map((value, i) => travel[i] * Math.abs(value));
  const ins = axis.map((value, i) => value - travel[i] * (correction[i] || 0));
  const [velocity, acceleration] = [unknownColumn(axis.length), unknownColumn(axis.length)];
  for (let from = 0, to = 1; from < axis.length; from = to++) {
    if (!isLocated[from]) continue;
    while (isLocated[to] && joined[to] && epochUs[to] - epochUs[to - 1] <= 1e6 * maxGap) to++;
    const of = (column: Float64Array): Float64Array => column.subarray(from, to);
    const stretch = { epochUs: of(epochUs), axis: of(axis), ins: of(ins), wheel: of(wheel), length: to - from };
    fillVelocity({ ...stretch, integrity: of(integrity) }, of(velocity));
    const accelerationAt = accelerationReader({ recording: { ...stretch, speed: of(velocity) } }, 0, NaN);
    for (let i = from; i < to; i++) acceleration[i] = Number.isNaN(velocity[i]) ? NaN : accelerationAt(i - from);
  }
  return { velocity, acceleration };
}

/** The velocity is the wheel's, except where there is none, and where wheel and INS dispute it. */
function fillVelocity(stretch: Stretch, velocity: Float64Array): void {
  const { length, epochUs, wheel, integrity } = stretch;
  for (let i = 0; i < length; i++) velocity[i] = Number.isNaN(wheel[i]) ? velocityOfIns(stretch, i) : wheel[i];
  for (let first = 0; first < length; first++) {
    if (!(integrity[first] & CHECK_VALUES.longitudinal)) continue;
    // A small slide fails the check only now and then, so failures that are near each other are one dispute.
    let last = first;
    for (let i = first + 1; i < length && epochUs[i] - epochUs[last] <= 1e6 * SPEED_FIT.reach + JITTER_US; i++)
      if (integrity[i] & CHECK_VALUES.longitudinal) last = i;
    // The check looks back over a second, and the dispute may have begun at any time in it.
    const before = lastAtOrBefore(epochUs, epochUs[first] - ABOUT_A_SECOND_US, 0, first);
    const after = Math.min(last + 1, length - 1);
    const sound = soundWitness(stretch, before, after);
    for (let i = before + 1; i <= last && sound !== 'wheel'; i++)
      velocity[i] = sound === 'ins' ? velocityOfIns(stretch, i) : NaN;
    first = last;
  }
}

const JITTER_US = 1e6 - ABOUT_A_SECOND_US;

/**
 * Wheel and INS disagree on the way between two points. The refined method's solution follows one of them if the
 * track's shape or a leap of the wheel's speed decides. Otherwise it lies between them, and the train's inertia is
 * asked: the speeds at the two ends give the way too, if they are not long apart.
 */
function soundWitness({ epochUs, axis, ins, wheel }: Stretch, from: number, to: number): 'wheel' | 'ins' | undefined {
  const secondsTo = (i: number, earlier: number): number => (epochUs[i] - epochUs[earlier]) / 1e6;
  let byWheel = 0;
  for (let i = from + 1; i <= to; i++) byWheel += odometerDistance(wheel[i - 1], wheel[i], secondsTo(i, i - 1));
  const byIns = ins[to] - ins[from];
  /** 0 at the INS's way, and 1 at the wheel's. */
  const shareOf = (metres: number): number => (metres - byIns) / (byWheel - byIns);

  const solved = shareOf(axis[to] - axis[from]);
  if (solved <= BRIDGING.decidedShare) return 'ins';
  if (solved >= 1 - BRIDGING.decidedShare) return 'wheel';
  const seconds = secondsTo(to, from);
  const inertiaSigma = PHYSICAL.jerkOver12 * seconds ** 3;
  if (!(Math.abs(byWheel - byIns) > TUNED.bound.sigmas * inertiaSigma)) return undefined;
  return shareOf(odometerDistance(wheel[from], wheel[to], seconds)) < 0.5 ? 'ins' : 'wheel';
}

/** The slope of a parabola that is fitted to the INS's track points around one of them. Two points give a line. */
function velocityOfIns({ length, epochUs, ins }: Stretch, at: number): number {
  const reachUs = 1e6 * SPEED_FIT.reach + JITTER_US;
  const first = Math.max(0, Math.min(at - 1, lastAtOrBefore(epochUs, epochUs[at] - reachUs, 0, at) + 1));
  const last = Math.min(length - 1, Math.max(at + 1, lastAtOrBefore(epochUs, epochUs[at] + reachUs, at)));
  const stride = Math.ceil((last - first + 1) / SPEED_FIT.mostSamples);
  // The sums of the normal equations: of the powers of the time t, and of the way x times them.
  let [n, t1, t2, t3, t4, x0, x1, x2] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let i = first; i <= last; i += stride) {
    const t = (epochUs[i] - epochUs[at]) / 1e6;
    const x = ins[i] - ins[at];
    n++;
    t1 += t;
    t2 += t * t;
    t3 += t * t * t;
    t4 += t * t * t * t;
    x0 += x;
    x1 += x * t;
    x2 += x * t * t;
  }
  // The same about their means, for the terms in t (l) and in t² (q).
  const [ll, lq, qq] = [t2 - (t1 * t1) / n, t3 - (t1 * t2) / n, t4 - (t2 * t2) / n];
  const [lx, qx] = [x1 - (t1 * x0) / n, x2 - (t2 * x0) / n];
  const determinant = ll * qq - lq * lq;
  if (determinant > 1e-9 * ll * qq) return (lx * qq - qx * lq) / determinant;
  return ll > 0 ? lx / ll : NaN;
}
