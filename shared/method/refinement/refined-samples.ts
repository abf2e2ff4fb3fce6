// The errors of the six checks, as the refined method measures them.
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { wrap180 } from '../../base/geometry/angles.ts';
import type { Placement } from '../checks/place-run.ts';
import { markSkipped, type Samples, setTrackPoint, standInForRoll, startSamples } from '../checks/samples.ts';
import { legAt, segmentWithin } from '../matching/trajectory.ts';
import { TUNED } from './constants.ts';
import { accelerationReader, insStep } from './odometry/steps.ts';
import type { Refinement } from './refine-run.ts';
import { facingAt } from './track/coach.ts';

/** The factor on the curvature error at a speed (m/s). Without it, the gyro's noise would grow at low speeds. */
export const curvatureWeight = (speed: number): number =>
  Math.min(1, Math.abs(speed) / TUNED.verdicts.fullCurvatureSpeed);

/** The samples `from` up to `to` at their refined track points. `geometry` stays the distance to the nearest one. */
export function measureRefinedSamples(run: Placement, refinement: Refinement, from: number, to: number): Samples {
  const samples = startSamples(run, from, to);
  samples.kilometrage = refinement.kilometrage.subarray(from, to);
  samples.alongTrackBound = refinement.bound.subarray(from, to);
  samples.usualErrors = refinement.usualErrors;
  samples.lean = refinement.springs.lean;
  moveTrackPoints(samples, run, refinement, from);
  measureOnBogies(samples, run, refinement, from);
  measureOverASecond(samples, run, refinement, from);
  samples.offRoute = markOffRoute(samples, run, refinement, from);
  markSkipped(samples, run.recording, from);
  return samples;
}

function moveTrackPoints(samples: Samples, run: Placement, { correction }: Refinement, from: number): void {
  const { trajectory, segment, station } = run.match;
  // Until here this column is a view of the run's own, which must not change.
  samples.alongEdge = samples.alongEdge.slice();
  const ahead = new Float64Array(samples.length);
  samples.alongTrackCorrection = ahead;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (correction[i] === 0) continue;
    const leg = legAt(trajectory, segment[i]);
    const refined = station[i] + facingAt(run, i) * correction[i];
    const refinedSegment = segmentWithin(trajectory, leg.strand, refined, segment[i]);
    setTrackPoint(samples, row, trajectory, refinedSegment, refined);
    ahead[row] = samples.backwards[row] ? -correction[i] : correction[i];
    // Across a joint, the edge may point the other way.
    if (legAt(trajectory, refinedSegment).forward !== leg.forward) samples.alongEdge[row] = 1 - samples.alongEdge[row];
  }
}

/** The errors of roll, pitch, yaw and curvature, against a coach on two bogies. */
function measureOnBogies(
  samples: Samples,
  run: Placement,
  { coach, springs, correction }: Refinement,
  from: number,
): void {
  const { errors } = samples;
  const accelerationAt = accelerationReader(run, from);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const facing = facingAt(run, i);
    const driving = samples.backwards[row] ? -1 : 1;
    coach.place(run.match.station[i] + facing * correction[i], facing);
    standInForRoll(samples, row, run.recording.yawRate[i], coach.roll);
    const lean = springs.lean * coach.unbalancedAngle(samples.speed[row]);
    errors.roll[row] = samples.roll[row] - driving * (coach.roll - lean);
    errors.pitch[row] = samples.pitch[row] - driving * (coach.pitch + springs.squat * accelerationAt(i));
    errors.yaw[row] = wrap180(run.recording.yaw[i] - coach.yaw);
    errors.curvature[row] = curvatureWeight(samples.speed[row]) * (samples.curvature[row] - driving * coach.curvature);
  }
}

/** The `longitudinal` error over the last second. Over one step at a high rate, noise would hide a bad odometer. */
function measureOverASecond(samples: Samples, run: Placement, { wheel }: Refinement, from: number): void {
  const { epochUs, speed } = run.recording;
  const { longitudinal } = samples.errors;
  // `earlier` is the last sample that is a second before the present one. The INS has moved `insMetres` since then.
  let earlier = from;
  let insMetres = 0;
  for (; earlier > 0 && epochUs[from] - epochUs[earlier] < ABOUT_A_SECOND_US; earlier--)
    insMetres += insStep(run, earlier);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (row > 0) insMetres += insStep(run, i);
    for (; epochUs[i] - epochUs[earlier + 1] >= ABOUT_A_SECOND_US; earlier++) insMetres -= insStep(run, earlier + 1);
    const isKnown = epochUs[i] > epochUs[i - 1] && !Number.isNaN(speed[i] + speed[i - 1] + speed[earlier]);
    const driving = samples.backwards[row] ? -1 : 1;
    longitudinal[row] = isKnown ? driving * (wheel[i] - wheel[earlier] - insMetres) : NaN;
  }
}

/** See `Samples.offRoute`. */
function markOffRoute(
  { length, epochUs, atTrackEnd }: Samples,
  { match }: Placement,
  { notTaken }: Refinement,
  from: number,
): Uint8Array {
  const offRoute = new Uint8Array(length);
  for (let row = 0, leftGapAt = -Infinity; row < length; row++) {
    // For a second after a gap, `longitudinal` still looks back into it.
    if (row > 0 && atTrackEnd[row - 1]) leftGapAt = epochUs[row];
    const isOff =
      epochUs[row] - leftGapAt < ABOUT_A_SECOND_US || notTaken.has(legAt(match.trajectory, match.segment[from + row]));
    offRoute[row] = isOff ? 1 : 0;
  }
  return offRoute;
}
