import { wrap180 } from '../../base/geometry/angles.ts';
import type { Placement } from '../checks/place-run.ts';
import { markSkipped, type Samples, setTrackPoint, startSamples } from '../checks/samples.ts';
import { legAt, segmentWithin } from '../matching/trajectory.ts';
import { facingAt } from './coach.ts';
import { accelerometer, insStep } from './odometer.ts';
import type { Refinement } from './refine-run.ts';

/** `longitudinal` looks back at least this far (µs): a second, less some jitter. */
const LONGITUDINAL_SPAN = 950_000;

/** Below this speed (m/s) the curvature error shrinks with the speed, since dividing by it magnifies the gyro's noise. */
const FULL_CURVATURE_SPEED = 15;

export const curvatureWeight = (speed: number): number => Math.min(1, Math.abs(speed) / FULL_CURVATURE_SPEED);

/** The samples `from` up to `to` at their refined track points. `geometry` stays the distance to the nearest one. */
export function measureRefinedSamples(run: Placement, refinement: Refinement, from: number, to: number): Samples {
  const samples = startSamples(run, from, to);
  samples.kilometrage = refinement.kilometrage.subarray(from, to);
  samples.alongTrackBound = refinement.bound.subarray(from, to);
  samples.usualErrors = refinement.usualErrors;
  moveTrackPoints(samples, run, refinement, from);
  measureOnBogies(samples, run, refinement, from);
  measureOverASecond(samples, run, refinement, from);
  samples.offRoute = markOffRoute(samples, run, refinement, from);
  markSkipped(samples, run.recording, from);
  return samples;
}

function moveTrackPoints(samples: Samples, run: Placement, { correction }: Refinement, from: number): void {
  const { trajectory, segment, station } = run.match;
  samples.alongEdge = samples.alongEdge.slice();
  const ahead = (samples.alongTrackCorrection = new Float64Array(samples.length));
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (correction[i] === 0) continue;
    const leg = legAt(trajectory, segment[i]);
    const refined = station[i] + facingAt(run, i) * correction[i];
    const refinedSegment = segmentWithin(trajectory, leg.strand, refined, segment[i]);
    setTrackPoint(samples, row, trajectory, refinedSegment, refined);
    ahead[row] = samples.backwards[row] ? -correction[i] : correction[i];
    // Across a joint, the edge may point the other way.
    if (legAt(trajectory, refinedSegment).forward !== leg.forward) samples.alongEdge[row] ^= 1;
  }
}

function measureOnBogies(
  samples: Samples,
  run: Placement,
  { coach, springs, correction }: Refinement,
  from: number,
): void {
  const { errors } = samples;
  const accelerationAt = accelerometer(run, from);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const facing = facingAt(run, i);
    const driving = samples.backwards[row] ? -1 : 1;
    coach.place(run.match.station[i] + facing * correction[i], facing);
    const lean = springs.lean * (coach.unbalancedAngle(samples.speed[row]) || 0);
    errors.roll[row] = samples.roll[row] - driving * (coach.roll - lean);
    errors.pitch[row] = samples.pitch[row] - driving * (coach.pitch + springs.squat * accelerationAt(i));
    errors.yaw[row] = wrap180(run.recording.yaw[i] - coach.yaw);
    errors.curvature[row] = curvatureWeight(samples.speed[row]) * (samples.curvature[row] - driving * coach.curvature);
  }
}

/** From one sample to the next at a high rate, a bad odometer is off by less than the noise. */
function measureOverASecond(samples: Samples, run: Placement, { wheel }: Refinement, from: number): void {
  const { epochUs, speed } = run.recording;
  const { longitudinal } = samples.errors;
  let earlier = from;
  let ins = 0;
  while (earlier > 0 && epochUs[from] - epochUs[earlier] < LONGITUDINAL_SPAN) ins += insStep(run, earlier--);
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    if (row > 0) ins += insStep(run, i);
    while (epochUs[i] - epochUs[earlier + 1] >= LONGITUDINAL_SPAN) ins -= insStep(run, ++earlier);
    const isKnown = epochUs[i] > epochUs[i - 1] && !Number.isNaN(speed[i] + speed[i - 1] + speed[earlier]);
    longitudinal[row] = isKnown ? (samples.backwards[row] ? -1 : 1) * (wheel[i] - wheel[earlier] - ins) : NaN;
  }
}

function markOffRoute(
  { length, epochUs, atTrackEnd }: Samples,
  { match }: Placement,
  { notTaken }: Refinement,
  from: number,
): Uint8Array {
  const offRoute = new Uint8Array(length);
  for (let row = 0, leftGapAt = -Infinity; row < length; row++) {
    // For a second after a gap, `longitudinal` still looks back into it.
    if (atTrackEnd[row - 1]) leftGapAt = epochUs[row];
    const isOff =
      epochUs[row] - leftGapAt < LONGITUDINAL_SPAN || notTaken.has(legAt(match.trajectory, match.segment[from + row]));
    offRoute[row] = isOff ? 1 : 0;
  }
  return offRoute;
}
