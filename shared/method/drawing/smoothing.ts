// Fits a smooth line to the samples of a move, by local quadratic regression (LOESS).
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { FIT, VERTEX_SPACING } from './constants.ts';
import type { Fixes } from './moves.ts';
import { type Pose, poseAt } from './pose.ts';

/** A parabola needs three samples, and one more shows that they are no scatter. */
const FEWEST_SAMPLES = 4;

/** The window reaches this many times as far as the furthest sample that it needs, so that this has some weight. */
const WINDOW_MARGIN = 1.2;

/** Evenly spaced poses from the first sample to the last, each with a sample near it. Empty if there are too few. */
export function smoothed(fixes: Fixes, samples: number[], noise: number): { pose: Pose; sample: number }[] {
  if (samples.length < FEWEST_SAMPLES) return [];
  const longitude = samples.map((i) => fixes.longitude[i]);
  const latitude = samples.map((i) => fixes.latitude[i]);
  const stations = [0];
  for (let k = 1; k < samples.length; k++)
    stations.push(stations[k - 1] + distanceBetween(longitude[k - 1], latitude[k - 1], longitude[k], latitude[k]));
  const length = stations[samples.length - 1];
  const steps = Math.round(length / VERTEX_SPACING);
  const needed = Math.min(FIT.samples, samples.length);
  const leastReach = Math.min(FIT.metres + FIT.perNoise * noise, FIT.mostMetres);

  let nearest = 0; // the first of the `needed` nearest samples
  return Array.from({ length: steps + 1 }, (_, step) => {
    const station = (length * step) / steps;
    while (stations[nearest + needed] - station < station - stations[nearest]) nearest++;
    const furthest = Math.max(station - stations[nearest], stations[nearest + needed - 1] - station);
    const reach = Math.max(leastReach, WINDOW_MARGIN * furthest);
    let first = nearest;
    while (stations[first - 1] > station - reach) first--;
    const weights = parabolaWeights(stations, first, station, reach);
    // Sums of differences from one sample keep their precision.
    let [east, north, slopeEast, slopeNorth] = [0, 0, 0, 0];
    for (let k = 0; k < weights.value.length; k++) {
      const x = longitude[first + k] - longitude[first];
      const y = latitude[first + k] - latitude[first];
      east += weights.value[k] * x;
      north += weights.value[k] * y;
      slopeEast += weights.slope[k] * x;
      slopeNorth += weights.slope[k] * y;
    }
    const place = { longitude: longitude[first] + east, latitude: latitude[first] + north };
    return { pose: poseAt(place, slopeEast, slopeNorth), sample: samples[nearest + (needed >> 1)] };
  });
}

/** What each sample from `first` on adds to the value and to the slope, at `station`, of the parabola that fits best. */
function parabolaWeights(
  stations: number[],
  first: number,
  station: number,
  reach: number,
): Record<'value' | 'slope', number[]> {
  const value: number[] = [];
  const slope: number[] = [];
  let [m0, m1, m2, m3, m4] = [0, 0, 0, 0, 0]; // the weighted sums of the powers of u
  for (let k = first; stations[k] < station + reach; k++) {
    const u = (stations[k] - station) / reach;
    const weight = (1 - u * u) * (1 - u * u);
    value.push(weight);
    m0 += weight;
    m1 += weight * u;
    m2 += weight * u * u;
    m3 += weight * u * u * u;
    m4 += weight * u * u * u * u;
  }
  // The cofactors of the normal equations give the first two rows of their inverse.
  const [c00, c01, c02] = [m2 * m4 - m3 * m3, m2 * m3 - m1 * m4, m1 * m3 - m2 * m2];
  const [c11, c12] = [m0 * m4 - m2 * m2, m1 * m2 - m0 * m3];
  const determinant = m0 * c00 + m1 * c01 + m2 * c02;
  for (let k = 0; k < value.length; k++) {
    const u = (stations[first + k] - station) / reach;
    const weight = value[k] / determinant;
    value[k] = weight * (c00 + u * (c01 + u * c02));
    slope.push(weight * (c01 + u * (c11 + u * c12)));
  }
  return { value, slope };
}
