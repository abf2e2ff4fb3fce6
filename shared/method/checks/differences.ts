// Turns a check's error into what the map's keepers need: measured less mapped, in the map's unit, seen along the edge.
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import type { MeasuringCheck } from '../../model/edge-survey.ts';

/**
 * `measured` and `error` are the track's, without the body's lean, and in the driving frame. The error of `geometry`
 * is the m that the position lies to the right.
 */
export function mapDifference(
  check: MeasuringCheck,
  { measured, error, alongEdge }: { measured: number; error: number; alongEdge: boolean },
  railDistance: number,
): number {
  const sign = alongEdge ? 1 : -1;
  const [angle, mapped] = [measured * RADIANS_PER_DEGREE, (measured - error) * RADIANS_PER_DEGREE];
  if (check === 'roll') return sign * 1000 * railDistance * (Math.sin(angle) - Math.sin(mapped));
  if (check === 'pitch') return sign * 1000 * (Math.tan(angle) - Math.tan(mapped));
  // Both directions of an edge turn by the same angle.
  return check === 'yaw' ? error : sign * error;
}
