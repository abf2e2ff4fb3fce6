// A Kalman filter and a Rauch-Tung-Striebel smoother with two states: the correction (m) and the odometer's scale error.
import { BROKEN, type Links } from './links.ts';

/** Per place of a chain: what was measured there (m), and its variance (m²), which is infinite where nothing was. */
export interface Measurements {
  value: Float64Array;
  variance: Float64Array;
}

export interface Solution {
  correction: Float64Array;
  variance: Float64Array;
  /** The jump (m) on the link to each place that would best explain the measurements, and its variance. */
  jump: Float64Array;
  jumpVariance: Float64Array;
}

/** The scale starts from the INS's, but so loosely that the INS has no say in the result. */
const SCALE_VARIANCE = 0.01 ** 2;

/** Beyond this many metres, the slow wander of the scale outweighs the odometer's quick errors. */
const WANDER_LENGTH = 3000;

/** One more factor cannot take this beyond the range of a double. */
const LARGEST_PRODUCT = 1e100;

/** Per place, the filter keeps: both states, their covariance, and the noise that the link to it added to each. */
const [CORRECTION, SCALE, VARIANCE, COVARIANCE, SCALE_SPREAD, ADDED, SCALE_ADDED] = [0, 1, 2, 3, 4, 5, 6];
const STRIDE = 7;

/**
 * Runs the filter forwards. On the way to each place, the odometer's error grows by `drift` m² per metre.
 * Fills `kept`, or else returns the logarithm of the measurements' likelihood, up to a constant.
 */
export function filter(links: Links, drift: Float64Array, measured: Measurements, kept?: Float64Array): number {
  let correction = 0;
  let scale = 0;
  let variance = BROKEN;
  let covariance = 0;
  let scaleSpread = SCALE_VARIANCE;
  let score = 0;
  let unlikelihood = 1;
  for (let k = 0; k < links.length; k++) {
    const advance = links.advance[k];
    const drifted = drift[k] * links.travel[k];
    const scaleAdded = drifted / (WANDER_LENGTH * WANDER_LENGTH);
    const added = drifted + links.doubt[k] + (scaleAdded * advance * advance) / 3;
    correction += links.change[k] + scale * advance;
    variance += advance * (2 * covariance + advance * scaleSpread) + added;
    covariance += advance * scaleSpread;
    scaleSpread += scaleAdded;
    if (measured.variance[k] < Infinity) {
      const surprise = measured.value[k] - correction;
      const total = variance + measured.variance[k];
      if (!kept) unlikelihood *= inverseLikelihood(surprise, total);
      // A logarithm is slow, so it is taken of many factors at once.
      if (!(unlikelihood > 1 / LARGEST_PRODUCT && unlikelihood < LARGEST_PRODUCT)) {
        score -= Math.log(unlikelihood);
        unlikelihood = 1;
      }
      correction += (variance / total) * surprise;
      scale += (covariance / total) * surprise;
      scaleSpread -= (covariance * covariance) / total;
      covariance *= measured.variance[k] / total;
      variance *= measured.variance[k] / total;
    }
    if (!kept) continue;
    const at = k * STRIDE;
    kept[at + CORRECTION] = correction;
    kept[at + SCALE] = scale;
    kept[at + VARIANCE] = variance;
    kept[at + COVARIANCE] = covariance;
    kept[at + SCALE_SPREAD] = scaleSpread;
    kept[at + ADDED] = added;
    kept[at + SCALE_ADDED] = scaleAdded;
  }
  return score - Math.log(unlikelihood);
}

/** By Student's distribution with 7 degrees of freedom, so that one fault does not set the noise. */
function inverseLikelihood(surprise: number, variance: number): number {
  const base = 1 + (surprise * surprise) / (7 * variance);
  return Math.sqrt(variance) * base * base * base * base;
}

/** The correction at each place, from all measurements before and after it. */
export function smooth(links: Links, drift: Float64Array, measured: Measurements): Solution {
  const { length } = links;
  const kept = new Float64Array(length * STRIDE);
  filter(links, drift, measured, kept);
  const solution = {
    correction: new Float64Array(length),
    variance: new Float64Array(length),
    jump: new Float64Array(length),
    jumpVariance: new Float64Array(length).fill(Infinity),
  };
  const last = (length - 1) * STRIDE;
  let correction = kept[last + CORRECTION];
  let scale = kept[last + SCALE];
  let variance = kept[last + VARIANCE];
  let covariance = kept[last + COVARIANCE];
  let scaleSpread = kept[last + SCALE_SPREAD];
  for (let k = length - 1; k >= 0; k--) {
    solution.correction[k] = correction;
    solution.variance[k] = variance;
    if (k === 0) break;
    // P is the filter's covariance at the place before, N its prediction for this place, and G the smoother's gain.
    const at = (k - 1) * STRIDE;
    const advance = links.advance[k];
    const p11 = kept[at + VARIANCE];
    const p12 = kept[at + COVARIANCE];
    const p22 = kept[at + SCALE_SPREAD];
    const carried = p11 + advance * p12;
    const n12 = p12 + advance * p22;
    const n11 = carried + advance * n12 + kept[at + STRIDE + ADDED];
    const n22 = p22 + kept[at + STRIDE + SCALE_ADDED];
    const determinant = n11 * n22 - n12 * n12;
    const g11 = (carried * n22 - p12 * n12) / determinant;
    const g12 = (p12 * n11 - carried * n12) / determinant;
    const g21 = (n12 * n22 - p22 * n12) / determinant;
    const g22 = (p22 * n11 - n12 * n12) / determinant;
    const correctionGap = correction - kept[at + CORRECTION] - links.change[k] - advance * kept[at + SCALE];
    const scaleGap = scale - kept[at + SCALE];
    const d11 = variance - n11;
    const d12 = covariance - n12;
    const d22 = scaleSpread - n22;
    // The first row of N's inverse turns the gaps into the evidence for a jump, and into that evidence's variance.
    const i11 = n22 / determinant;
    const i12 = -n12 / determinant;
    const information = -(i11 * i11 * d11 + 2 * i11 * i12 * d12 + i12 * i12 * d22);
    if (information > 1 / BROKEN) {
      solution.jump[k] = (i11 * correctionGap + i12 * scaleGap) / information;
      solution.jumpVariance[k] = 1 / information;
    }
    correction = kept[at + CORRECTION] + g11 * correctionGap + g12 * scaleGap;
    scale = kept[at + SCALE] + g21 * correctionGap + g22 * scaleGap;
    variance = p11 + g11 * (g11 * d11 + 2 * g12 * d12) + g12 * g12 * d22;
    covariance = p12 + g11 * g21 * d11 + (g11 * g22 + g12 * g21) * d12 + g12 * g22 * d22;
    scaleSpread = p22 + g21 * (g21 * d11 + 2 * g22 * d12) + g22 * g22 * d22;
  }
  return solution;
}
