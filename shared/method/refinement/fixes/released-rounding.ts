import type { AttitudeComparison } from './comparison.ts';
import { Residuals } from './residuals.ts';

/**
 * A copy in which about `count` evenly spread nodes are compared again.
 * This changes only the rounding of their residuals, and has no part in the model. But the last bits reach the tables,
 * and released results have them this way. Delete this file when the results revision is next raised.
 */
export function withReleasedRounding(comparison: AttitudeComparison, count: number): AttitudeComparison {
  const { model, correction } = comparison;
  const { length } = correction;
  const residuals = new Residuals(length);
  residuals.unbalancedAngle.set(comparison.residuals.unbalancedAngle);
  comparison.residuals.channels.forEach(({ residual, slope }, channel) => {
    residuals.channels[channel].residual.set(residual);
    residuals.channels[channel].slope.set(slope);
  });
  for (let node = 0; node < length; node += Math.ceil(length / count))
    residuals.fill(node, model, node, correction[node]);
  return { ...comparison, residuals };
}
