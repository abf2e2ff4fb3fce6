import { longestFit } from './costs.ts';
import { type Network, shortestPaths, type Way } from './network.ts';
import type { Step } from './viterbi.ts';

/** Up to this length (m), the track between two matches counts as driven with no further evidence. */
export const SHORT_MOVE = 150;

/** A step, with the metres of track since its piece's first. */
export interface Mark extends Step {
  driven: number;
}

/** One pass over a way. */
export interface Visit {
  way: Way;
  /** Where it starts, in metres of track since the piece's first step. It lasts until the next one starts. */
  from: number;
  marks: Mark[];
  /** It was passed between two samples, and another path would fit as well. */
  ambiguous?: boolean;
}

/** The visits that the steps make, cut into pieces at every gap. */
export function piecesOf(network: Network, steps: Step[]): Visit[][] {
  const pieces: Visit[][] = [];
  let piece: Visit[] = [];
  let driven = 0;
  for (const step of steps) {
    const { move, previous, place } = step;
    if (move.kind === 'gap' || !previous) {
      pieces.push((piece = []));
      driven = 0;
    } else {
      const way = move.reverses ? previous.place.way.opposite : previous.place.way;
      if (move.reverses) piece.push({ way, from: driven, marks: [] });
      driven += move.length;
      if (move.kind === 'links') piece.push(...visitsBetween(network, way, previous, step, driven - place.along));
    }
    if (move.kind !== 'stay') {
      // A branch joins its trunk somewhere in the middle.
      piece.push({ way: place.way, from: driven - Math.min(place.along, move.length || Infinity), marks: [] });
    }
    piece[piece.length - 1].marks.push({ ...step, driven });
  }
  return pieces;
}

/** The ways that a move passes without a match. They end at `end`. */
function visitsBetween(network: Network, origin: Way, previous: Step, step: Step, end: number): Visit[] {
  const { length } = step.move;
  const target = step.place.way;
  const paths = network.pathsFrom(origin, length);
  const limit = (paths.get(target)?.distance ?? 0) + Math.max(longestFit(previous, step) - length, 0.05 * length);
  const hasAlternative = (way: Way): boolean =>
    (shortestPaths(origin, limit, way).get(target)?.distance ?? Infinity) <= limit;

  const visits: Visit[] = [];
  for (let way = paths.get(target)?.via, from = end; way; way = paths.get(way)?.via) {
    from -= way.length;
    visits.push({ way, from, marks: [], ambiguous: length > SHORT_MOVE && hasAlternative(way) });
  }
  return visits.reverse();
}
