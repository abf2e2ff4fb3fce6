import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Foot, Projector } from '../../base/geometry/projector.ts';
import type { Anchor } from './anchors.ts';
import { ANCHOR_MARGIN, CLEARLY_NEARER, KEY_REACH, ON_ROUTE, WINDING_FACTOR } from './constants.ts';
import type { Positions } from './positions.ts';
import { chordBetween } from './steps.ts';
import { legAt, segmentWithin, type Trajectory } from './trajectory.ts';

type MatchedSample = Pick<Anchor, 'sample' | 'segment' | 'station'>;

/** The samples' track points, while they are being found. */
export class TrackPoints {
  readonly segment: Int32Array;
  readonly station: Float64Array;
  /** Metres from the position to its track point. */
  readonly offset: Float64Array;
  readonly trajectory: Trajectory;
  readonly positions: Positions;
  private readonly projector: Projector;
  private readonly scale = new LocalScale();

  constructor(trajectory: Trajectory, projector: Projector, positions: Positions) {
    this.trajectory = trajectory;
    this.projector = projector;
    this.positions = positions;
    this.segment = new Int32Array(positions.length);
    this.station = new Float64Array(positions.length);
    this.offset = new Float64Array(positions.length);
  }

  /** Projects the samples from `start` up to `end` onto the track between the anchors around them. */
  projectBetween(start: number, end: number, from: Anchor | undefined, to: Anchor | undefined): void {
    const runsBack = from && to && to.station < from.station;
    const first = runsBack ? to : from;
    const last = runsBack ? from : to;
    const detour = from && to ? to.reach - from.reach - Math.abs(to.station - from.station) : Infinity;
    const margin = ANCHOR_MARGIN + Math.min(Math.abs(detour), KEY_REACH);
    const low = first ? this.segmentBeside(first, -margin) : 0;
    const high = last ? this.segmentBeside(last, margin) : this.projector.lastSegment;
    const lastOnRoute = from && { sample: from.sample, segment: from.segment, station: from.station };
    this.scale.at(this.positions.latitude[start]);
    for (let sample = start; sample < end; sample++) {
      this.set(sample, this.footOf(sample, low, high));
      if (!lastOnRoute) continue;
      if (Math.abs(this.station[sample] - lastOnRoute.station) > ANCHOR_MARGIN) this.undoLeap(sample, lastOnRoute);
      if (this.offset[sample] >= ON_ROUTE) continue;
      lastOnRoute.sample = sample;
      lastOnRoute.segment = this.segment[sample];
      lastOnRoute.station = this.station[sample];
    }
  }

  /** The nearest point to a sample on the segments `low` to `high`. */
  footOf(sample: number, low: number, high: number): Foot {
    return this.projector.project(this.positions.longitude[sample], this.positions.latitude[sample], low, high);
  }

  set(sample: number, foot: Foot): void {
    this.segment[sample] = foot.segment;
    this.station[sample] = foot.position;
    this.offset[sample] = foot.distance;
  }

  /** A track point that moved much further than the position has leapt. It goes back, unless it is clearly nearer. */
  private undoLeap(sample: number, before: MatchedSample): void {
    const possible = ANCHOR_MARGIN + WINDING_FACTOR * chordBetween(this.positions, this.scale, before.sample, sample);
    if (Math.abs(this.station[sample] - before.station) <= possible) return;
    const foot = this.footOf(sample, this.segmentBeside(before, -possible), this.segmentBeside(before, possible));
    if (foot.distance <= this.offset[sample] + CLEARLY_NEARER) this.set(sample, foot);
  }

  /** The segment that lies so many metres ahead of a track point, or behind it, within its strand. */
  private segmentBeside({ station, segment }: MatchedSample, metres: number): number {
    return segmentWithin(this.trajectory, legAt(this.trajectory, segment).strand, station + metres, segment);
  }
}
