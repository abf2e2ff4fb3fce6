import { wrap180 } from '../../base/geometry/angles.ts';
import type { FeatureName, Profile } from '../../model/edge.ts';
import { FEATURE_RANGE, profileAt } from '../map/profile.ts';
import { type Leg, stationAt, type Trajectory } from '../matching/trajectory.ts';
import { RouteGrid } from './route-grid.ts';

/** One feature along a whole trajectory, across its edges, seen towards rising stations. */
export class RouteProfile {
  /** What `read` found: the mean over the span, and the mean of its two ends, each with its change per metre. */
  mean = NaN;
  meanSlope = NaN;
  ends = NaN;
  endsSlope = NaN;

  readonly grid: RouteGrid;
  /** An azimuth is unwrapped: it runs on beyond 360°. */
  private readonly value: Float64Array;
  private readonly integral: Float64Array;

  /** Features mostly have the same stations. So one of `grids` is used if it fits, and else a new one is added. */
  constructor(trajectory: Trajectory, name: FeatureName, grids: RouteGrid[]) {
    const { station, value, stretch } = knownPoints(trajectory, name);
    this.value = value;
    this.integral = new Float64Array(value.length);
    integrate(station, value, name === 'azimuth', this.integral);
    this.grid = grids.find((grid) => grid.has(station, stretch)) ?? new RouteGrid(station, stretch);
    if (!grids.includes(this.grid)) grids.push(this.grid);
  }

  /** Reads the span to which its grid was moved. Everything is NaN if a part of it is unknown. */
  read(): this {
    const { value, integral } = this;
    const { low, high, intoLow, intoHigh, length, lowLength, highLength } = this.grid;
    const lowSlope = (value[low + 1] - value[low]) / lowLength;
    const highSlope = (value[high + 1] - value[high]) / highLength;
    const atFrom = value[low] + lowSlope * intoLow;
    const atTo = value[high] + highSlope * intoHigh;
    const partial = ((value[high] + atTo) * intoHigh - (value[low] + atFrom) * intoLow) / 2;
    this.mean = (integral[high] - integral[low] + partial) / length;
    this.meanSlope = (atTo - atFrom) / length;
    this.ends = (atFrom + atTo) / 2;
    this.endsSlope = (lowSlope + highSlope) / 2;
    return this;
  }
}

/** Unwraps angles in place. */
function integrate(station: Float64Array, value: Float64Array, isAngle: boolean, integral: Float64Array): void {
  for (let i = 1; i < station.length; i++) {
    if (isAngle) value[i] = value[i - 1] + wrap180(value[i] - value[i - 1]);
    integral[i] = integral[i - 1] + ((value[i] + value[i - 1]) / 2) * (station[i] - station[i - 1]);
  }
}

/** `stretch` is as in `RouteGrid`. `value` has room to spare, so that even with no point an interval can be read. */
function knownPoints(
  { legs }: Trajectory,
  name: FeatureName,
): { station: Float64Array; value: Float64Array; stretch: Int32Array } {
  const most = legs.reduce((sum, { edge }) => sum + (edge.features[name]?.position.length ?? 0) + 2, 0);
  const points = new Points(most, name === 'azimuth');
  legs.forEach((leg, i) => {
    const profile = leg.edge.features[name];
    const isFirst = legs[i - 1]?.piece !== leg.piece;
    points.isBroken ||= isFirst || !profile?.position.length;
    if (profile?.position.length) points.addLeg(leg, profile, isFirst, legs[i + 1]?.piece !== leg.piece);
  });
  const { station, value, stretch, count } = points;
  return { station: station.subarray(0, count), value, stretch };
}

class Points {
  count = 0;
  /** The feature is unknown since the last point. */
  isBroken = true;
  readonly station: Float64Array;
  readonly value: Float64Array;
  readonly stretch: Int32Array;
  private readonly isAngle: boolean;

  constructor(most: number, isAngle: boolean) {
    this.station = new Float64Array(most);
    this.value = new Float64Array(most);
    this.stretch = new Int32Array(most);
    this.isAngle = isAngle;
  }

  /** Where an edge's points stop short of a joint, the feature is interpolated across it. */
  addLeg(leg: Leg, profile: Profile, isFirst: boolean, isLast: boolean): void {
    const { position, value } = profile;
    const last = position.length - 1;
    this.addEnd(leg, profile, leg.forward ? 0 : leg.length, isFirst);
    for (let step = 0; step <= last; step++) {
      const i = leg.forward ? step : last - step;
      if (position[i] >= 0 && position[i] <= leg.length) this.add(leg, position[i], value[i]);
    }
    this.addEnd(leg, profile, leg.forward ? leg.length : 0, isLast);
  }

  private addEnd(leg: Leg, profile: Profile, at: number, endsTrack: boolean): void {
    const { position } = profile;
    const goesBeyond = at === 0 ? position[0] < 0 : position[position.length - 1] > at;
    if (endsTrack || goesBeyond) this.add(leg, at, profileAt(profile, at, false, this.isAngle));
  }

  private add(leg: Leg, edgePosition: number, alongEdge: number): void {
    if (Number.isNaN(alongEdge)) {
      this.isBroken = true;
      return;
    }
    const { station, value, stretch } = this;
    const i = this.count++;
    station[i] = stationAt(leg, edgePosition);
    value[i] = leg.forward ? alongEdge : this.isAngle ? alongEdge + 180 : -alongEdge;
    if (i > 0) stretch[i] = stretch[i - 1] + (this.isBroken || station[i] - station[i - 1] > 2 * FEATURE_RANGE ? 1 : 0);
    this.isBroken = false;
  }
}
