import { TUNED } from '../constants.ts';
import type { AttitudeComparison } from './comparison.ts';
import { Residuals } from './residuals.ts';

const [HERE, AHEAD] = [0, 1];

/**
 * Whether the map's features are far from linear over a few metres, as in a map that was measured and not designed.
 * The test predicts each channel a few metres ahead from its slope, and compares that with the map's value there.
 */
export function isMapRough({ model, correction, noise }: AttitudeComparison): boolean {
  const { distance, nodes, missedShare, missedSigmas } = TUNED.roughness;
  const { length } = model.nodes;
  const pair = new Residuals(2);
  // Per channel, in its σ.
  const sums = noise.map(() => ({ predicted: 0, missed: 0, count: 0 }));
  for (let node = 0; node < length; node += Math.ceil(length / nodes)) {
    pair.fill(HERE, model, node, correction[node]);
    pair.fill(AHEAD, model, node, correction[node] + distance);
    pair.channels.forEach(({ residual, slope }, channel) => {
      const { sigma } = noise[channel];
      const predicted = (slope[HERE] * distance) / sigma;
      const missed = (residual[HERE] - residual[AHEAD]) / sigma - predicted;
      if (Number.isNaN(missed)) return;
      sums[channel].predicted += Math.abs(predicted);
      sums[channel].missed += Math.abs(missed);
      sums[channel].count++;
    });
  }
  return sums.some(({ predicted, missed, count }) => missed > missedShare * predicted && missed > missedSigmas * count);
}
