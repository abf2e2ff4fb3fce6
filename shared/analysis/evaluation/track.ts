import { distanceBetween, LocalScale } from '../../base/geometry/ellipsoid.ts';
import { directionBetween, lengthOf, pointAt, segmentAt } from '../../base/geometry/polyline.ts';
import { Projector } from '../../base/geometry/projector.ts';
import type { Edge, Link } from '../../model/edge.ts';

/** 1 is the way the coach's x-axis points. */
export type Side = 1 | -1;

/** An edge as the coach passed it. The axis measures the track (m), and grows the way the coach faces. */
export interface Visit {
  edge: Edge;
  /** The axis at the edge's start. */
  origin: number;
  /** 1 if the axis grows along the edge. */
  sign: Side;
  neighbours: Partial<Record<Side, Visit>>;
}

/** Edge ends this close (m) meet, even if the map does not link them. */
const JOINT = 1;
/** So many short edges may lie between two samples. */
const SKIPPED_EDGES = 4;

export const axisAt = ({ origin, sign }: Visit, position: number): number => origin + sign * position;
const endPosition = ({ edge, sign }: Visit, side: Side): number => (sign === side ? lengthOf(edge) : 0);
const endAxis = (visit: Visit, side: Side): number => axisAt(visit, endPosition(visit, side));
const linksOf = ({ edge, sign }: Visit, side: Side): Link[] =>
  edge.links.filter(({ end }) => end === Number(sign === side));

function beyond(visit: Visit, side: Side, edge: Edge, sign: Side): Visit {
  const next: Visit = { edge, origin: 0, sign, neighbours: { [-side]: visit } };
  next.origin = endAxis(visit, side) - endAxis(next, -side as Side);
  return next;
}

/** The track that a run drove, with the switches set as it found them. */
export class DrivenTrack {
  readonly edges: Map<string, Edge>;
  private readonly projectors = new Map<Edge, Projector>();
  private readonly scale = new LocalScale();

  constructor(edges: Map<string, Edge>) {
    this.edges = edges;
  }

  /** Joins an edge to one side of a visit, or gives undefined if no track leads there. */
  join(visit: Visit, side: Side, edge: Edge, sign: Side, skips = SKIPPED_EDGES): Visit | undefined {
    const direct = beyond(visit, side, edge, sign);
    const linked = this.linked(visit, side);
    const gap = distanceBetween(
      ...pointAt(visit.edge, endPosition(visit, side)),
      ...pointAt(edge, endPosition(direct, -side as Side)),
    );
    if (gap <= JOINT || linked.some((next) => next.edge === edge && next.sign === sign)) {
      return (visit.neighbours[side] = direct);
    }
    for (const next of skips > 0 ? linked : []) {
      const reached = this.join(next, side, edge, sign, skips - 1);
      if (!reached) continue;
      visit.neighbours[side] = next;
      return reached;
    }
    return undefined;
  }

  /** The visits within `reach` (m) of a place on the axis. Past the driven track, they go on to the first choice of ways. */
  around(visit: Visit, axis: number, reach: number): Visit[] {
    const found = [visit];
    for (const side of [1, -1] as const) {
      for (let last = visit; side * (endAxis(last, side) - axis) < reach && found.length < 2000;) {
        const driven = last.neighbours[side];
        const ways = driven ? [driven] : this.linked(last, side);
        if (ways.length !== 1) break;
        found.push((last = ways[0]));
      }
    }
    return found;
  }

  /** A point's place on the axis, and its distance (m) to the right of the way the coach faces. */
  locate(visit: Visit, axis: number, reach: number, longitude: number, latitude: number): [number, number] {
    let best = { visit, position: 0, distance: Infinity };
    for (const near of this.around(visit, axis, reach)) {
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
      if (foot.distance < best.distance) best = { visit: near, position: foot.position, distance: foot.distance };
    }
    const { edge, sign } = best.visit;
    const [footLongitude, footLatitude] = pointAt(edge, best.position);
    const [aheadEast, aheadNorth] = directionBetween(edge, best.position - 0.1, best.position + 0.1);
    const { east, north } = this.scale.at(latitude);
    const [x, y] = [(longitude - footLongitude) * east, (latitude - footLatitude) * north];
    const unit = sign / Math.hypot(aheadEast, aheadNorth);
    // Past the end of the known track, the rest is measured along its tangent.
    return [
      axisAt(best.visit, best.position) + unit * (x * aheadEast + y * aheadNorth),
      unit * (x * aheadNorth - y * aheadEast),
    ];
  }

  private linked(visit: Visit, side: Side): Visit[] {
    return linksOf(visit, side).flatMap(({ to, toEnd }) => {
      const edge = this.edges.get(to);
      return edge ? [beyond(visit, side, edge, (toEnd === 0 ? side : -side) as Side)] : [];
    });
  }
}
