// The Rauch-Tung-Striebel smoother: equations 5 and 13 of docs/refined-model.md, in the letters of `filter.ts`.
import { type Chain, UNKNOWN_VARIANCE } from '../odometry/chain.ts';
import { AT, filteredStates, type Measurements, STRIDE } from './filter.ts';

/** Per node of a chain, in m and m². */
export interface Solution {
  correction: Float64Array;
  variance: Float64Array;
  /** The jump on the link to the node that would best explain the measurements. Its variance may be infinite. */
  jump: Float64Array;
  jumpVariance: Float64Array;
}

/** The correction at each node, from all measurements before and after it. */
export function smooth(chain: Chain, drift: Float64Array, measured: Measurements): Solution {
  const { length } = chain;
  const filtered = filteredStates(chain, drift, measured);
  const solution = {
    correction: new Float64Array(length),
    variance: new Float64Array(length),
    jump: new Float64Array(length),
    jumpVariance: new Float64Array(length).fill(Infinity),
  };
  // The smoothed state (c, s) and its covariance V at node k. At the last node they are the filter's.
  const last = (length - 1) * STRIDE;
  let c = filtered[last + AT.c];
  let s = filtered[last + AT.s];
  let v11 = filtered[last + AT.p11];
  let v12 = filtered[last + AT.p12];
  let v22 = filtered[last + AT.p22];
  for (let k = length - 1; k >= 0; k--) {
    solution.correction[k] = c;
    solution.variance[k] = v11;
    if (k === 0) break;

    // P is the filter's covariance at node k - 1, and N = F P Fᵀ + Q is its prediction for node k.
    const before = (k - 1) * STRIDE;
    const d = chain.advance[k];
    const p11 = filtered[before + AT.p11];
    const p12 = filtered[before + AT.p12];
    const p22 = filtered[before + AT.p22];
    const fp11 = p11 + d * p12;
    const n12 = p12 + d * p22;
    const n11 = fp11 + d * n12 + filtered[k * STRIDE + AT.q11];
    const n22 = p22 + filtered[k * STRIDE + AT.q22];

    // The smoother's gain is G = P Fᵀ N⁻¹.
    const determinant = n11 * n22 - n12 * n12;
    const g11 = (fp11 * n22 - p12 * n12) / determinant;
    const g12 = (p12 * n11 - fp11 * n12) / determinant;
    const g21 = (n12 * n22 - p22 * n12) / determinant;
    const g22 = (p22 * n11 - n12 * n12) / determinant;

    // Smoothed minus predicted, at node k: Δx = (dc, ds) and ΔP = V - N.
    const dc = c - filtered[before + AT.c] - chain.change[k] - d * filtered[before + AT.s];
    const ds = s - filtered[before + AT.s];
    const dp11 = v11 - n11;
    const dp12 = v12 - n12;
    const dp22 = v22 - n22;

    // The jump is A Δx / (-A ΔP Aᵀ), where A = (a1, a2) is the first row of N⁻¹.
    const a1 = n22 / determinant;
    const a2 = -n12 / determinant;
    const jumpInformation = -(a1 * a1 * dp11 + 2 * a1 * a2 * dp12 + a2 * a2 * dp22);
    if (jumpInformation > 1 / UNKNOWN_VARIANCE) {
      solution.jump[k] = (a1 * dc + a2 * ds) / jumpInformation;
      solution.jumpVariance[k] = 1 / jumpInformation;
    }

    // One node back: x + G Δx, and P + G ΔP Gᵀ.
    c = filtered[before + AT.c] + g11 * dc + g12 * ds;
    s = filtered[before + AT.s] + g21 * dc + g22 * ds;
    v11 = p11 + g11 * (g11 * dp11 + 2 * g12 * dp12) + g12 * g12 * dp22;
    v12 = p12 + g11 * g21 * dp11 + (g11 * g22 + g12 * g21) * dp12 + g12 * g22 * dp22;
    v22 = p22 + g21 * (g21 * dp11 + 2 * g22 * dp12) + g22 * g22 * dp22;
  }
  return solution;
}
