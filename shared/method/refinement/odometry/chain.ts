/**
 * The inputs of the process model (equations 1 and 2 of docs/refined-model.md). Row k is the link that leads to node k
 * from the node before, so row 0 is all 0.
 */
export interface Chain {
  length: number;
  /** u, m: the change of the correction, if the odometer is right. */
  change: Float64Array;
  /** d and ℓ, m: the distance run along the x-axis, with its sign and without. */
  advance: Float64Array;
  travel: Float64Array;
  /** e, m²: process noise beyond that of a healthy odometer, as from a slide or a pause. */
  extraVariance: Float64Array;
}

/** The variance (m²) of an unknown correction. As the extra variance of a link, it breaks the chain. */
export const UNKNOWN_VARIANCE = 1e4;

/** The shorter chain that has only the nodes of these fixes. They must be in order. */
export function chainBetween(chain: Chain, fixes: { node: number }[]): Chain {
  const nodes = fixes.map(({ node }) => node);
  const summed = (values: Float64Array): Float64Array => {
    const sums = new Float64Array(nodes.length);
    for (let j = 1; j < nodes.length; j++) for (let k = nodes[j - 1] + 1; k <= nodes[j]; k++) sums[j] += values[k];
    return sums;
  };
  return {
    length: nodes.length,
    change: summed(chain.change),
    advance: summed(chain.advance),
    travel: summed(chain.travel),
    extraVariance: summed(chain.extraVariance),
  };
}
