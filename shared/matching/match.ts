import { segmentAt } from '../geometry/polyline.ts';
import { type Anchor, ANCHOR_SPACING, findAnchors, type Positions } from './anchors.ts';
import { orientRoute, type RouteStep } from './orientation.ts';
import { Projector } from './projector.ts';
import { buildTrajectory, legAt, type Trajectory } from './trajectory.ts';

/** Each sample's track point. */
export interface Match {
  trajectory: Trajectory;
  segment: Int32Array;
  station: Float64Array;
}

/** How far (m) a track point may lie outside the stretch between its two anchors, if the coach made no detour. */
const MARGIN = 20;

/** Projects every position onto the passage of the route on which the coach then was. */
export function matchRoute(route: RouteStep[], positions: Positions): Match {
  const { trajectory, projector, anchors } = orientRoute(route)
    .map((steps) => {
      const trajectory = buildTrajectory(steps);
      const projector = new Projector(trajectory, trajectory.legOfVertex);
      return { trajectory, projector, ...findAnchors(trajectory, projector, positions) };
    })
    .reduce((best, other) => (other.cost < best.cost ? other : best));

  const match = { trajectory, segment: new Int32Array(positions.length), station: new Float64Array(positions.length) };
  for (let i = 0; i <= anchors.length; i++) {
    const from = i > 0 ? anchors[i - 1] : undefined;
    const to = anchors.at(i);
    const between = searchWindow(trajectory, from, to);
    for (let sample = from?.sample ?? 0; sample < (to?.sample ?? positions.length); sample++) {
      const isAnchor = sample === from?.sample && (to === undefined || to.sample === sample + 1);
      const window = isAnchor ? searchWindow(trajectory, from, from) : between;
      const foot = projector.project(positions.longitude[sample], positions.latitude[sample], window[0], window[1]);
      match.segment[sample] = foot.segment;
      match.station[sample] = foot.position;
    }
  }
  turnAtFurthestPoint(match);
  return match;
}

/** The first and last segment on which the samples between two anchors can lie. */
function searchWindow(trajectory: Trajectory, from: Anchor | undefined, to: Anchor | undefined): [number, number] {
  const swapped = from && to && to.station < from.station;
  const first = swapped ? to : from;
  const last = swapped ? from : to;
  const detour = from && to ? to.reach - from.reach - Math.abs(to.station - from.station) : Infinity;
  const margin = MARGIN + Math.min(Math.abs(detour), 1.5 * ANCHOR_SPACING);
  // Stations repeat at a joint. Staying a hair inside the strand keeps the window on this side of a reversal.
  const hair = 1e-7;
  return [
    first ? segmentAt(trajectory, Math.max(first.station - margin, first.strand.start + hair)) : 0,
    segmentAt(trajectory, last ? Math.min(last.station + margin, last.strand.end - hair) : Infinity),
  ];
}

/** The way into and out of a reversal are the same track. The coach changed from one to the other where it turned. */
function turnAtFurthestPoint({ trajectory, segment, station }: Match): void {
  const { legs, legOfVertex } = trajectory;
  for (let sample = 1; sample < segment.length; sample++) {
    const inward = legOfVertex[segment[sample - 1]];
    if (legOfVertex[segment[sample]] !== inward + 1) continue;
    const outward = legs[inward + 1];
    if (outward.edge !== legs[inward].edge || outward.strand === legs[inward].strand) continue;

    const isOnEdge = (i: number): boolean =>
      legOfVertex[segment[i]] === inward || legOfVertex[segment[i]] === inward + 1;
    const toTip = (i: number): number => Math.abs(station[i] - outward.start);
    let first = sample;
    while (first > 0 && isOnEdge(first - 1)) first--;
    let turn = first;
    let end = first;
    for (; end < segment.length && isOnEdge(end); end++) if (toTip(end) < toTip(turn)) turn = end;
    for (let i = first; i < end; i++) {
      if (i > turn === (legAt(trajectory, segment[i]) === outward)) continue;
      station[i] = 2 * outward.start - station[i];
      segment[i] = 2 * outward.firstVertex - 2 - segment[i];
    }
    sample = end - 1;
  }
}
