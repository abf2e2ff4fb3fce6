import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Projector } from '../../base/geometry/projector.ts';
import { type Anchor, ON_TRACK, type Positions } from './anchors.ts';
import { findDirections } from './directions.ts';
import type { RouteStep } from './orientation.ts';
import { chordBetween } from './steps.ts';
import { legAt, segmentWithin, type Trajectory } from './trajectory.ts';
import { turnAtFurthestPoints } from './turns.ts';
import { findWaypoints, KEY_SPACING } from './waypoints.ts';

/** Each sample's track point. */
export interface Match {
  trajectory: Trajectory;
  segment: Int32Array;
  station: Float64Array;
}

export interface RouteMatch extends Match {
  /** Per step of the route, whether each pass over its edge runs forward. */
  directions: boolean[][];
}

/** How far (m) a track point may lie outside the stretch between its two anchors, if the coach made no detour. */
const MARGIN = 20;

/** A track point leaps to another passage only if that is nearer by more than this (m). */
const CLEARLY_NEARER = 3;

/** Projects every position onto the passage of the route on which the coach then was. */
export function matchRoute(route: RouteStep[], positions: Positions): RouteMatch {
  const { directions, course, anchors } = findDirections(route, positions, findWaypoints(positions));
  const { trajectory } = course;
  const points = new TrackPoints(trajectory, course.projector, positions);
  for (let i = 0; i <= anchors.length; i++) {
    const from = i > 0 ? anchors[i - 1] : undefined;
    const to = i < anchors.length ? anchors[i] : undefined;
    const start = from ? from.sample : 0;
    const end = to ? to.sample : positions.length;
    // An anchor with no sample between it and the next keeps to its own passage.
    const ownEnd = from && (!to || end === start + 1) ? start + 1 : start;
    if (start < ownEnd) points.projectBetween(start, ownEnd, from, from);
    if (ownEnd < end) points.projectBetween(ownEnd, end, from, to);
  }
  const match = { trajectory, segment: points.segment, station: points.station, directions };
  turnAtFurthestPoints(match, points.offset, course.projector, positions);
  return match;
}

class TrackPoints {
  readonly segment: Int32Array;
  readonly station: Float64Array;
  /** Metres from the position to its track point. */
  readonly offset: Float64Array;
  private readonly trajectory: Trajectory;
  private readonly projector: Projector;
  private readonly positions: Positions;
  private readonly scale = new LocalScale();

  constructor(trajectory: Trajectory, projector: Projector, positions: Positions) {
    this.trajectory = trajectory;
    this.projector = projector;
    this.positions = positions;
    this.segment = new Int32Array(positions.length);
    this.station = new Float64Array(positions.length);
    this.offset = new Float64Array(positions.length);
  }

  /** Projects the samples from `start` up to `end` onto the stretch on which they can lie, given the anchors around them. */
  projectBetween(start: number, end: number, from: Anchor | undefined, to: Anchor | undefined): void {
    const { projector } = this;
    const { longitude, latitude } = this.positions;
    const swapped = from && to && to.station < from.station;
    const first = swapped ? to : from;
    const last = swapped ? from : to;
    const detour = from && to ? to.reach - from.reach - Math.abs(to.station - from.station) : Infinity;
    const margin = MARGIN + Math.min(Math.abs(detour), 1.5 * KEY_SPACING);
    const low = first ? this.segmentBeside(first, -margin) : 0;
    const high = last ? this.segmentBeside(last, margin) : projector.lastSegment;
    // The last sample that lay on the track.
    const known = from && { sample: from.sample, segment: from.segment, station: from.station };
    this.scale.at(latitude[start]);
    for (let sample = start; sample < end; sample++) {
      this.takeFoot(sample, low, high);
      if (!known) continue;
      const moved = Math.abs(this.station[sample] - known.station);
      if (moved > MARGIN) {
        const possible = MARGIN + 1.5 * chordBetween(this.positions, this.scale, known.sample, sample);
        if (moved > possible) {
          const [nearLow, nearHigh] = [this.segmentBeside(known, -possible), this.segmentBeside(known, possible)];
          const { distance } = projector.project(longitude[sample], latitude[sample], nearLow, nearHigh);
          if (distance <= this.offset[sample] + CLEARLY_NEARER) this.takeFoot(sample, nearLow, nearHigh);
        }
      }
      if (this.offset[sample] >= ON_TRACK) continue;
      known.sample = sample;
      known.segment = this.segment[sample];
      known.station = this.station[sample];
    }
  }

  private takeFoot(sample: number, low: number, high: number): void {
    const foot = this.projector.project(this.positions.longitude[sample], this.positions.latitude[sample], low, high);
    this.segment[sample] = foot.segment;
    this.station[sample] = foot.position;
    this.offset[sample] = foot.distance;
  }

  /** The segment that lies so many metres ahead of a track point, or behind it, within its strand. */
  private segmentBeside({ station, segment }: Pick<Anchor, 'station' | 'segment'>, metres: number): number {
    return segmentWithin(this.trajectory, legAt(this.trajectory, segment).strand, station + metres, segment);
  }
}
