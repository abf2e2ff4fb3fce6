// Finds how far each pass's position was ahead of the others', from its wheel and from its yaw in curves.
// With that, a fault of the position shows in both directions, and not only to the side.
import { DEGREES_PER_RADIAN } from '../../../base/geometry/angles.ts';
import { PHYSICAL } from '../../../method/refinement/constants.ts';
import { NOISE, OUTLIERS } from '../constants.ts';
import type { Pass, PassedEdge } from '../passes/store.ts';
import { fadingWeights, loadOf, solveChain } from './chain.ts';
import type { PositionScatter } from './noise.ts';
import type { MedianPass } from './reference.ts';

/** m². The last gate of one edge is the first of the next. */
const SAME_GATE_VARIANCE = 1e-4;

/** m². Where the wheel is disputed the position may have jumped, so the step says next to nothing. */
const JUMP_VARIANCE = 25;

/** A yaw that gives a larger shift (m) is itself at fault. */
const LARGEST_SHIFT = 30;

/** Fills `ahead` of a movement's passes. It is NaN where the position is at fault. */
export function alignMovement(passes: Pass[], medians: Map<PassedEdge, MedianPass>, scatters: PositionScatter[]): void {
  const length = passes.reduce((sum, { count }) => sum + count, 0);
  const [levelWeight, stepWeight, level, step, aside, metres, sigma] = [0, 1, 2, 3, 4, 5, 6].map(
    () => new Float64Array(length),
  );
  let row = 0;
  passes.forEach((pass, p) => {
    const { first, count, sense, edge } = pass;
    const scatter = scatters[pass.receiver];
    const { spacing } = edge.gates;
    const median = medians.get(edge) as MedianPass;
    const fading = fadingWeights(spacing, scatter.memory);
    const yawWeight = spacing / (NOISE.reckoningMemory * scatter.yawSigma ** 2);
    const withoutWheel = pass.wheel.every(Number.isNaN) ? fading.step / scatter.sigma ** 2 : 1 / JUMP_VARIANCE;
    for (let j = 0; j < count; j++, row++) {
      const i = sense > 0 ? j : count - 1 - j;
      // A position that is ahead gives the yaw of a place further back.
      const turn = median.curvature[first + i] * DEGREES_PER_RADIAN;
      const byYaw = (sense * (median.yaw[first + i] - pass.yaw[i])) / turn;
      const weight = Math.abs(byYaw) < LARGEST_SHIFT ? yawWeight * turn * turn : 0;
      levelWeight[row] = weight + fading.level / scatter.sigma ** 2;
      level[row] = (weight * byYaw) / levelWeight[row] || 0;
      aside[row] = pass.lateral[i] - median.lateral[first + i];
      metres[row] = spacing;
      sigma[row] = scatter.sigma;

      const interval = sense > 0 ? i : i - 1;
      step[row] = j < count - 1 ? median.wheel[first + interval] - pass.wheel[interval] : 0;
      stepWeight[row] = Number.isNaN(step[row]) ? withoutWheel : 1 / (scatter.wheelDrift * spacing);
    }
    stepWeight[row - 1] = leadsInto(pass, passes[p + 1]) ? 1 / SAME_GATE_VARIANCE : 1 / JUMP_VARIANCE;
  });
  const chain = { levelWeight, stepWeight };
  const ahead = loadOf(chain, level, step);
  solveChain(chain, [ahead]);

  const isFaulty = faultsOf(ahead, aside, metres, sigma);
  row = 0;
  for (const pass of passes) {
    for (let j = 0; j < pass.count; j++, row++)
      pass.ahead[pass.sense > 0 ? j : pass.count - 1 - j] =
        isFaulty[row] || Number.isNaN(aside[row]) ? NaN : pass.sense * ahead[row];
  }
}

function leadsInto(pass: Pass, next: Pass | undefined): boolean {
  const reaches = ({ first, count, edge }: Pass, isLastGate: boolean): boolean =>
    isLastGate ? first + count === edge.gates.count : first === 0;
  return next !== undefined && reaches(pass, pass.sense > 0) && reaches(next, next.sense < 0);
}

/** A drift begins and ends gently, so a fault takes in its fringes. */
function faultsOf(ahead: Float64Array, aside: Float64Array, metres: Float64Array, sigma: Float64Array): Uint8Array {
  const { faultSigmas, fringeSigmas, longestFringe, alignmentSigma } = OUTLIERS;
  const sigmas = ahead.map((own, row) =>
    Math.sqrt(own ** 2 / (sigma[row] ** 2 + alignmentSigma ** 2) + (aside[row] / sigma[row]) ** 2),
  );
  const isFaulty = new Uint8Array(ahead.length);
  for (const direction of [1, -1]) {
    let left = 0;
    for (let row = direction > 0 ? 0 : ahead.length - 1; row >= 0 && row < ahead.length; row += direction) {
      // Passes that are nearer than another track can be only disagree. That belongs in the uncertainty.
      const isFar = ahead[row] ** 2 + aside[row] ** 2 > PHYSICAL.leastSidestep ** 2;
      if (sigmas[row] > faultSigmas && isFar) left = longestFringe;
      else left = sigmas[row] > fringeSigmas ? left - metres[row] : 0;
      if (left > 0) isFaulty[row] = 1;
    }
  }
  return isFaulty;
}
