// Equation 19 of docs/refined-model.md. An offset between map and positions is fixed to the Earth. So it shows
// sideways, in a way that changes with the heading. This needs only positions, and serves both methods.
import { wrap180 } from '../../../base/geometry/angles.ts';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import type { MapOffset } from '../../../model/map-settings.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { isTrackEnd } from '../../matching/trajectory.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { facingAt } from '../track/coach.ts';
import { type LinearEstimate, NormalEquations } from './least-squares.ts';
import {
  addReadings,
  learnEarthNoise,
  missesOf,
  robustFit,
  type PositionNoise,
  type PositionReading,
  readingInterval,
  withoutOutliers,
} from './position-errors.ts';

/** The metres by which the positions lie east and north of the map. */
export interface MeasuredOffset extends MapOffset {
  /** m²: the variances of the two, and their covariance. */
  variance: { east: number; north: number; both: number };
}

/** What the distances from the track tell of a run. */
export interface SidewaysErrors {
  /** m to the coach's right. The unknowns are the offset east and north, and the antenna's place to the right. */
  readings: PositionReading[];
  noise: PositionNoise;
  offset: MeasuredOffset;
}

/** The unit vector along the coach's x-axis at a sample's track point. It is NaN at a joint of no length. */
export class CoachAxis {
  east = NaN;
  north = NaN;
  readonly scale = new LocalScale();

  at(run: PlacedRun, sample: number): this {
    const { longitude, latitude } = run.match.trajectory;
    const vertex = run.match.segment[sample];
    const scale = this.scale.at(latitude[vertex]);
    const east = (longitude[vertex + 1] - longitude[vertex]) * scale.east;
    const north = (latitude[vertex + 1] - latitude[vertex]) * scale.north;
    const perMetre = facingAt(run, sample) / Math.sqrt(east * east + north * north);
    this.east = east * perMetre;
    this.north = north * perMetre;
    return this;
  }
}

/** Undefined if too little of the run lies on the map. */
export function measureSideways(run: PlacedRun): SidewaysErrors | undefined {
  const { epochUs, longitude, latitude, length } = run.recording;
  const { trajectory, segment, station } = run.match;
  const interval = readingInterval((epochUs[length - 1] - epochUs[0]) / 1e6, TUNED.mapOffset.interval);
  const all: PositionReading[] = [];
  const axis = new CoachAxis();
  for (let i = 0, dueUs = -Infinity; i < length; i++) {
    if (epochUs[i] <= dueUs || isTrackEnd(trajectory, segment[i], station[i])) continue;
    const { east, north, scale } = axis.at(run, i);
    const eastward = wrap180(longitude[i] - trajectory.longitude[segment[i]]) * scale.east;
    const northward = (latitude[i] - trajectory.latitude[segment[i]]) * scale.north;
    const metres = eastward * north - northward * east;
    if (Number.isNaN(metres)) continue;
    const seconds = (epochUs[i] - epochUs[0]) / 1e6;
    all.push({ seconds, metres, factors: [north, -east, 1], direction: [north, -east, 0], variance: 0 });
    dueUs = epochUs[i] + 1e6 * interval;
  }
  const priorSigmas = [PHYSICAL.offsetSigma, PHYSICAL.offsetSigma, PHYSICAL.antennaSigma];
  const readings = withoutOutliers(largestAgreement(all, priorSigmas), priorSigmas, TUNED.mapOffset.mostOutliers);
  if (readings.length === 0) return undefined;
  const noise = learnEarthNoise(readings, priorSigmas);
  const equations = new NormalEquations(priorSigmas);
  // A line may also be drawn a little to one side for a while. In a curve, that would look like an offset.
  const onLine = readings.map((reading): PositionReading => ({
    ...reading,
    direction: [reading.direction[0], reading.direction[1], 1],
  }));
  addReadings(equations, onLine, { ...noise, following: PHYSICAL.lineSigma ** 2 });
  return { readings, noise, offset: offsetOf(equations.solve()) };
}

/** Most of a log may be dead reckoning that is far off. The readings that agree are sought near the track as well. */
function largestAgreement(readings: PositionReading[], priorSigmas: number[]): PositionReading[] {
  const near = (unknowns: number[]): PositionReading[] => {
    const misses = missesOf(readings, unknowns);
    return readings.filter((_, i) => misses[i] <= TUNED.mapOffset.furthestMiss);
  };
  const nearTrack = near([0, 0, 0]);
  if (nearTrack.length === readings.length) return readings;
  const [fromTrack, fromAll] = [nearTrack, readings].map((start) => near(robustFit(start, priorSigmas)));
  return fromAll.length > fromTrack.length ? fromAll : fromTrack;
}

export function offsetOf({ mean: [east, north], covariance }: LinearEstimate): MeasuredOffset {
  return { east, north, variance: { east: covariance[0][0], north: covariance[1][1], both: covariance[0][1] } };
}

export const NO_OFFSET = { east: 0, north: 0 };

/** The squared distance of an offset from a place, in its standard deviations. */
export function chiSquareFrom({ east, north, variance }: MeasuredOffset, place: MapOffset): number {
  const [x, y] = [east - place.east, north - place.north];
  const determinant = variance.east * variance.north - variance.both ** 2;
  return (x * x * variance.north - 2 * x * y * variance.both + y * y * variance.east) / determinant;
}

/** Whether an offset is beyond the positions' noise, and large enough to matter. */
export function isClearOffset(
  offset: MeasuredOffset | undefined,
  sigmas: number = TUNED.mapOffset.clearSigmas,
): offset is MeasuredOffset {
  if (!offset || Math.hypot(offset.east, offset.north) < TUNED.mapOffset.leastMetres) return false;
  return chiSquareFrom(offset, NO_OFFSET) >= sigmas * sigmas;
}
