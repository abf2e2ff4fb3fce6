import { median } from 'simple-statistics';
import { NEAR, offsetChange } from './costs.ts';
import type { Way } from './network.ts';
import { SPACING } from './observations.ts';
import { type Mark, SHORT_MOVE, type Visit } from './pieces.ts';

/** Positions this close (m) to a way, for this many metres, prove that it was driven. */
const PROOF = { distance: 5, length: 100 };

/** How far a path's length may be from the odometer's: wheel wear and slip, and the error of both ends (m). */
const ODOMETER_TOLERANCE = { share: 0.05, metres: 2 * NEAR };

/** Positions that part from the track by more than this per metre are on another line, not drifting. */
const STEEPEST_DRIFT = 0.2;

/** So many observations in a row may go unexplained as outliers. */
const OUTLIERS = 3;

/** Metres of track since a piece's first step. */
type Range = [from: number, to: number];

/**
 * The ways of a piece that the evidence bears out. The most likely path is only the best on the map:
 * where the map lacks the track that was driven, it may well follow another.
 */
export function supportedWays(piece: Visit[], observationCount: number): Way[] {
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

  const hasAnchor = (visit: Visit): boolean => visit.marks.some(isNear);
  const [firstAnchored, lastAnchored] = [piece.findIndex(hasAnchor), piece.findLastIndex(hasAnchor)];
  return piece
    .filter((visit, i) => {
      if (i < firstAnchored || i > lastAnchored || visit.ambiguous) return false;
      const from = i === 0 && !cutBefore ? 0 : visit.from;
      const to = piece.at(i + 1)?.from ?? last.driven + (cutAfter ? last.place.way.length - last.place.along : 0);
      const inDoubt = doubted.reduce(
        (sum, range) => sum + Math.max(Math.min(to, range[1]) - Math.max(from, range[0]), 0),
        0,
      );
      return 2 * inDoubt <= Math.max(to - from, 0) || isProven(visit);
    })
    .map((visit) => visit.way);
}

function isNear({ place }: Mark): boolean {
  return place.distance <= NEAR;
}

function isProven({ marks }: Visit): boolean {
  const close = marks.filter(({ place }) => place.distance <= PROOF.distance);
  return close.reduce((metres, { observation }) => metres + SPACING * observation.weight, 0) >= PROOF.length;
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
