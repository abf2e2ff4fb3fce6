// What neighbouring samples say of each other, with no map.
import { wrap180 } from '../../base/geometry/angles.ts';
import type { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { LEAP, PAUSE } from './constants.ts';
import type { Positions } from './positions.ts';

export function followsPause(epochUs: Float64Array, sample: number): boolean {
  return sample > 0 && sample < epochUs.length && epochUs[sample] - epochUs[sample - 1] > PAUSE * 1e6;
}

/** Metres between two samples' positions, on the plane that `scale` is set to. */
export function chordBetween({ longitude, latitude }: Positions, scale: LocalScale, i: number, j: number): number {
  const degreesEast = longitude[j] - longitude[i];
  const east = (Math.abs(degreesEast) > 180 ? wrap180(degreesEast) : degreesEast) * scale.east;
  const north = (latitude[j] - latitude[i]) * scale.north;
  return Math.sqrt(east * east + north * north);
}

function isLeap(metres: number, usualMetres: number): boolean {
  return metres > LEAP.factor * usualMetres + LEAP.metres;
}

/** A stray is a sample at which the position leaps away, and straight back. */
export function isStray(positions: Positions, scale: LocalScale, sample: number): boolean {
  const { epochUs, length } = positions;
  if (sample === 0 || sample === length - 1) return false;
  const direct = chordBetween(positions, scale, sample - 1, sample + 1);
  const away = chordBetween(positions, scale, sample - 1, sample);
  if (!isLeap(away, direct) || followsPause(epochUs, sample) || followsPause(epochUs, sample + 1)) return false;
  // At a reversal the neighbours are close together too, but the step before is no shorter.
  return sample < 2 || isLeap(away, chordBetween(positions, scale, sample - 2, sample - 1));
}

/** The first and last sample to rely on. An end that a pause or a leap cuts off may be from anywhere. */
export function withoutStrayEnds(positions: Positions, scale: LocalScale): [number, number] {
  const { epochUs, length } = positions;
  const isCutOff = (end: number, inward: number): boolean => {
    const [next, afterNext] = [end + inward, end + 2 * inward];
    // The step further in shows what is usual, unless it is a pause or the run is too short to have one.
    if (length < 4 || followsPause(epochUs, Math.max(next, afterNext))) return false;
    const usual = chordBetween(positions, scale, next, afterNext);
    return followsPause(epochUs, Math.max(end, next)) || isLeap(chordBetween(positions, scale, end, next), usual);
  };
  return [isCutOff(0, 1) ? 1 : 0, isCutOff(length - 1, -1) ? length - 2 : length - 1];
}
