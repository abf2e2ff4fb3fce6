import type { PlacedRun } from '../checks/samples.ts';
import { isTrackEnd, type Leg, legAt, type Trajectory } from '../matching/trajectory.ts';
import { facingAt } from './coach.ts';
import type { Corrections } from './per-sample.ts';
import type { Reason, ReasonCounts } from './reasons.ts';
import { LARGEST_CORRECTION } from './search.ts';

/** A wider bound (m) says nothing that the search did not assume. */
const WIDEST_BOUND = LARGEST_CORRECTION;

export function whyNoFixes({ recording: { roll, pitch, yaw, yawRate }, match }: PlacedRun): Reason {
  if ([roll, pitch, yaw, yawRate].every((values) => values.every(Number.isNaN))) return 'noAttitude';
  return match.trajectory.edges.some(({ features }) => Object.keys(features).length > 0) ? 'noFixes' : 'noMapFeatures';
}

/**
 * Takes the bound and the correction from the samples where nothing supports them.
 * Counts these by reason, together with those whose bound is above the limit (m).
 */
export function withholdBounds(
  run: PlacedRun,
  { correction, bound }: Corrections,
  ofWholeRun: Reason | undefined,
  notTaken: Set<Leg>,
  limit: number | null,
): ReasonCounts {
  const { trajectory, segment, station } = run.match;
  const reasonAt = (i: number): Reason | undefined => {
    if (Number.isNaN(run.recording.speed[i])) return 'noOdometer';
    if (ofWholeRun) return ofWholeRun;
    const leg = legAt(trajectory, segment[i]);
    if (isTrackEnd(trajectory, segment[i], station[i])) return 'offTrack';
    if (notTaken.size > 0 && notTaken.has(leg)) return 'otherTrack';
    if (!(bound[i] <= WIDEST_BOUND)) return 'farFromFixes';
    if (Math.abs(correction[i]) > LARGEST_CORRECTION) return 'farOff';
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
    const counted = reason ?? (limit !== null && bound[i] > limit ? 'farFromFixes' : undefined);
    if (counted) counts[counted] = (counts[counted] ?? 0) + 1;
  }
  return counts;
}

/** The leg that holds a station, if the track leads there from a segment with no gap or reversal. */
function legOfStation({ legs, legOfVertex }: Trajectory, segment: number, station: number): Leg | undefined {
  let index = legOfVertex[segment];
  const { piece } = legs[index];
  while (legs[index]?.piece === piece && station < legs[index].start) index--;
  while (legs[index]?.piece === piece && station > legs[index].start + legs[index].length) index++;
  return legs[index]?.piece === piece ? legs[index] : undefined;
}
