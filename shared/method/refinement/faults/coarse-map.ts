import { directionBetween } from '../../../base/geometry/polyline.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { legAt } from '../../matching/trajectory.ts';
import { TUNED } from '../constants.ts';
import { angleNoise, type AttitudeComparison } from '../fixes/comparison.ts';
import type { FilterNodes } from '../odometry/nodes.ts';

/**
 * Whether the route has curves that should give fixes, but the map is not good enough for that. Its line may be traced
 * from images, or be too sparse to give features, or its azimuth may scatter widely about the yaw.
 */
export function isMapTooCoarse(run: PlacedRun, comparison: AttitudeComparison): boolean {
  const { trajectory, segment } = run.match;
  const { nodes } = comparison.model;
  const { yaw, yawRate } = comparison.residuals;
  let [onTrack, surveyed] = [0, 0];
  for (let k = 0; k < nodes.length; k++) {
    if (Number.isNaN(nodes.station[k])) continue;
    onTrack++;
    const hasFeatures = !Number.isNaN(yaw.slope[k]) || !Number.isNaN(yawRate.slope[k]);
    if (hasFeatures && !legAt(trajectory, segment[nodes.sample[k]]).edge.coarse) surveyed++;
  }
  const isScattered = angleNoise(comparison).yaw.sigma > TUNED.bound.exactYawSigma;
  return (isScattered || surveyed < TUNED.verdicts.leastMappedShare * onTrack) && isCurvy(run, nodes);
}

function isCurvy({ match: { trajectory, segment } }: PlacedRun, { length, sample, station }: FilterNodes): boolean {
  let [turn, metres] = [0, 0];
  let before = [NaN, NaN];
  for (let k = 0; k < length; k++) {
    if (Number.isNaN(station[k])) continue;
    const vertex = segment[sample[k]];
    const now = directionBetween(trajectory, trajectory.position[vertex], trajectory.position[vertex + 1]);
    // The sine of the angle between two directions does not count a reversal as a turn.
    turn += Math.abs(now[0] * before[1] - now[1] * before[0]) || 0;
    metres += Math.abs(station[k] - station[k - 1]) || 0;
    before = now;
  }
  return turn > TUNED.verdicts.curvyRoute * metres;
}
