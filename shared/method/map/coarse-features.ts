import { DEGREES_PER_RADIAN, wrap180, wrap360 } from '../../base/geometry/angles.ts';
import { directionBetween, lengthOf } from '../../base/geometry/polyline.ts';
import type { Edge } from '../../model/edge.ts';

/** Metres of line in one estimate. A vertex that is half a metre off then moves the azimuth by 0.3°. */
const WINDOW = 100;

/** On a shorter edge (m), the vertices' errors swamp direction and curvature. */
const SHORTEST_EDGE = 40;

/** A greater turn (°) between the halves of a window is a corner, or a curve that its mean does not describe. */
const SHARPEST_BEND = 20;

/** Metres between estimates, at most. */
export const COARSE_STEP = 25;

/**
 * Azimuth and curvature as means over a long stretch. A close fit would follow the errors of single vertices,
 * and through three of them it is always perfect. Heights of such a line give no gradient.
 */
export function featuresFromCoarseLine(edge: Edge): Edge['features'] {
  const length = lengthOf(edge);
  if (length < SHORTEST_EDGE) return {};
  const count = Math.ceil(length / COARSE_STEP) + 1;
  const all = new Float64Array(3 * count);
  const [position, azimuth, curvature] = [0, 1, 2].map((place) => all.subarray(place * count, (place + 1) * count));
  const half = Math.min(WINDOW, length) / 2;
  const azimuthFrom = (from: number): number =>
    Math.atan2(...directionBetween(edge, from, from + half)) * DEGREES_PER_RADIAN;
  for (let i = 0; i < count; i++) {
    position[i] = (length * i) / (count - 1);
    const middle = Math.min(Math.max(position[i], half), length - half);
    const behind = azimuthFrom(middle - half);
    const turn = wrap180(azimuthFrom(middle) - behind);
    const degreesPerMetre = Math.abs(turn) <= SHARPEST_BEND ? turn / half : NaN;
    azimuth[i] = wrap360(behind + degreesPerMetre * (position[i] - middle + half / 2));
    curvature[i] = degreesPerMetre / DEGREES_PER_RADIAN;
  }
  return { azimuth: { position, value: azimuth }, curvature: { position, value: curvature } };
}
