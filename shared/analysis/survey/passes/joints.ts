import { gapBetween } from '../../../method/matching/joints.ts';
import { JOINT_TOLERANCE } from '../../../method/matching/constants.ts';
import type { Edge, EdgeEnd } from '../../../model/edge.ts';

/** Ends that are linked and meet. The survey moves them together. */
export interface MapJoint {
  ends: { edge: Edge; end: EdgeEnd }[];
}

export class Joints {
  private readonly ofEdge = new Map<Edge, MapJoint[]>();

  constructor(edges: ReadonlyMap<string, Edge>) {
    for (const edge of edges.values())
      this.ofEdge.set(edge, [{ ends: [{ edge, end: 0 }] }, { ends: [{ edge, end: 1 }] }]);
    for (const edge of edges.values()) {
      for (const { end, to, toEnd } of edge.links) {
        const other = edges.get(to);
        if (other && gapBetween({ edge, forward: end === 1 }, { edge: other, forward: toEnd === 0 }) <= JOINT_TOLERANCE)
          this.merge(this.at(edge, end), this.at(other, toEnd));
      }
    }
  }

  at(edge: Edge, end: EdgeEnd): MapJoint {
    return (this.ofEdge.get(edge) as MapJoint[])[end];
  }

  private merge(kept: MapJoint, other: MapJoint): void {
    if (kept === other) return;
    kept.ends.push(...other.ends);
    for (const { edge, end } of other.ends) (this.ofEdge.get(edge) as MapJoint[])[end] = kept;
  }
}
