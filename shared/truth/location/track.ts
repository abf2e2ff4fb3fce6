import { distanceBetween, LocalScale } from '../../base/geometry/ellipsoid.ts';
import { directionBetween, lengthOf, pointAt, segmentAt } from '../../base/geometry/polyline.ts';
import { Projector } from '../../base/geometry/projector.ts';
import type { Edge, Link } from '../../model/edge.ts';

/** 1 is the way the coach's x-axis points. */
export type Side = 1 | -1;

/** An edge as the coach passed it. The axis measures the track (m), and grows the way the coach faces. */
export interface EdgePass {
  edge: Edge;
  /** The axis at the edge's start. */
  origin: number;
  /** 1 if the axis grows along the edge. */
  sign: Side;
  neighbours: Partial<Record<Side, EdgePass>>;
  /** After a reversal: the side on which the neighbour is still that of the way in. */
  staleSide?: Side;
  /** The number of its points, and of those that have a truth. */
  tally: { points: number; located: number };
}

/** A point's foot on the track. */
export interface TrackFoot {
  axis: number;
  /** m that the point lies to the right of the way the coach faces. */
  right: number;
  edge: Edge;
  longitude: number;
  latitude: number;
  /** The unit vector along the axis. */
  ahead: { east: number; north: number };
}

/** Edge ends this close (m) meet, even if the map does not link them. */
const JOINT = 1;
/** So many short edges may lie between two samples. */
const SKIPPED_EDGES = 4;

/** The walk along the track ends after so many edges, since it could go round a loop for ever. */
const MOST_PASSES = 2000;
/** The track's direction is taken between the points this far (m) before and after a place. */
const TANGENT_REACH = 0.1;

export const axisAt = ({ origin, sign }: EdgePass, position: number): number => origin + sign * position;
const endPosition = ({ edge, sign }: EdgePass, side: Side): number => (sign === side ? lengthOf(edge) : 0);
const endAxis = (pass: EdgePass, side: Side): number => axisAt(pass, endPosition(pass, side));
const linksOf = ({ edge, sign }: EdgePass, side: Side): Link[] =>
  edge.links.filter(({ end }) => end === Number(sign === side));

export const positionAt = ({ edge, origin, sign }: EdgePass, axis: number): number =>
  Math.min(Math.max(sign * (axis - origin), 0), lengthOf(edge));

/** The side on which a place lies beyond a pass, or 0 if it lies on it. */
export const sideOf = (pass: EdgePass, axis: number): Side | 0 =>
  axis > endAxis(pass, 1) ? 1 : axis < endAxis(pass, -1) ? -1 : 0;

export function firstPass(edge: Edge, sign: Side): EdgePass {
  return { edge, origin: 0, sign, neighbours: {}, tally: { points: 0, located: 0 } };
}

/** The pass that an edge would be, if it were joined to this side. */
export function beyond(pass: EdgePass, side: Side, edge: Edge, sign: Side): EdgePass {
  const next = firstPass(edge, sign);
  next.neighbours[-side as Side] = pass;
  next.origin = endAxis(pass, side) - endAxis(next, -side as Side);
  return next;
}

/** Whether most points on a pass have a truth. One that is too short for a point is judged by the next. */
function isConfirmed(pass: EdgePass | undefined, side: Side): boolean {
  while (pass?.tally.points === 0) pass = pass.neighbours[side];
  return pass !== undefined && 2 * pass.tally.located > pass.tally.points;
}

function setNeighbour(pass: EdgePass, side: Side, next: EdgePass): void {
  pass.neighbours[side] = next;
  if (pass.staleSide === side) pass.staleSide = undefined;
}

/** The track that a run drove, with the switches set as it found them. */
export class DrivenTrack {
  readonly edges: Map<string, Edge>;
  private readonly projectors = new Map<Edge, Projector>();
  private readonly scale = new LocalScale();

  constructor(edges: Map<string, Edge>) {
    this.edges = edges;
  }

