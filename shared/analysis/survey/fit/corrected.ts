// What one pass says of the track, once its vehicle's calibration and springs are taken out.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { balancingAngle } from '../../../method/refinement/track/coach.ts';
import type { FeatureName } from '../../../model/edge.ts';
import type { Pass, StoredPass } from '../passes/store.ts';
import { alignedValue, type PlaceFits } from './place-readings.ts';
import type { MedianPass } from './reference.ts';

/** In the map's units. Every value is NaN where the position is at fault. */
export interface CorrectedPass extends StoredPass, Record<FeatureName | 'lateral', Float32Array> {
  raw: Pass;
}

export function correctedPass(raw: Pass, median: MedianPass, fits: PlaceFits, railDistance: number): CorrectedPass {
  const { source, date, edge, first, count, sense, facing, receiver, offset } = raw;
  const [rollOffset, lean] = fits.roll.mean.slice(2 * source.vehicle);
  const [pitchOffset, squat] = fits.pitch.mean.slice(2 * source.vehicle);
  const side = fits.side.mean[source.vehicle];
  const all = new Float32Array(5 * count).fill(NaN);
  const [lateral, cant, gradient, azimuth, curvature] = [0, 1, 2, 3, 4].map((j) =>
    all.subarray(j * count, (j + 1) * count),
  );
  for (let i = 0, k = first; i < count; i++, k++) {
    if (Number.isNaN(raw.ahead[i])) continue;
    const leaning = lean * balancingAngle(raw.speed[i], median.curvature[k]);
    const roll = (alignedValue(raw, raw.roll, k) - facing * rollOffset + leaning) / (1 + lean);
    const pitch = alignedValue(raw, raw.pitch, k) - facing * pitchOffset - squat * raw.acceleration[i];
    lateral[i] = raw.lateral[i] - facing * side;
    cant[i] = 1000 * railDistance * Math.sin(roll * RADIANS_PER_DEGREE);
    gradient[i] = 1000 * Math.tan(pitch * RADIANS_PER_DEGREE);
    azimuth[i] = alignedValue(raw, raw.yaw, k);
    curvature[i] = alignedValue(raw, raw.curvature, k);
  }
  return {
    source,
    date,
    edge,
    first,
    count,
    sense,
    facing,
    receiver,
    offset,
    raw,
    lateral,
    cant,
    gradient,
    azimuth,
    curvature,
  };
}
