import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { FEATURE_NAMES } from '../../../model/edge.ts';
import { valueNear } from './chain.ts';
import type { MeasuredEdge } from './combine.ts';

/** The surveyed line crosses a gate at less than 60°. A steeper one is noise. */
const LEAST_COSINE = 0.5;

/**
 * The solved points lie on the track, but a little before or behind their gates. This fills `lateral` with where the
 * line crosses each gate, and reads the features there. So joints and balises keep their places along the track.
 */
export function moveOntoGates({ gates, coverage, values }: MeasuredEdge, [toEast, toNorth]: Float64Array[]): void {
  const { count, longitude, latitude, east, north, spacing } = gates;
  const shift = new Float64Array(count);
  const scale = new LocalScale();
  for (let k = 0; k < count; k++) {
    if (coverage[k] > 0) continue;
    const [low, high] = [coverage[k - 1] === 0 ? k - 1 : k, coverage[k + 1] === 0 ? k + 1 : k];
    scale.at(latitude[k]);
    const x = (longitude[high] - longitude[low]) * scale.east + toEast[high] - toEast[low];
    const y = (latitude[high] - latitude[low]) * scale.north + toNorth[high] - toNorth[low];
    const [along, aside] = [x * east[k] + y * north[k], x * north[k] - y * east[k]];
    const slope = along > LEAST_COSINE * Math.hypot(x, y) ? aside / along : 0;
    const ahead = toEast[k] * east[k] + toNorth[k] * north[k];
    values.lateral[k] = toEast[k] * north[k] - toNorth[k] * east[k] - ahead * slope;
    shift[k] = -ahead / spacing;
  }
  for (const name of FEATURE_NAMES) {
    const solved = values[name];
    values[name] = solved.map((value, k) => (Number.isNaN(value) ? NaN : valueNear(solved, k, shift[k])));
  }
}
