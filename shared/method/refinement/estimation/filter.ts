// The Kalman filter: equations 1, 2, 4 and 10 of docs/refined-model.md, with the 2 × 2 matrices written out.
// The state is x = (c, s): the correction in m, and the error of the odometer's scale. Its covariance is P.
import { TUNED } from '../constants.ts';
import { type Chain, UNKNOWN_VARIANCE } from '../odometry/chain.ts';

/** Per node of a chain: the measured correction z (m), and its variance R (m²). R is infinite where there is none. */
export interface Measurements {
  value: Float64Array;
  variance: Float64Array;
}

/** The layout of one node in `filteredStates`: x and P after the update, and the process noise Q of the link to it. */
export const AT = { c: 0, s: 1, p11: 2, p12: 3, p22: 4, q11: 5, q22: 6 } as const;
export const STRIDE = 7;

/** A product within this range, and its inverse, can take one more factor without leaving the range of a double. */
const LARGEST_PRODUCT = 1e100;

/** `drift` is q for each link: the m² by which the odometer's variance grows per metre. */
export function filteredStates(chain: Chain, drift: Float64Array, measured: Measurements): Float64Array {
  const states = new Float64Array(chain.length * STRIDE);
  runFilter(chain, drift, measured, states);
  return states;
}

/** The logarithm of the measurements' likelihood, up to a constant. */
export function logLikelihood(chain: Chain, drift: Float64Array, measured: Measurements): number {
  return runFilter(chain, drift, measured, undefined);
}

/** The innovation y of each node's measurement, and its variance S. The first node has none, and gets 0. */
export function innovations(chain: Chain, drift: Float64Array, measured: Measurements): Measurements {
  const states = filteredStates(chain, drift, measured);
  const [value, variance] = [new Float64Array(chain.length), new Float64Array(chain.length)];
  for (let k = 1; k < chain.length; k++) {
    const [before, d] = [(k - 1) * STRIDE, chain.advance[k]];
    value[k] = measured.value[k] - states[before + AT.c] - chain.change[k] - d * states[before + AT.s];
    const carried = states[before + AT.p11] + d * (2 * states[before + AT.p12] + d * states[before + AT.p22]);
    variance[k] = carried + states[k * STRIDE + AT.q11] + measured.variance[k];
  }
  return { value, variance };
}

/** Fills `states` if they are given. Otherwise it returns the log-likelihood. */
function runFilter(chain: Chain, drift: Float64Array, measured: Measurements, states?: Float64Array): number {
  const { initialScaleSigma, wanderLength } = TUNED.filter;
  let c = 0;
  let s = 0;
  let p11 = UNKNOWN_VARIANCE;
  let p12 = 0;
  let p22 = initialScaleSigma ** 2;
  // A logarithm is slow. So the inverse densities are multiplied, and only now and then added to the sum.
  let logSum = 0;
  let product = 1;
  for (let k = 0; k < chain.length; k++) {
    // Predict: x = F x + u and P = F P Fᵀ + Q, with F = [1 d; 0 1].
    const d = chain.advance[k];
    const driftVariance = drift[k] * chain.travel[k];
    const q22 = driftVariance / (wanderLength * wanderLength);
    const q11 = driftVariance + chain.extraVariance[k] + (q22 * d * d) / 3;
    c += chain.change[k] + s * d;
    p11 += d * (2 * p12 + d * p22) + q11;
    p12 += d * p22;
    p22 += q22;

    // Update: x = x + K y and P = (I - K H) P, with H = [1 0] and so K = (p11, p12) / S.
    const r = measured.variance[k];
    if (r < Infinity) {
      const innovation = measured.value[k] - c;
      const innovationVariance = p11 + r;
      if (!states) product *= inverseDensity(innovation, innovationVariance);
      if (!(product > 1 / LARGEST_PRODUCT && product < LARGEST_PRODUCT)) {
        logSum -= Math.log(product);
        product = 1;
      }
      c += (p11 / innovationVariance) * innovation;
      s += (p12 / innovationVariance) * innovation;
      p22 -= (p12 * p12) / innovationVariance;
      p12 *= r / innovationVariance;
      p11 *= r / innovationVariance;
    }

    if (!states) continue;
    const row = k * STRIDE;
    states[row + AT.c] = c;
    states[row + AT.s] = s;
    states[row + AT.p11] = p11;
    states[row + AT.p12] = p12;
    states[row + AT.p22] = p22;
    states[row + AT.q11] = q11;
    states[row + AT.q22] = q22;
  }
  return logSum - Math.log(product);
}

/**
 * One over the density of Student's t with 7 degrees of freedom, up to a constant. Its heavy tails keep one faulty fix
 * from setting the noise. The power is (7 + 1) / 2 = 4, which needs no slow call of `Math.pow`.
 */
function inverseDensity(innovation: number, variance: number): number {
  const base = 1 + (innovation * innovation) / (7 * variance);
  return Math.sqrt(variance) * base * base * base * base;
}
