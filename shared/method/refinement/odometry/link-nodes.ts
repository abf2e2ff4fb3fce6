import { medianOf, spreadOf } from '../../../base/robust.ts';
import { TUNED } from '../constants.ts';
import { type Chain, UNKNOWN_VARIANCE } from './chain.ts';
import type { FilterNodes } from './nodes.ts';
import { shareOfIns } from './slides.ts';

/** The chain of all nodes, as the odometer links them. */
export interface Odometry extends Chain {
  /** s₀: the INS's metres per metre of the wheel. It is only a first guess, and the filter estimates its error. */
  scale: number;
  /** σ_step, m: the usual difference between the wheel's step and the INS's. */
  stepSigma: number;
}

export function linkNodes(nodes: FilterNodes): Odometry {
  const { length, wheelStep, insStep, samplingSigma } = nodes;
  const scale = guessScale(nodes);
  const column = (): Float64Array => new Float64Array(length);
  const [advance, travel, change, extraVariance] = [column(), column(), column(), column()];
  for (let k = 0; k < length; k++) {
    advance[k] = scale * wheelStep[k];
    travel[k] = Math.abs(advance[k]);
    change[k] = advance[k] - insStep[k];
    extraVariance[k] = Math.min(samplingSigma[k] * samplingSigma[k], UNKNOWN_VARIANCE);
  }
  const stepSigma = Math.max(spreadOf(length, (k) => change[k]) || 0, TUNED.links.leastStepSigma);
  for (let k = 0; k < length; k++) if (extraVariance[k] === UNKNOWN_VARIANCE) change[k] = advance[k] = travel[k] = 0;
  settleDisputes(nodes, change, extraVariance, stepSigma);
  return { length, change, advance, travel, extraVariance, scale, stepSigma };
}

/** 1 if the run is too short to tell. */
function guessScale({ length, wheelStep, insStep }: FilterNodes): number {
  const { shortestScaleStep, fewestScaleSteps } = TUNED.links;
  const ratioAt = (k: number): number =>
    Math.min(Math.abs(wheelStep[k]), Math.abs(insStep[k])) > shortestScaleStep ? insStep[k] / wheelStep[k] : NaN;
  return medianOf(length, ratioAt, fewestScaleSteps) || 1;
}

/**
 * A dispute is a series of steps in which wheel and INS disagree. Either may be at fault, so the links take the middle,
 * and get enough variance that both lie within one σ. A slide errs the same way in all its steps. So the variance is
 * the square of half their sum, and the links share it in proportion to their size (equation 3).
 * Where the wheel is plainly the one at fault, the links follow the INS, and keep only the doubt that remains.
 */
function settleDisputes(
  nodes: FilterNodes,
  change: Float64Array,
  extraVariance: Float64Array,
  stepSigma: number,
): void {
  const { disputeEdgeSigmas, disputePeakSigmas, mostShareOfIns } = TUNED.links;
  for (let from = 0; from < change.length; from++) {
    let to = from;
    let total = 0;
    let largest = 0;
    for (; to < change.length && Math.abs(change[to]) > disputeEdgeSigmas * stepSigma; to++) {
      total += Math.abs(change[to]);
      largest = Math.max(largest, Math.abs(change[to]));
    }
    const peak = disputePeakSigmas * stepSigma;
    if (largest > peak) {
      // A slide begins and ends at once, though the link at either end may hold only a part of it.
      const isSudden = (end: number, next: number): boolean =>
        Math.max(Math.abs(change[end]), Math.abs(change[next])) > peak;
      const mayBeSlide = isSudden(from, Math.min(from + 1, to - 1)) && isSudden(to - 1, Math.max(to - 2, from));
      const share = mayBeSlide ? shareOfIns(nodes, from, to) : 1;
      const isSlide = share < mostShareOfIns;
      for (let k = from; k < to; k++) {
        const undecided = (Math.abs(change[k]) * total) / 4;
        const variance = isSlide ? share * share * undecided + TUNED.bound.insInflation * stepSigma ** 2 : undecided;
        change[k] = isSlide ? 0 : change[k] / 2;
        extraVariance[k] = Math.min(extraVariance[k] + variance, UNKNOWN_VARIANCE);
      }
    }
    from = to;
  }
}
