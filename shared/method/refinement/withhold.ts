import type { Placement } from '../checks/place-run.ts';
import type { PlacedRun } from '../checks/samples.ts';
import { isTrackEnd, type Leg, legAt, type Trajectory } from '../matching/trajectory.ts';
import { TUNED } from './constants.ts';
import type { Doubt } from './doubt/doubt.ts';
import type { DoubtedCorrections } from './per-sample.ts';
import type { Reason, ReasonCounts } from './reasons.ts';
import { facingAt } from './track/coach.ts';

/** What is known of a run's faults before its samples are judged. */
export interface RunFaults {
  /** See `reasonOfWholeRun`, `isMapTooCoarse` and `legsNotTaken`. */
  ofWholeRun: Reason | undefined;
  isMapCoarse: boolean;
  notTaken: Set<Leg>;
  doubt: Doubt;
}

/** Why no point of a run can have a bound, if that is so. */
export function reasonOfWholeRun(
  run: PlacedRun,
  calibrationFaults: string[],
  fixCount: number,
  isMapCoarse: boolean,
): Reason | undefined {
  if (calibrationFaults.length > 0) return 'calibration';
  if (fixCount >= TUNED.verdicts.fewestFixes) return undefined;
  const { roll, pitch, yaw, yawRate } = run.recording;
  if ([roll, pitch, yaw, yawRate].every((values) => values.every(Number.isNaN))) return 'noAttitude';
  const hasFeatures = run.match.trajectory.edges.some(({ features }) => Object.keys(features).length > 0);
  if (!hasFeatures) return 'noMapFeatures';
  return isMapCoarse ? 'coarseMap' : 'noFixes';
}

/**
 * Removes the bound and the correction, in place, from the samples where nothing supports them.
 * Returns their number by reason. Samples whose bound is above the limit (m) keep it, but are counted too.
 */
export function withholdBounds(
  run: Placement,
  { correction, bound, narrowBound, doubtedNode }: DoubtedCorrections,
  { ofWholeRun, isMapCoarse, notTaken, doubt }: RunFaults,
  limit: number | null,
): ReasonCounts {
  const { trajectory, segment, station } = run.match;
  const { largestCorrection } = TUNED.search;
  const whyWiderThan = (metres: number, i: number): Reason => {
    if (isMapCoarse) return 'coarseMap';
    // Far from the fixes a little doubt can tip a bound over the limit, so the larger part is named.
    const isDoubted = narrowBound[i] <= metres && doubt.widen(0, doubtedNode[i]) > narrowBound[i];
    return isDoubted ? doubt.reasonAt(doubtedNode[i]) : 'farFromFixes';
  };
  const reasonAt = (i: number): Reason | undefined => {
    if (run.unsupported?.[i]) return 'unsupported';
    if (Number.isNaN(run.recording.speed[i])) return 'noOdometer';
    if (ofWholeRun) return ofWholeRun;
    const leg = legAt(trajectory, segment[i]);
    if (isTrackEnd(trajectory, segment[i], station[i])) return 'offTrack';
    if (notTaken.size > 0 && notTaken.has(leg)) return 'otherTrack';
    // The search assumes that the INS is no further off than this, so a wider bound would say nothing new.
    if (!(bound[i] <= largestCorrection)) return whyWiderThan(largestCorrection, i);
    if (Math.abs(correction[i]) > largestCorrection) return 'farOff';
    const refinedLeg = legOfStation(trajectory, segment[i], station[i] + facingAt(run, i) * correction[i]);
    if (!refinedLeg) return 'offTrack';
    return refinedLeg !== leg && notTaken.has(refinedLeg) ? 'otherTrack' : undefined;
  };
  const counts: ReasonCounts = {};
  for (let i = 0; i < bound.length; i++) {
    const reason = reasonAt(i);
    if (reason) {
      correction[i] = 0;
      bound[i] = NaN;
    }
    const isAboveLimit = limit !== null && bound[i] > limit;
    const counted = isAboveLimit ? whyWiderThan(limit, i) : reason;
    if (counted) counts[counted] = (counts[counted] ?? 0) + 1;
  }
  return counts;
}

/** The leg that holds a station, if no gap or reversal lies between it and the given segment. */
function legOfStation({ legs, legOfVertex }: Trajectory, segment: number, station: number): Leg | undefined {
  let index = legOfVertex[segment];
  const { piece } = legs[index];
  while (legs[index]?.piece === piece && station < legs[index].start) index--;
  while (legs[index]?.piece === piece && station > legs[index].start + legs[index].length) index++;
  return legs[index]?.piece === piece ? legs[index] : undefined;
}
