import type { Chain } from '../odometry/chain.ts';
import type { Measurements } from './filter.ts';
import { smooth, type Solution } from './smoother.ts';

/** A measurement of the correction at one node. */
export interface Fix {
  node: number;
  /** z, m. */
  correction: number;
  /** m². It is r where a fix is made, and R in an `ErrorModel`. */
  variance: number;
}

/** The noise of the process and of the measurements. */
export interface ErrorModel {
  /** q for the link to each node, m² per m. */
  drift: Float64Array;
  fixes: Fix[];
}

/** The smoothed correction at every node. */
export function solve(chain: Chain, { fixes, drift }: ErrorModel): Solution {
  return smooth(chain, drift, measurementsAtNodes(chain.length, fixes));
}

/** A balise may share its node with a fix of the track's shape. The two then give their weighted mean. */
function measurementsAtNodes(length: number, fixes: Fix[]): Measurements {
  const value = new Float64Array(length);
  const variance = new Float64Array(length).fill(Infinity);
  for (const fix of fixes) {
    // The gain is 1 for a node's first fix.
    const gain = 1 / (1 + fix.variance / variance[fix.node]);
    value[fix.node] += gain * (fix.correction - value[fix.node]);
    variance[fix.node] = gain * fix.variance;
  }
  return { value, variance };
}
