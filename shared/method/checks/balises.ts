import { lastAtOrBefore } from '../../base/search.ts';
import type { Balise } from '../../model/edge.ts';
import type { BalisePassage, Recording } from '../../model/recording.ts';
import type { Match } from '../matching/match.ts';
import type { Motion } from '../matching/motion.ts';
import { type Leg, legAt, stationAt, trackAxis } from '../matching/trajectory.ts';

/** `off_route` fails like `failed`: the balise is on a track that the route does not take there. */
export type PassageOutcome = 'passed' | 'failed' | 'off_route' | 'unknown_balise' | 'not_recorded';

export interface CheckedPassage extends BalisePassage {
  edgeId: string | null;
  edgePosition: number | null;
  /** Where the INS puts the antenna, minus where the balise is: m, positive ahead in the driving direction. */
  error: number | null;
  outcome: PassageOutcome;
}

export interface BaliseModel {
  /** m along the coach's x-axis, from the INS position. */
  antennaOffset: number;
  /** m */
  tolerance: number;
}

/** Across a longer time between samples (s), the position at a passage is a guess. */
const LONGEST_INTERVAL = 5;

/** Compares each passage with the balise's place on the map: the only check of absolute along-track position. */
export function checkPassages(
  passages: BalisePassage[],
  balises: ReadonlyMap<string, Balise>,
  run: { recording: Recording; match: Match; motion: Motion },
  model: BaliseModel,
): CheckedPassage[] {
  const { epochUs, speed } = run.recording;
  const { trajectory, segment, station } = run.match;
  const onAxis = (i: number): number => trackAxis(legAt(trajectory, segment[i]).strand, station[i]);
  const legsByEdge = trajectory.edges.map((): Leg[] => []);
  for (const leg of trajectory.legs) legsByEdge[leg.edgeIndex].push(leg);
  const legsById = new Map(trajectory.edges.map(({ id }, i) => [id, legsByEdge[i]]));

  return passages.map((passage): CheckedPassage => {
    const balise = balises.get(passage.baliseId);
    const row = { ...passage, edgeId: balise?.edgeId ?? null, edgePosition: balise?.position ?? null, error: null };
    if (!balise) return { ...row, outcome: 'unknown_balise' };
    const before = lastAtOrBefore(epochUs, passage.epochUs);
    const elapsed = (passage.epochUs - epochUs[before]) / 1e6;
    const after = elapsed === 0 ? before : before + 1;
    const interval = (epochUs[after] - epochUs[before]) / 1e6;
    if (elapsed < 0 || !(interval <= LONGEST_INTERVAL)) return { ...row, outcome: 'not_recorded' };

    // `travel` and `facing` are 1 if the coach moves, or points, along the track axis. Otherwise they are -1.
    const leg = legAt(trajectory, segment[before]);
    const travel = leg.strand.sense * (Boolean(run.motion.alongEdge[before]) === leg.forward ? 1 : -1);
    const facing = run.motion.backwards[before] ? -travel : travel;
    const share = interval > 0 ? elapsed / interval : 0;
    // Under constant acceleration the coach lags behind the straight line between two samples by this much.
    const lag = ((speed[after] - speed[before]) * elapsed * (1 - share)) / 2 || 0;
    const antenna = onAxis(before) + share * (onAxis(after) - onAxis(before)) + facing * (model.antennaOffset - lag);

    const strands = [leg.strand, legAt(trajectory, segment[after]).strand];
    let error = Infinity;
    for (const other of legsById.get(balise.edgeId) ?? []) {
      if (!strands.includes(other.strand)) continue;
      const ahead = travel * (antenna - trackAxis(other.strand, stationAt(other, balise.position)));
      if (Math.abs(ahead) < Math.abs(error)) error = ahead;
    }
    if (error === Infinity) return { ...row, outcome: 'off_route' };
    return { ...row, error, outcome: Math.abs(error) < model.tolerance ? 'passed' : 'failed' };
  });
}

export function hasFailed({ outcome }: CheckedPassage): boolean {
  return outcome === 'failed' || outcome === 'off_route';
}

/** Marks the samples around each failed passage, up to the nearest passed ones. Any of them may be shifted too. */
export function markFailedStretches(passages: CheckedPassage[], epochUs: Float64Array): Uint8Array {
  const failed = new Uint8Array(epochUs.length);
  let start = 0;
  let failing = false;
  for (const passage of passages) {
    failing ||= hasFailed(passage);
    if (passage.outcome !== 'passed') continue;
    const end = lastAtOrBefore(epochUs, passage.epochUs) + 1;
    if (failing) failed.fill(1, start, end);
    start = end;
    failing = false;
  }
  return failing ? failed.fill(1, start) : failed;
}