  /** Joins an edge to one side of a pass, or gives undefined if no track leads there. */
  join(pass: EdgePass, side: Side, edge: Edge, sign: Side, skips = SKIPPED_EDGES): EdgePass | undefined {
    const known = pass.neighbours[side];
    // Noise can take the track point back and forth over a joint.
    if (known?.edge === edge && known.sign === sign && pass.staleSide !== side) return known;
    const direct = beyond(pass, side, edge, sign);
    const linked = this.linked(pass, side);
    const gap = distanceBetween(
      ...pointAt(pass.edge, endPosition(pass, side)),
      ...pointAt(edge, endPosition(direct, -side as Side)),
    );
    if (gap <= JOINT || linked.some((next) => next.edge === edge && next.sign === sign)) {
      setNeighbour(pass, side, direct);
      return direct;
    }
    for (const next of skips > 0 ? linked : []) {
      const reached = this.join(next, side, edge, sign, skips - 1);
      if (!reached) continue;
      setNeighbour(pass, side, next);
      return reached;
    }
    return undefined;
  }

  /**
   * The pass that holds a place on the axis. Undefined if the track ends first, or if it branches and the run does not
   * show which way the train stood. `isDriven` tells that the place lies between two points that have a truth.
   */
  passAt(pass: EdgePass, axis: number, isDriven: boolean): EdgePass | undefined {
    const side = sideOf(pass, axis);
    if (side === 0) return pass;
    let isStale = false;
    for (let count = 0; count < MOST_PASSES && sideOf(pass, axis) === side; count++) {
      isStale ||= pass.staleSide === side;
      const driven = pass.neighbours[side];
      const branches = !isDriven && linksOf(pass, side).length > 1;
      if (branches && (isStale || !isConfirmed(driven, side))) return undefined;
      const next = driven ?? this.linked(pass, side).at(0);
      if (!next) return undefined;
      pass = next;
    }
    return sideOf(pass, axis) === side ? undefined : pass;
  }

  /**
   * The passes within `reach` (m) of a place on the axis.
   * Past the driven track, they go on until the track branches.
   */
  around(pass: EdgePass, axis: number, reach: number): EdgePass[] {
    const found = [pass];
    for (const side of [1, -1] as const) {
      for (let last = pass; side * (endAxis(last, side) - axis) < reach && found.length < MOST_PASSES;) {
        const driven = last.neighbours[side];
        const ways = driven ? [driven] : this.linked(last, side);
        if (ways.length !== 1) break;
        last = ways[0];
        found.push(last);
      }
    }
    return found;
  }

  /** Where a point lies beside the track, within `reach` (m) of a place on the axis. */
  project(pass: EdgePass, axis: number, reach: number, longitude: number, latitude: number): TrackFoot {
    let best = { pass, position: 0, distance: Infinity };
    for (const near of this.around(pass, axis, reach)) {
      const { edge } = near;
      const centre = near.sign * (axis - near.origin);
      const projector = this.projectors.get(edge) ?? new Projector(edge);
      this.projectors.set(edge, projector);
      const foot = projector.project(
        longitude,
        latitude,
        segmentAt(edge, centre - reach),
        segmentAt(edge, centre + reach),
      );
      if (foot.distance < best.distance) best = { pass: near, position: foot.position, distance: foot.distance };
    }
    const { edge, sign } = best.pass;
    const [footLongitude, footLatitude] = pointAt(edge, best.position);
    const [aheadEast, aheadNorth] = directionBetween(
      edge,
      best.position - TANGENT_REACH,
      best.position + TANGENT_REACH,
    );
    const { east, north } = this.scale.at(latitude);
    const [x, y] = [(longitude - footLongitude) * east, (latitude - footLatitude) * north];
    const unit = sign / Math.hypot(aheadEast, aheadNorth);
    // Past the end of the known track, the rest is measured along its tangent.
    return {
      axis: axisAt(best.pass, best.position) + unit * (x * aheadEast + y * aheadNorth),
      right: unit * (x * aheadNorth - y * aheadEast),
      edge,
      longitude: footLongitude,
      latitude: footLatitude,
      ahead: { east: unit * aheadEast, north: unit * aheadNorth },
    };
  }

  private linked(pass: EdgePass, side: Side): EdgePass[] {
    return linksOf(pass, side).flatMap(({ to, toEnd }) => {
      const edge = this.edges.get(to);
      return edge ? [beyond(pass, side, edge, (toEnd === 0 ? side : -side) as Side)] : [];
    });
  }
}
