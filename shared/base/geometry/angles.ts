export const RADIANS_PER_DEGREE = Math.PI / 180;
export const DEGREES_PER_RADIAN = 180 / Math.PI;

/** An angle in degrees, brought into [-180, 180). */
export function wrap180(degrees: number): number {
  return degrees - 360 * Math.floor((degrees + 180) / 360);
}

/** An angle in degrees, brought into [0, 360). */
export function wrap360(degrees: number): number {
  return degrees - 360 * Math.floor(degrees / 360);
}

/** Whether the two can be coordinates in degrees. NaN cannot. */
export function isInDegrees(longitude: number, latitude: number): boolean {
  return Math.abs(longitude) <= 180 && Math.abs(latitude) <= 90;
}
