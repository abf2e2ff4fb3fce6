// The attitude depends on the position in a nonlinear way. So the model is linearised again and again, each time
// about the last solution, as in an iterated smoother.
import { PHYSICAL, TUNED } from '../constants.ts';
import { assumedErrors } from '../estimation/error-model.ts';
import { solve } from '../estimation/solve.ts';
import type { Chain } from '../odometry/chain.ts';
import type { Coach } from '../track/coach.ts';
import { type AttitudeComparison, compareAttitude } from './comparison.ts';
import { type AttitudeModel, Residuals } from './residuals.ts';
import { isMapRough } from './roughness.ts';
import { findShapeFixes } from './shape-fixes.ts';
import type { NodeWindow } from './windows.ts';

export interface SearchResult {
  /** At the corrections where the search ended. */
  comparison: AttitudeComparison;
  /** See `isMapRough`. */
  isRough: boolean;
}

/** Slides the run along the track, from the INS's track points to where its attitude fits the map. */
export function searchCorrection(model: AttitudeModel, chain: Chain, windows: NodeWindow[]): SearchResult {
  const atIns = compareAttitude(model, new Float64Array(chain.length));
  const shift = bestCommonShift(atIns);
  const start = shift === 0 ? atIns : compareAttitude(atIns.model, new Float64Array(chain.length).fill(shift));
  const result = iterate(start, chain, windows);
  if (model.coach.isSpacingGiven) return result;
  const { comparison } = result;
  const withBestCoach = { ...comparison.model, coach: bestCoach(comparison) };
  return iterate(compareAttitude(withBestCoach, comparison.correction), chain, windows);
}

/** Each round finds the fixes, joins them by the odometer, and compares the attitude at that solution. */
function iterate(start: AttitudeComparison, chain: Chain, windows: NodeWindow[]): SearchResult {
  const { mostRounds, settledMetres, unsettledShare } = TUNED.search;
  const isRough = isMapRough(start);
  let comparison = start;
  for (let round = 0; round < mostRounds; round++) {
    const fixes = findShapeFixes(comparison, windows, isRough);
    const before = comparison.correction;
    const after = fixes.length > 0 ? solve(chain, assumedErrors(chain, fixes)).correction : before;
    comparison = compareAttitude(comparison.model, after);
    const unsettled = fixes.filter(({ node }) => Math.abs(after[node] - before[node]) > settledMetres);
    if (unsettled.length <= unsettledShare * fixes.length) break;
  }
  return { comparison, isRough };
}

/** A search that starts far off can stop at the wrong feature. So one shift (m) of the whole run comes first. */
function bestCommonShift(comparison: AttitudeComparison): number {
  const { largestCorrection, shiftStep, shiftNodes, clearlyBetter } = TUNED.search;
  const costAt = costFunction(comparison, shiftNodes);
  let [best, lowest] = [0, Infinity];
  for (let shift = -largestCorrection; shift <= largestCorrection; shift += shiftStep) {
    const cost = costAt(comparison.model, shift);
    if (cost < lowest) [best, lowest] = [shift, cost];
  }
  return lowest < clearlyBetter * costAt(comparison.model, 0) ? best : 0;
}

/** The coach with the bogie spacing that fits best: its present one, or one of the usual ones. */
function bestCoach(comparison: AttitudeComparison): Coach {
  const { model } = comparison;
  const costAt = costFunction(comparison, TUNED.search.spacingNodes);
  const coaches = [model.coach, ...PHYSICAL.usualBogieSpacings.map((metres) => model.coach.withBogieSpacing(metres))];
  const costs = coaches.map((coach) => costAt({ ...model, coach }, 0));
  return coaches[costs.indexOf(Math.min(...costs))];
}

/**
 * Makes a function that tells how badly about `count` nodes fit under a model, if they are shifted (m) from the
 * comparison's corrections. It uses the Cauchy loss, ln(1 + x²), so that outliers count for little.
 */
function costFunction(
  { correction, noise }: AttitudeComparison,
  count: number,
): (model: AttitudeModel, shift: number) => number {
  const { length } = correction;
  const oneNode = new Residuals(1);
  return (model, shift) => {
    let cost = 0;
    for (let node = 0; node < length; node += Math.ceil(length / count)) {
      oneNode.fill(0, model, node, correction[node] + shift);
      for (let channel = 0; channel < noise.length; channel++) {
        const sigmas = (oneNode.channels[channel].residual[0] - noise[channel].bias) / noise[channel].sigma;
        cost += Math.log1p(Number.isNaN(sigmas) ? TUNED.search.unknownSigmas ** 2 : sigmas * sigmas);
      }
    }
    return cost;
  };
}
