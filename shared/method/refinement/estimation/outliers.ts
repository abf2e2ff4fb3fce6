// Equations 12 and 13 of docs/refined-model.md.
import { TUNED } from '../constants.ts';
import type { Chain } from '../odometry/chain.ts';
import type { Measurements } from './filter.ts';
import { smooth } from './smoother.ts';

/** A jump is spread over at least so many metres, so that a link at a standstill gets a finite drift. */
const SHORTEST_LINK = 1;

/**
 * Tests each fix against all the others, and each link for a jump between the fixes before it and after it.
 * Such a jump is a slide of the wheel that the INS followed. Outliers are kept, but with a larger variance.
 * `fixChain` has one node for each fix. The result is q for the link to each fix, and R for each fix.
 */
export function inflateOutliers(
  fixChain: Chain,
  usualDrift: number,
  measured: Measurements,
): { drift: Float64Array; variance: Float64Array } {
  const { fixSigmas, linkSigmas, blameMargin, neighbours, extraInflation, mostRounds } = TUNED.outliers;
  const [fixLimit, linkLimit] = [fixSigmas ** 2, linkSigmas ** 2];
  const { value } = measured;
  const variance = measured.variance.slice();
  const drift = new Float64Array(fixChain.length).fill(usualDrift);
  for (let round = 0, hasOutliers = true; round < mostRounds && hasOutliers; round++) {
    const smoothed = smooth(fixChain, drift, { value, variance });
    // Both statistics are χ² with one degree of freedom.
    const ofFix = value.map((z, j) => (z - smoothed.correction[j]) ** 2 / (variance[j] - smoothed.variance[j]) || 0);
    const ofLink = smoothed.jump.map((jump, j) => (jump * jump) / smoothed.jumpVariance[j]);
    hasOutliers = false;
    for (let j = 0; j < fixChain.length; j++) {
      if (ofFix[j] <= fixLimit && ofLink[j] <= linkLimit) continue;
      hasOutliers = true;
      // One fault raises the statistics of its neighbours too. Only those near the highest could be its cause.
      const [from, to] = [Math.max(0, j - neighbours), j + neighbours + 1];
      const blamedAbove = Math.max(...ofFix.subarray(from, to), ...ofLink.subarray(from, to)) - blameMargin;
      if (ofFix[j] > Math.max(fixLimit, blamedAbove)) variance[j] *= (extraInflation * ofFix[j]) / fixLimit;
      if (ofLink[j] > Math.max(linkLimit, blamedAbove))
        drift[j] += (smoothed.jump[j] * smoothed.jump[j]) / Math.max(fixChain.travel[j], SHORTEST_LINK);
    }
  }
  return { drift, variance };
}
