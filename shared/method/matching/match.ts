import { Projector } from '../../base/geometry/projector.ts';
import { lastAtOrBeforeNear } from '../../base/search.ts';
import { type Anchor, ANCHOR_SPACING, findAnchors, type Positions } from './anchors.ts';
import { orientRoute, type RouteStep } from './orientation.ts';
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
    const to = i < anchors.length ? anchors[i] : undefined;
    const start = from ? from.sample : 0;
    const end = to ? to.sample : positions.length;
    // An anchor with no sample between it and the next keeps to its own passage.
    const ownEnd = from && (!to || end === start + 1) ? start + 1 : start;
    if (start < ownEnd) projectBetween(match, projector, positions, start, ownEnd, from, from);
    if (ownEnd < end) projectBetween(match, projector, positions, ownEnd, end, from, to);
  }
  turnAtFurthestPoint(match);
  return match;
}

/** Projects the samples from `start` up to `end` onto the stretch on which they can lie, given the anchors around them. */
function projectBetween(
  { trajectory, segment, station }: Match,
  projector: Projector,
  { longitude, latitude }: Positions,
  start: number,
  end: number,
  from: Anchor | undefined,
  to: Anchor | undefined,
): void {
  const swapped = from && to && to.station < from.station;
  const first = swapped ? to : from;
  const last = swapped ? from : to;
  const detour = from && to ? to.reach - from.reach - Math.abs(to.station - from.station) : Infinity;
  const margin = MARGIN + Math.min(Math.abs(detour), 1.5 * ANCHOR_SPACING);
  const low = first ? segmentBeside(trajectory, first, -margin) : 0;
  const high = last ? segmentBeside(trajectory, last, margin) : projector.lastSegment;
  for (let sample = start; sample < end; sample++) {
    const foot = projector.project(longitude[sample], latitude[sample], low, high);
    segment[sample] = foot.segment;
    station[sample] = foot.position;
  }
}

/** The segment that lies so many metres ahead of an anchor, or behind it, within its strand. */
function segmentBeside({ position }: Trajectory, { station, strand, segment }: Anchor, metres: number): number {
  // Stations repeat at a joint. A target just inside the strand finds the segment on this side of a reversal.
  const hair = 1e-7;
  const target =
    metres < 0 ? Math.max(station + metres, strand.start + hair) : Math.min(station + metres, strand.end - hair);
  return lastAtOrBeforeNear(position, target, segment, position.length - 2);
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
