// Equations 14 and 15 of docs/refined-model.md.
import { TUNED } from '../constants.ts';
import type { Chain } from '../odometry/chain.ts';
import type { Odometry } from '../odometry/link-nodes.ts';
import type { Solution } from './smoother.ts';
import { type ErrorModel, solve } from './solve.ts';

/** Per node, m. */
export interface BoundedSolution {
  correction: Float64Array;
  bound: Float64Array;
  /** The correction if the INS, and not the odometer, carries the position from fix to fix. */
  byIns: Float64Array;
}

/** `commonSigma` is σ_c (m): the error that neighbouring fixes share, so that no comparison between them shows it. */
export function solveWithBound(odometry: Odometry, model: ErrorModel, commonSigma: number): BoundedSolution {
  const solution = solve(odometry, model);
  const byIns = solveByIns(odometry, model);
  return {
    correction: movedTowardsIns(solution, byIns),
    bound: boundOf(solution, odometry, model, commonSigma),
    byIns: byIns.correction,
  };
}

/** If the INS's steps are right, the correction does not change from node to node, but for their noise. */
function solveByIns(odometry: Odometry, { fixes }: ErrorModel): Solution {
  const zeros = new Float64Array(odometry.length);
  const extraVariance = odometry.extraVariance.slice();
  for (let k = 0; k < extraVariance.length; k++) extraVariance[k] += odometry.stepSigma ** 2;
  return solve({ ...odometry, change: zeros, advance: zeros, extraVariance }, { fixes, drift: zeros });
}

/** Solves again from the even fixes alone, and from the odd ones, so that no bound rests on one fix being right. */
function boundOf(
  { correction, variance }: Solution,
  chain: Chain,
  { fixes, drift }: ErrorModel,
  commonSigma: number,
): Float64Array {
  const { sigmas, halfSigmas } = TUNED.bound;
  const [even, odd] = [0, 1].map((parity) => solve(chain, { drift, fixes: fixes.filter((_, j) => j % 2 === parity) }));
  const toCover = (half: Solution, k: number): number =>
    Math.abs(half.correction[k] - correction[k]) + halfSigmas * Math.sqrt(half.variance[k]);
  const bound = new Float64Array(chain.length);
  for (let k = 0; k < bound.length; k++) {
    const fromVariance = sigmas * Math.sqrt(variance[k] + commonSigma * commonSigma);
    bound[k] = Math.max(fromVariance, toCover(even, k), toCover(odd, k));
  }
  return bound;
}

/** Between fixes the INS is a second opinion. Where it agrees, it moves the estimate by at most one σ. */
function movedTowardsIns({ correction, variance }: Solution, byIns: Solution): Float64Array {
  const { insInflation, insGateSigmas } = TUNED.bound;
  const moved = correction.slice();
  for (let k = 0; k < moved.length; k++) {
    const difference = byIns.correction[k] - correction[k];
    const differenceVariance = variance[k] + insInflation * byIns.variance[k];
    const agreement = Math.max(0, 1 - (difference * difference) / (insGateSigmas * insGateSigmas * differenceVariance));
    const move = (agreement * difference * variance[k]) / differenceVariance;
    const sigma = Math.sqrt(variance[k]);
    moved[k] += Math.min(Math.max(move, -sigma), sigma);
  }
  return moved;
}
