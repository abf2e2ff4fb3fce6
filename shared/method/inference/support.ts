// The most likely path is only the best on the map. Where the map lacks the track that was driven, the path may well
// follow another. So each of its ways needs the support of the positions.
import { median } from 'simple-statistics';
import {
  MEDIAN_DISTANCES,
  MOST_OUTLIERS,
  MOST_UNSUPPORTED_SHARE,
  NEAR,
  ODOMETER_TOLERANCE,
  ON_THIS_TRACK,
  PROOF_LENGTH,
  SHORT_MOVE,
  SPACING,
  STEEPEST_DRIFT,
} from './constants.ts';
import { offsetChange } from './costs.ts';
import type { Way } from './network.ts';
import type { DrivenStep, WayVisit } from './pieces.ts';
import type { PathStep } from './search.ts';

/** Metres of track since a piece's first step. */
interface DrivenRange {
  from: number;
  to: number;
}

/** How close (m) this run's positions come to a track that it is on. */
export function onTrackDistance(steps: PathStep[]): number {
  return Math.min(Math.max(ON_THIS_TRACK, MEDIAN_DISTANCES * medianDistance(steps)), NEAR);
}

/** The ways of a piece that the positions support. `onTrack` is from `onTrackDistance`. */
export function supportedWays(piece: WayVisit[], observationCount: number, onTrack: number): Way[] {
  const steps = piece.flatMap((visit) => visit.steps);
  if (!steps.some(isNear)) return [];
  const last = steps[steps.length - 1];
  const hasGapBefore = steps[0].observation.index > MOST_OUTLIERS;
  const hasGapAfter = observationCount - 1 - last.observation.index > MOST_OUTLIERS;
  const unsupported = unsupportedRanges(steps, hasGapBefore, hasGapAfter);

  // A way beside a gap is kept only if positions lie on it. Those further off may be on a track that the map lacks.
  const canEndPiece = (visit: WayVisit, atGap: boolean): boolean =>
    atGap ? medianDistance(visit.steps) <= onTrack || isProven(visit, onTrack) : visit.steps.some(isNear);
  const firstKept = piece.findIndex((visit) => canEndPiece(visit, hasGapBefore));
  const lastKept = piece.findLastIndex((visit) => canEndPiece(visit, hasGapAfter));
  if (firstKept < 0) return [];

  // Beside a gap the whole way needs support. At an end of the run, only the part that was driven does.
  const pieceEnd = last.driven + (hasGapAfter ? last.place.way.length - last.place.along : 0);
  return piece
    .filter((visit, i) => {
      if (i < firstKept || i > lastKept || visit.ambiguous) return false;
      const from = i === 0 && !hasGapBefore ? 0 : visit.from;
      const to = piece.at(i + 1)?.from ?? pieceEnd;
      const metres = unsupported.reduce((sum, range) => sum + overlapOf(range, { from, to }), 0);
      return metres <= MOST_UNSUPPORTED_SHARE * Math.max(to - from, 0) || isProven(visit, onTrack);
    })
    .map((visit) => visit.way);
}

/** Where the positions are far from the path, and drift does not explain that. At least one step must be near. */
function unsupportedRanges(steps: DrivenStep[], hasGapBefore: boolean, hasGapAfter: boolean): DrivenRange[] {
  const near = steps.flatMap((step, i) => (isNear(step) ? i : []));
  const ranges: DrivenRange[] = [];
  if (hasGapBefore) ranges.push({ from: -Infinity, to: steps[near[0]].driven });
  if (hasGapAfter) ranges.push({ from: steps[near[near.length - 1]].driven, to: Infinity });
  for (let i = 1; i < near.length; i++) {
    const [from, to] = [steps[near[i - 1]].driven, steps[near[i]].driven];
    if (to - from > SHORT_MOVE && !isDrift(steps.slice(near[i - 1], near[i] + 1))) ranges.push({ from, to });
  }
  return ranges;
}

function overlapOf(a: DrivenRange, b: DrivenRange): number {
  return Math.max(Math.min(a.to, b.to) - Math.max(a.from, b.from), 0);
}

function isNear({ place }: PathStep): boolean {
  return place.distance <= NEAR;
}

function medianDistance(steps: PathStep[]): number {
  return steps.length === 0 ? Infinity : median(steps.map(({ place }) => place.distance));
}

function isProven({ steps }: WayVisit, onTrack: number): boolean {
  let metresInARow = 0;
  for (const { place, observation } of steps) {
    metresInARow = place.distance <= onTrack ? metresInARow + SPACING * observation.weight : 0;
    if (metresInARow >= PROOF_LENGTH) return true;
  }
  return false;
}

/** Whether drift, or a hole in the recording, explains the steps from one near step to the next. */
function isDrift(steps: DrivenStep[]): boolean {
  const [first, last] = [steps[0], steps[steps.length - 1]];
  const [start, end] = [first.observation, last.observation];
  const unexplained = end.index - start.index + 1 - steps.length;
  if (unexplained > Math.max(MOST_OUTLIERS, steps.length)) return false;

  const measured = end.unmeasured === start.unmeasured ? end.odometer - start.odometer : 0;
  const tolerance = ODOMETER_TOLERANCE.share * measured + ODOMETER_TOLERANCE.metres;
  if (measured > 0 && Math.abs(last.driven - first.driven - measured) > tolerance) return false;

  const slopes = steps.slice(1).map(({ place, observation }, i) => {
    const before = steps[i];
    return offsetChange(before.place, place) / Math.max(observation.reach - before.observation.reach, SPACING);
  });
  return median(slopes) <= STEEPEST_DRIFT;
}
