// From what a coach's body felt to what the track is like at one point.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import type { Mounting } from './mounting.ts';
import type { RunMovement } from './movements.ts';

/** Per sample, in the driving frame. */
export type TrackAttitude = Record<'roll' | 'pitch' | 'yaw' | 'curvature' | 'speed' | 'acceleration', Float64Array>;

/** m either way, at least, over which a derivative is taken. A shorter step would give mostly noise. */
const SHORTEST_REACH = 8;

/**
 * The body takes the mean cant of its two bogies, and the mean direction between them. Over a spacing L, those means
 * exceed the value at the centre by L² / 8 and L² / 24 times its second derivative. That is taken off again.
 */
export function trackAttitude(
  movement: RunMovement,
  metres: Float64Array,
  { bogieSpacing, odometerScale }: Mounting,
): TrackAttitude {
  const { length } = metres;
  const [roll, pitch, yaw, curvature, speed, acceleration] = [0, 1, 2, 3, 4, 5].map(() => new Float64Array(length));
  const reach = Math.max(SHORTEST_REACH, bogieSpacing / 2);
  const [ofEnds, ofMean] = [bogieSpacing ** 2 / 8, bogieSpacing ** 2 / 24];
  for (let i = 0, low = 0, high = 0; i < length; i++) {
    while (metres[i] - metres[low + 1] >= reach) low++;
    while (high < length - 1 && metres[high] - metres[i] < reach) high++;
    const [behind, before] = [metres[i] - metres[low], metres[high] - metres[i]];
    const isInside = behind >= reach && before >= reach;
    const toLow = isInside ? 2 / (behind * (behind + before)) : 0;
    const toHigh = isInside ? 2 / (before * (behind + before)) : 0;
    roll[i] = sharpened(movement.roll, i, low, high, ofEnds * toLow, ofEnds * toHigh);
    pitch[i] = sharpened(movement.pitch, i, low, high, ofMean * toLow, ofMean * toHigh);
    yaw[i] = sharpened(movement.yaw, i, low, high, ofMean * toLow, ofMean * toHigh);
    // The gyro's curvature is its rate over the recorded speed.
    curvature[i] = odometerScale * sharpened(movement.curvature, i, low, high, ofMean * toLow, ofMean * toHigh);
    if (Number.isNaN(curvature[i]))
      curvature[i] = ((movement.yaw[high] - movement.yaw[low]) * RADIANS_PER_DEGREE) / (behind + before);
    const seconds = movement.seconds[high] - movement.seconds[low];
    speed[i] = Number.isNaN(movement.speed[i]) ? (behind + before) / seconds : movement.speed[i] / odometerScale;
    acceleration[i] = (movement.speed[high] - movement.speed[low]) / seconds || 0;
  }
  return { roll, pitch, yaw, curvature, speed, acceleration };
}

function sharpened(values: number[], i: number, low: number, high: number, toLow: number, toHigh: number): number {
  return values[i] - (toLow * (values[low] - values[i]) + toHigh * (values[high] - values[i]) || 0);
}
