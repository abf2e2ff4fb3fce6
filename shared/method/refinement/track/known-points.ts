import type { FeatureName, Profile } from '../../../model/edge.ts';
import { FEATURE_RANGE, profileAt } from '../../map/profile.ts';
import { type Leg, stationAt, type Trajectory } from '../../matching/trajectory.ts';

/** The points of one feature along a whole trajectory, with their values as seen towards rising stations. */
export interface KnownPoints {
  station: Float64Array;
  /** It is longer than `station`, so that the first interval can be read even if there are no points. */
  value: Float64Array;
  /** As in `RouteGrid`. */
  holesBefore: Int32Array;
}

export function knownPoints({ legs }: Trajectory, name: FeatureName): KnownPoints {
  const capacity = legs.reduce((sum, { edge }) => sum + (edge.features[name]?.position.length ?? 0) + 2, 0);
  const collector = new PointCollector(capacity, name === 'azimuth');
  legs.forEach((leg, i) => {
    const profile = leg.edge.features[name];
    const startsPiece = legs[i - 1]?.piece !== leg.piece;
    const endsPiece = legs[i + 1]?.piece !== leg.piece;
    collector.isInHole ||= startsPiece || !profile?.position.length;
    if (profile?.position.length) collector.addLeg(leg, profile, startsPiece, endsPiece);
  });
  const { station, value, holesBefore, count } = collector;
  return { station: station.subarray(0, count), value, holesBefore };
}

class PointCollector {
  count = 0;
  /** The feature has been unknown since the last point. */
  isInHole = true;
  readonly station: Float64Array;
  readonly value: Float64Array;
  readonly holesBefore: Int32Array;
  private readonly isAzimuth: boolean;

  constructor(capacity: number, isAzimuth: boolean) {
    this.station = new Float64Array(capacity);
    this.value = new Float64Array(capacity);
    this.holesBefore = new Int32Array(capacity);
    this.isAzimuth = isAzimuth;
  }

  addLeg(leg: Leg, profile: Profile, startsPiece: boolean, endsPiece: boolean): void {
    const { position, value } = profile;
    const last = position.length - 1;
    this.addEnd(leg, profile, leg.forward ? 0 : leg.length, startsPiece);
    for (let step = 0; step <= last; step++) {
      const i = leg.forward ? step : last - step;
      if (position[i] >= 0 && position[i] <= leg.length) this.add(leg, position[i], value[i]);
    }
    this.addEnd(leg, profile, leg.forward ? leg.length : 0, endsPiece);
  }

  /** Where an edge's points stop short of a joint, none is added. The feature is interpolated across the joint. */
  private addEnd(leg: Leg, profile: Profile, at: number, endsTrack: boolean): void {
    const { position } = profile;
    const goesBeyond = at === 0 ? position[0] < 0 : position[position.length - 1] > at;
    if (endsTrack || goesBeyond) this.add(leg, at, profileAt(profile, at, false, this.isAzimuth));
  }

  private add(leg: Leg, edgePosition: number, valueAlongEdge: number): void {
    if (Number.isNaN(valueAlongEdge)) {
      this.isInHole = true;
      return;
    }
    const { station, value, holesBefore } = this;
    const i = this.count++;
    const valueAgainstEdge = this.isAzimuth ? valueAlongEdge + 180 : -valueAlongEdge;
    station[i] = stationAt(leg, edgePosition);
    value[i] = leg.forward ? valueAlongEdge : valueAgainstEdge;
    if (i > 0) {
      const followsHole = this.isInHole || station[i] - station[i - 1] > 2 * FEATURE_RANGE;
      holesBefore[i] = holesBefore[i - 1] + (followsHole ? 1 : 0);
    }
    this.isInHole = false;
  }
}
