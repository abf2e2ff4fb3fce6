import { findDirections } from './directions/find-directions.ts';
import type { RouteStep } from './orientation.ts';
import type { Positions } from './positions.ts';
import { TrackPoints } from './track-points.ts';
import type { Trajectory } from './trajectory.ts';
import { turnAtFurthestPoints } from './turns.ts';
import { findWaypoints } from './waypoints.ts';

/** Each sample's track point: its station on the trajectory, and the segment that holds it. */
export interface Match {
  trajectory: Trajectory;
  segment: Int32Array;
  station: Float64Array;
}

export interface RouteMatch extends Match {
  /** Per step of the route, whether each pass over its edge runs forward. */
  directions: boolean[][];
}

/**
 * Projects every position onto the passage of the route on which the coach then was. The passage is decided at a few
 * samples, the anchors. The samples between two anchors are projected onto the track between them.
 */
export function matchRoute(route: RouteStep[], positions: Positions): RouteMatch {
  const { directions, line, anchors } = findDirections(route, positions, findWaypoints(positions));
  const points = new TrackPoints(line.trajectory, line.projector, positions);
  for (let i = 0; i <= anchors.length; i++) {
    const from = i > 0 ? anchors[i - 1] : undefined;
    const to = i < anchors.length ? anchors[i] : undefined;
    let start = from ? from.sample : 0;
    const end = to ? to.sample : positions.length;
    // The last anchor keeps to its own passage. So does one that the next anchor follows at once.
    if (from && (!to || end === start + 1)) {
      points.projectBetween(start, start + 1, from, from);
      start++;
    }
    if (start < end) points.projectBetween(start, end, from, to);
  }
  turnAtFurthestPoints(points);
  return { trajectory: line.trajectory, segment: points.segment, station: points.station, directions };
}
