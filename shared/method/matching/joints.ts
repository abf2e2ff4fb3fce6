import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { directionBetween, lengthOf } from '../../base/geometry/polyline.ts';
import type { Edge } from '../../model/edge.ts';
import { END_CHORD, JOINT_TOLERANCE } from './constants.ts';

/** One pass over an edge. */
export interface DirectedStep {
  edge: Edge;
  forward: boolean;
}

/** Metres from where a train leaves one edge to where it enters the next. */
export function gapBetween(from: DirectedStep, to: DirectedStep): number {
  const exit = from.forward ? from.edge.longitude.length - 1 : 0;
  const entry = to.forward ? 0 : to.edge.longitude.length - 1;
  return distanceBetween(
    from.edge.longitude[exit],
    from.edge.latitude[exit],
    to.edge.longitude[entry],
    to.edge.latitude[entry],
  );
}

/**
 * A reversal leads back over the same edge, or from one branch of a switch straight into the other.
 * A corner turns by 60° to 120°: from one track of a crossing into the other, or on a very coarse map.
 */
export type Joint = 'smooth' | 'corner' | 'reversal' | 'gap';

const COS_60 = 0.5;

export function jointBetween(from: DirectedStep, to: DirectedStep, gap = gapBetween(from, to)): Joint {
  if (gap > JOINT_TOLERANCE) return 'gap';
  const exit = inwardDirections(from.edge)[from.forward ? 1 : 0];
  const entry = inwardDirections(to.edge)[to.forward ? 0 : 1];
  // Both point into their edges, so they are opposite where the track runs straight on.
  const cosine = exit[0] * entry[0] + exit[1] * entry[1];
  if (cosine > COS_60) return 'reversal';
  return cosine > -COS_60 ? 'corner' : 'smooth';
}

/** An edge whose end runs on into its start. A balloon loop is closed too, but its ends form a switch. */
export function isRing(edge: Edge): boolean {
  const lap = { edge, forward: true };
  const joint = jointBetween(lap, lap);
  return (joint === 'smooth' || joint === 'corner') && lengthOf(edge) > 2 * END_CHORD;
}

/** A cache, since run after run drives the same edges. */
const knownDirections = new WeakMap<Edge, number[][]>();

/** Unit vectors into the edge, from its start and from its end. */
function inwardDirections(edge: Edge): number[][] {
  let directions = knownDirections.get(edge);
  if (directions) return directions;
  const length = lengthOf(edge);
  const chord = Math.min(length, END_CHORD);
  directions = [directionBetween(edge, 0, chord), directionBetween(edge, length, length - chord)];
  knownDirections.set(edge, directions);
  return directions;
}
