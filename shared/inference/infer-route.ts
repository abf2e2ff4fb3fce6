import type { RouteEntry } from '../inputs/types.ts';
import type { Edge } from '../map/edge.ts';
import { longestFit, NEAR } from './costs.ts';
import { Network, shortestPaths, type Way } from './network.ts';
import { observe, type Positions } from './observations.ts';
import { mostLikelySteps, type Step } from './viterbi.ts';

/** Up to this length (m), the track between two matches is taken as driven without more ado. */
const SHORT_MOVE = 150;

/** How far a path's length may be from the odometer's: wheel wear and slip, and the error of both ends (m). */
const ODOMETER_TOLERANCE = { share: 0.05, metres: 2 * NEAR };

/** One pass over a way. */
interface Visit {
  way: Way;
  /** The first and last match on it that is `NEAR`, each with the metres of track since the last gap. */
  near?: { first: Anchor; last: Anchor };
  /** The positions speak against it, or fit another path as well. */
  doubtful?: boolean;
}

interface Anchor {
  step: Step;
  driven: number;
}

/**
 * The edges driven, in order and with directions. An edge on which the train reverses is listed both ways.
 * Where the path is unknown, the entries on either side do not join. Empty if no track is near.
 */
export function inferRoute(edges: Edge[], recording: Positions): RouteEntry[] {
  if (edges.length === 0) return [];
  const network = new Network(edges);
  const steps = mostLikelySteps(network, observe(recording));
  const route: RouteEntry[] = [];
  let lastOfPiece: Way | undefined;
  for (const piece of piecesOf(network, steps)) {
    const ways = supportedWays(piece);
    // Back on the same way after a gap is still one pass.
    for (const { edge, forward } of ways[0] === lastOfPiece ? ways.slice(1) : ways) {
      route.push({ edgeId: edge.id, direction: forward ? 'forward' : 'reverse' });
    }
    lastOfPiece = ways.at(-1) ?? lastOfPiece;
  }
  return route;
}

/** The visits, cut at every gap. */
function piecesOf(network: Network, steps: Step[]): Visit[][] {
  const pieces: Visit[][] = [];
  let piece: Visit[] = [];
  let driven = 0;
  for (const step of steps) {
    const { move, previous, place } = step;
    if (move.kind === 'gap' || !previous) {
      pieces.push((piece = []));
      driven = 0;
    } else {
      const from = move.reverses ? previous.place.way.opposite : previous.place.way;
      if (move.reverses) piece.push({ way: from });
      if (move.kind === 'links') piece.push(...visitsBetween(network, from, previous, step));
      driven += move.length;
    }
    if (move.kind !== 'stay') piece.push({ way: place.way });
    const visit = piece[piece.length - 1];
    if (place.distance <= NEAR) visit.near = { first: visit.near?.first ?? { step, driven }, last: { step, driven } };
  }
  return pieces;
}

/** The ways that a move passes without a match. */
function visitsBetween(network: Network, from: Way, previous: Step, step: Step): Visit[] {
  const { length } = step.move;
  const target = step.place.way;
  const paths = network.pathsFrom(from, length);
  const between = paths.get(target)?.distance ?? 0;
  const limit = between + Math.max(longestFit(previous, step) - length, 0.05 * length);
  const positionsLieElsewhere = step.observation.index - previous.observation.index > 3;
  const hasAlternative = (way: Way): boolean =>
    (shortestPaths(from, limit, way).get(target)?.distance ?? Infinity) <= limit;

  const visits: Visit[] = [];
  for (let way = paths.get(target)?.via; way; way = paths.get(way)?.via) {
    visits.push({ way, doubtful: length > SHORT_MOVE && (positionsLieElsewhere || hasAlternative(way)) });
  }
  return visits.reverse();
}

/** The ways with positions near them, and those in between unless the evidence is against them. */
function supportedWays(piece: Visit[]): Way[] {
  const ways: Way[] = [];
  let anchor: Anchor | undefined;
  let pending: Visit[] = [];
  for (const visit of piece) {
    if (!visit.near) {
      pending.push(visit);
      continue;
    }
    if (anchor && fitsOdometer(anchor, visit.near.first)) {
      for (const { way, doubtful } of pending) if (!doubtful) ways.push(way);
    }
    ways.push(visit.way);
    [anchor, pending] = [visit.near.last, []];
  }
  return ways;
}

function fitsOdometer(from: Anchor, to: Anchor): boolean {
  const [start, end] = [from.step.observation, to.step.observation];
  const measured = end.odometer - start.odometer;
  if (end.unmeasured > start.unmeasured || measured === 0) return true;
  return (
    Math.abs(to.driven - from.driven - measured) <= ODOMETER_TOLERANCE.share * measured + ODOMETER_TOLERANCE.metres
  );
}
