import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { pointAt } from '../../../base/geometry/polyline.ts';
import { medianOf } from '../../../base/robust.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { type Leg, legAt } from '../../matching/trajectory.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { angleNoise, type AttitudeComparison } from '../fixes/comparison.ts';

/**
 * The legs at whose switch the coach took another track than the route says. The `geometry` check often misses that,
 * since a noisy position on a parallel track can pass it. The yaw shows it at the switch.
 */
export function legsNotTaken(run: PlacedRun, comparison: AttitudeComparison): Set<Leg> {
  const { yawSigmas, leastMedianOffset } = TUNED.otherTrack;
  const { nodes } = comparison.model;
  const byNoise = yawSigmas * angleNoise(comparison).yaw.sigma * RADIANS_PER_DEGREE * PHYSICAL.partingLength;
  const limit = Math.max(PHYSICAL.leastSidestep, byNoise);
  const legOf = (node: number): Leg => legAt(run.match.trajectory, run.match.segment[nodes.sample[node]]);
  const notTaken = new Set<Leg>();
  for (let from = 0, to = 0; from < nodes.length; from = to) {
    const leg = legOf(from);
    while (to < nodes.length && legOf(to) === leg) to++;
    if (!(largestSidestep(comparison, leg, from, to) > limit)) continue;
    const medianOffset = medianOf(to - from, (k) => offsetFromTrack(run, nodes.sample[from + k]));
    if (medianOffset > leastMedianOffset) notTaken.add(leg);
  }
  return notTaken;
}

/**
 * The furthest (m) that the coach moved sideways near either end of a leg, which holds the nodes `from` up to `to`.
 * That is the yaw's residual, summed over the distance run.
 */
function largestSidestep(comparison: AttitudeComparison, leg: Leg, from: number, to: number): number {
  const { partingLength } = PHYSICAL;
  const { wheelStep, station } = comparison.model.nodes;
  const { residual } = comparison.residuals.yaw;
  const { bias } = angleNoise(comparison).yaw;
  let nearStart = 0;
  let nearEnd = 0;
  let largest = 0;
  for (let node = from; node < to; node++) {
    const metres = Math.min(Math.abs(wheelStep[node]), partingLength * TUNED.otherTrack.longestStepShare);
    const sidestep = metres * (residual[node] - bias) * RADIANS_PER_DEGREE || 0;
    if (station[node] - leg.start < partingLength) nearStart += sidestep;
    if (leg.start + leg.length - station[node] < partingLength) nearEnd += sidestep;
    largest = Math.max(largest, Math.abs(nearStart), Math.abs(nearEnd));
  }
  return largest;
}

/** Metres from a sample's position to its track point. */
function offsetFromTrack({ recording, match }: PlacedRun, sample: number): number {
  const trackPoint = pointAt(match.trajectory, match.station[sample]);
  return distanceBetween(recording.longitude[sample], recording.latitude[sample], ...trackPoint);
}
