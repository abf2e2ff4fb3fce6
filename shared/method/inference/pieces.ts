import { ALTERNATIVE_SHARE, SHORT_MOVE } from './constants.ts';
import { freeLength } from './costs.ts';
import { type Network, shortestPaths, type Way } from './network.ts';
import type { PathStep } from './search.ts';

/** A step, with the metres of track since its piece's first. */
export interface DrivenStep extends PathStep {
  driven: number;
}

/** One pass over a way. */
export interface WayVisit {
  way: Way;
  /** Where it starts, in metres of track since the piece's first step. It lasts until the next one starts. */
  from: number;
  steps: DrivenStep[];
  /** It was passed between two samples, and another path would fit as well. */
  ambiguous?: boolean;
}

/** The visits that the steps make, cut into pieces at every gap. */
export function piecesOf(network: Network, steps: PathStep[]): WayVisit[][] {
  const pieces: WayVisit[][] = [];
  let piece: WayVisit[] = [];
  let driven = 0;
  for (const step of steps) {
    const { move, previous, place } = step;
    if (move.kind === 'gap' || !previous) {
      piece = [];
      pieces.push(piece);
      driven = 0;
    } else {
      const way = move.reverses ? previous.place.way.opposite : previous.place.way;
      if (move.reverses) piece.push({ way, from: driven, steps: [] });
      driven += move.length;
      if (move.kind === 'links') piece.push(...visitsBetween(network, way, previous, step, driven - place.along));
    }
    if (move.kind !== 'stay') {
      // A train that comes from a branch enters the way in its middle. It has then run no more of it than the move.
      const onWay = move.length ? Math.min(place.along, move.length) : place.along;
      piece.push({ way: place.way, from: driven - onWay, steps: [] });
    }
    piece[piece.length - 1].steps.push({ ...step, driven });
  }
  return pieces;
}

/** The ways that a move passes between two steps. The last of them ends `end` metres into the piece. */
function visitsBetween(network: Network, origin: Way, previous: PathStep, step: PathStep, end: number): WayVisit[] {
  const { length } = step.move;
  const target = step.place.way;
  const paths = network.pathsFrom(origin, length);
  const limit =
    (paths.get(target)?.distance ?? 0) + Math.max(freeLength(previous, step) - length, ALTERNATIVE_SHARE * length);
  const hasAlternative = (way: Way): boolean =>
    (shortestPaths(origin, limit, way).get(target)?.distance ?? Infinity) <= limit;

  const visits: WayVisit[] = [];
  for (let way = paths.get(target)?.via, from = end; way; way = paths.get(way)?.via) {
    from -= way.length;
    visits.push({ way, from, steps: [], ambiguous: length > SHORT_MOVE && hasAlternative(way) });
  }
  return visits.reverse();
}
