import { median } from 'simple-statistics';
import { NEAR, offsetChange } from './costs.ts';
import type { Way } from './network.ts';
import { SPACING } from './observations.ts';
import { type Mark, SHORT_MOVE, type Visit } from './pieces.ts';
import type { Step } from './viterbi.ts';

/** Positions within this distance (m) lie on a track rather than on its neighbour, unless the whole run is rougher. */
const ON_TRACK = 3;

/** So many metres in a row on a way prove that it was driven. */
const PROOF = 100;

/** How far a path's length may be from the odometer's: wheel wear and slip, and the error of both ends (m). */
const ODOMETER_TOLERANCE = { share: 0.05, metres: 2 * NEAR };

/** Positions that part from the track by more than this per metre are on another line, not drifting. */
const STEEPEST_DRIFT = 0.2;

/** So many observations in a row may go unexplained as outliers. */
const OUTLIERS = 3;

/** Metres of track since a piece's first step. */
type Range = [from: number, to: number];

/** How close (m) this run's positions come to a track that it is on. */
export function onTrackDistance(steps: Step[]): number {
  return Math.min(Math.max(ON_TRACK, 2 * medianDistance(steps)), NEAR);
}

/**
 * The ways of a piece that the evidence bears out. The most likely path is only the best on the map:
 * where the map lacks the track that was driven, it may well follow another.
 */
export function supportedWays(piece: Visit[], observationCount: number, onTrack: number): Way[] {
  const marks = piece.flatMap((visit) => visit.marks);
  const anchors = marks.flatMap((mark, i) => (isNear(mark) ? i : []));
  if (anchors.length === 0) return [];

  const doubted: Range[] = [];
  const last = marks[marks.length - 1];
  const [cutBefore, cutAfter] = [marks[0].observation.index, observationCount - 1 - last.observation.index].map(
    (count) => count > OUTLIERS,
  );
  if (cutBefore) doubted.push([-Infinity, marks[anchors[0]].driven]);
  if (cutAfter) doubted.push([marks[anchors[anchors.length - 1]].driven, Infinity]);
  for (let i = 1; i < anchors.length; i++) {
    const [from, to] = [marks[anchors[i - 1]].driven, marks[anchors[i]].driven];
    if (to - from > SHORT_MOVE && !isDrift(marks.slice(anchors[i - 1], anchors[i] + 1))) doubted.push([from, to]);
  }

  // A way beside a gap is kept only if positions lie on it. Those further off may be on a track that the map lacks.
  const canEnd = (visit: Visit, atGap: boolean): boolean =>
    atGap ? medianDistance(visit.marks) <= onTrack || isProven(visit, onTrack) : visit.marks.some(isNear);
  const firstAnchored = piece.findIndex((visit) => canEnd(visit, cutBefore));
  const lastAnchored = piece.findLastIndex((visit) => canEnd(visit, cutAfter));
  if (firstAnchored < 0) return [];
  return piece
    .filter((visit, i) => {
      if (i < firstAnchored || i > lastAnchored || visit.ambiguous) return false;
      const from = i === 0 && !cutBefore ? 0 : visit.from;
      const to = piece.at(i + 1)?.from ?? last.driven + (cutAfter ? last.place.way.length - last.place.along : 0);
      const inDoubt = doubted.reduce(
        (sum, range) => sum + Math.max(Math.min(to, range[1]) - Math.max(from, range[0]), 0),
        0,
      );
      return 2 * inDoubt <= Math.max(to - from, 0) || isProven(visit, onTrack);
    })
    .map((visit) => visit.way);
}

function isNear({ place }: Mark): boolean {
  return place.distance <= NEAR;
}

function medianDistance(steps: Step[]): number {
  return steps.length === 0 ? Infinity : median(steps.map(({ place }) => place.distance));
}

function isProven({ marks }: Visit, onTrack: number): boolean {
  let metres = 0;
  return marks.some(({ place, observation }) => {
    metres = place.distance <= onTrack ? metres + SPACING * observation.weight : 0;
    return metres >= PROOF;
  });
}

/** Whether drift, or a hole in the recording, explains an excursion from one near mark to the next. */
function isDrift(marks: Mark[]): boolean {
  const [first, last] = [marks[0], marks[marks.length - 1]];
  const [start, end] = [first.observation, last.observation];
  const unexplained = end.index - start.index + 1 - marks.length;
  if (unexplained > Math.max(OUTLIERS, marks.length)) return false;

  const measured = end.unmeasured === start.unmeasured ? end.odometer - start.odometer : 0;
  const tolerance = ODOMETER_TOLERANCE.share * measured + ODOMETER_TOLERANCE.metres;
  if (measured > 0 && Math.abs(last.driven - first.driven - measured) > tolerance) return false;

  const slopes = marks.slice(1).map(({ place, observation }, i) => {
    return offsetChange(marks[i].place, place) / Math.max(observation.reach - marks[i].observation.reach, SPACING);
  });
  return median(slopes) <= STEEPEST_DRIFT;
}
