// The equations of the SBB report, with its numbers. Angles are in degrees, and signs are those of docs/method.md.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';

/**
 * Equation 1: how far the coach's yaw differs from the track's azimuth at its rear bogie, since the coach is a chord
 * of the curve. `curvature` (1/m) is seen along the coach's x-axis, and `bogieDistance` is in m.
 */
export function chordAngle(curvature: number, bogieDistance: number): number {
  return bogieDistance === 0 ? 0 : arcsine((curvature * bogieDistance) / 2);
}

/** Equation 2: the roll on a cant (mm) between rails that are `railDistance` (m) apart. */
export function rollFromCant(cant: number, railDistance: number): number {
  return arcsine(cant / (railDistance * 1000));
}

/** Equation 3: the pitch on a gradient (‰). */
export function pitchFromGradient(gradient: number): number {
  return Math.atan(gradient / 1000) * DEGREES_PER_RADIAN;
}

/** Equation 5: the population standard deviation about `mean`. About 0, it is the RMS of equation 13. */
export function sigmaAround(errors: Float64Array, mean: number): number {
  let squares = 0;
  for (let i = 0; i < errors.length; i++) squares += (errors[i] - mean) * (errors[i] - mean);
  return Math.sqrt(squares / errors.length);
}

/** Equation 8: the curvature (1/m) that a yaw rate (°/s about the body's z-axis) means at a speed (m/s). */
export function curvatureFromYawRate(yawRate: number, roll: number, speed: number): number {
  return (Math.cos(roll * RADIANS_PER_DEGREE) * yawRate * RADIANS_PER_DEGREE) / Math.abs(speed);
}

/** Equation 10: the metres that the odometer counts between two samples, from their speeds (m/s). */
export function odometerDistance(speedBefore: number, speed: number, seconds: number): number {
  return ((speed + speedBefore) / 2) * seconds;
}

/** A wheel measures along the slope, and the map in plan. An unknown gradient (‰) counts as level. */
export function horizontalShare(gradient: number): number {
  return Number.isNaN(gradient) ? 1 : 1 / Math.sqrt(1 + (gradient / 1000) ** 2);
}

/** Equation 11: the odometer's metres between two samples, minus those between their track points. */
export function longitudinalError(odometer: number, kilometrageBefore: number, kilometrage: number): number {
  return odometer - (kilometrage - kilometrageBefore);
}

/** A term of equation 14: an error that reaches its threshold adds its check's value to `integrity`. NaN does not. */
export function isViolation(error: number, threshold: number): boolean {
  return Math.abs(error) >= threshold;
}

/** An impossible map value gives ±90°, and so fails its check instead of skipping it. */
function arcsine(sine: number): number {
  return Math.asin(sine > 1 ? 1 : sine < -1 ? -1 : sine) * DEGREES_PER_RADIAN;
}
