import { wrap180 } from '../../base/geometry/angles.ts';
import type { FeatureName, Profile } from '../../model/edge.ts';
import { FEATURE_RANGE, profileAt } from '../map/profile.ts';
import { type Leg, stationAt, type Trajectory } from '../matching/trajectory.ts';

/** One feature along a whole trajectory, across its edges, seen towards rising stations. */
export class RouteProfile {
  /** What `read` found: the mean over the span, and the mean of its two ends, each with its change per metre. */
  mean = NaN;
  meanSlope = NaN;
  ends = NaN;
  endsSlope = NaN;

  private count = 0;
  private readonly station: Float64Array;
  /** An azimuth is unwrapped: it runs on beyond 360°. */
  private readonly value: Float64Array;
  private readonly integral: Float64Array;
  /** Rises at each unknown interval, so that points with the same number have known track between them. */
  private readonly stretch: Int32Array;
  private readonly isAngle: boolean;
  private isBroken = true;
  /** The trajectory is cut into equal cells, about one per point. Each names the interval in which it begins. */
  private readonly cells: Int32Array;
  private readonly cellsPerMetre: number;

  constructor({ legs, position }: Trajectory, name: FeatureName) {
    const most = legs.reduce((sum, { edge }) => sum + (edge.features[name]?.position.length ?? 0) + 2, 0);
    this.station = new Float64Array(most);
    this.value = new Float64Array(most);
    this.integral = new Float64Array(most);
    this.stretch = new Int32Array(most);
    this.isAngle = name === 'azimuth';
    legs.forEach((leg, i) => {
      const profile = leg.edge.features[name];
      const isFirst = legs[i - 1]?.piece !== leg.piece;
      this.isBroken ||= isFirst || !profile?.position.length;
      if (profile?.position.length) this.addLeg(leg, profile, isFirst, legs[i + 1]?.piece !== leg.piece);
    });
    this.cells = new Int32Array(this.count + 1);
    this.cellsPerMetre = this.count / position[position.length - 1];
    for (let cell = 1; cell <= this.count; cell++)
      this.cells[cell] = this.intervalFrom(this.cells[cell - 1], cell / this.cellsPerMetre);
  }

  /** Reads the span between two stations. Everything is NaN if a part of it is unknown. */
  read(from: number, to: number): this {
    const { station, value, integral, stretch } = this;
    const cell = from > 0 ? Math.min(Math.floor(from * this.cellsPerMetre), this.count) : 0;
    const low = this.intervalFrom(this.cells[cell], from);
    const high = this.intervalFrom(low, to);
    if (!(from >= station[low] && to <= station[high + 1] && stretch[low] === stretch[high + 1])) {
      this.mean = this.meanSlope = this.ends = this.endsSlope = NaN;
      return this;
    }
    const lowSlope = (value[low + 1] - value[low]) / (station[low + 1] - station[low]);
    const highSlope = (value[high + 1] - value[high]) / (station[high + 1] - station[high]);
    const intoLow = from - station[low];
    const intoHigh = to - station[high];
    const atFrom = value[low] + lowSlope * intoLow;
    const atTo = value[high] + highSlope * intoHigh;
    const partial = ((value[high] + atTo) * intoHigh - (value[low] + atFrom) * intoLow) / 2;
    this.mean = (integral[high] - integral[low] + partial) / (to - from);
    this.meanSlope = (atTo - atFrom) / (to - from);
    this.ends = (atFrom + atTo) / 2;
    this.endsSlope = (lowSlope + highSlope) / 2;
    return this;
  }

  /** The interval that holds a station, looking onwards from another. */
  private intervalFrom(interval: number, at: number): number {
    while (interval < this.count - 2 && this.station[interval + 1] <= at) interval++;
    return interval;
  }

  /** Where an edge's points stop short of a joint, the feature is interpolated across it. */
  private addLeg(leg: Leg, profile: Profile, isFirst: boolean, isLast: boolean): void {
    const { position, value } = profile;
    const last = position.length - 1;
    const addEnd = (at: number, endsTrack: boolean): void => {
      const goesBeyond = at === 0 ? position[0] < 0 : position[last] > at;
      if (endsTrack || goesBeyond) this.add(leg, at, profileAt(profile, at, false, this.isAngle));
    };
    addEnd(leg.forward ? 0 : leg.length, isFirst);
    for (let step = 0; step <= last; step++) {
      const i = leg.forward ? step : last - step;
      if (position[i] >= 0 && position[i] <= leg.length) this.add(leg, position[i], value[i]);
    }
    addEnd(leg.forward ? leg.length : 0, isLast);
  }

  private add(leg: Leg, edgePosition: number, alongEdge: number): void {
    if (Number.isNaN(alongEdge)) {
      this.isBroken = true;
      return;
    }
    const { station, value, integral, stretch } = this;
    const i = this.count++;
    station[i] = stationAt(leg, edgePosition);
    value[i] = leg.forward ? alongEdge : this.isAngle ? alongEdge + 180 : -alongEdge;
    if (i > 0) {
      const length = station[i] - station[i - 1];
      if (this.isAngle) value[i] = value[i - 1] + wrap180(value[i] - value[i - 1]);
      integral[i] = integral[i - 1] + ((value[i] + value[i - 1]) / 2) * length;
      stretch[i] = stretch[i - 1] + (this.isBroken || length > 2 * FEATURE_RANGE ? 1 : 0);
    } else {
      stretch[0] = 1; // The unused rest of the column is 0, so one point alone makes no interval.
    }
    this.isBroken = false;
  }
}
