// Places with a direction, and the curves through them.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../base/geometry/angles.ts';
import { distanceBetween, LocalScale } from '../../base/geometry/ellipsoid.ts';
import { VERTEX_SPACING } from './constants.ts';

export interface Place {
  longitude: number;
  latitude: number;
}

export interface Pose extends Place {
  /** The unit vector of the direction of travel. */
  east: number;
  north: number;
}

const scale = new LocalScale();

export const metresBetween = (a: Place, b: Place): number =>
  distanceBetween(a.longitude, a.latitude, b.longitude, b.latitude);

/** The cosine of the angle between two directions. */
export const alignmentOf = (a: Pose, b: Pose): number => a.east * b.east + a.north * b.north;

/** ° to the right. */
export const turnBetween = (a: Pose, b: Pose): number =>
  wrap180(Math.atan2(a.north * b.east - a.east * b.north, alignmentOf(a, b)) * DEGREES_PER_RADIAN);

export const cosineOf = (degrees: number): number => Math.cos(degrees * RADIANS_PER_DEGREE);

/** A place with the direction of a step, which is given in degrees of longitude and latitude. */
export function poseAt({ longitude, latitude }: Place, degreesEast: number, degreesNorth: number): Pose {
  scale.at(latitude);
  const [east, north] = [degreesEast * scale.east, degreesNorth * scale.north];
  const length = Math.sqrt(east * east + north * north);
  return { longitude, latitude, east: east / length, north: north / length };
}

/**
 * How many m `to` lies ahead of `from`, and to its right. This is measured along the mean of their directions, as a
 * chord runs. So two poses on one arc are not beside each other, however tight it is.
 */
export function offsetBetween(from: Pose, to: Pose, local = scale.at(from.latitude)): { ahead: number; right: number } {
  const x = (to.longitude - from.longitude) * local.east;
  const y = (to.latitude - from.latitude) * local.north;
  const east = from.east + to.east;
  const north = from.north + to.north;
  const length = Math.sqrt(east * east + north * north);
  return { ahead: (x * east + y * north) / length, right: (x * north - y * east) / length };
}

export function movedRight(pose: Pose, metres: number): Pose {
  scale.at(pose.latitude);
  return {
    ...pose,
    longitude: pose.longitude + (metres * pose.north) / scale.east,
    latitude: pose.latitude - (metres * pose.east) / scale.north,
  };
}

/** Evenly spaced poses on a smooth curve through the given ones, without the first and the last. */
export function posesBetween(poses: Pose[]): Pose[] {
  const chords = poses.slice(1).map((pose, i) => metresBetween(poses[i], pose));
  const length = chords.reduce((sum, chord) => sum + chord, 0);
  const steps = Math.round(length / VERTEX_SPACING);
  const between: Pose[] = [];
  for (let step = 1, i = 0, start = 0; step < steps; step++) {
    const station = (length * step) / steps;
    while (start + chords[i] < station) start += chords[i++];
    between.push(onCubic(poses[i], poses[i + 1], chords[i], (station - start) / chords[i]));
  }
  return between;
}

/** The pose at the share `t` of the cubic Hermite curve between two poses that are `chord` m apart. */
function onCubic(a: Pose, b: Pose, chord: number, t: number): Pose {
  scale.at(a.latitude);
  const along = (start: number, end: number, startSlope: number, endSlope: number): [number, number] => {
    const square = 3 * (end - start) - 2 * startSlope - endSlope;
    const cube = 2 * (start - end) + startSlope + endSlope;
    return [start + t * (startSlope + t * (square + t * cube)), startSlope + t * (2 * square + 3 * t * cube)];
  };
  const [perEast, perNorth] = [chord / scale.east, chord / scale.north];
  const [longitude, degreesEast] = along(a.longitude, b.longitude, a.east * perEast, b.east * perEast);
  const [latitude, degreesNorth] = along(a.latitude, b.latitude, a.north * perNorth, b.north * perNorth);
  return poseAt({ longitude, latitude }, degreesEast, degreesNorth);
}
