import { TUNED } from '../constants.ts';
import type { Fix } from '../estimation/solve.ts';
import type { AttitudeComparison } from './comparison.ts';
import { Residuals } from './residuals.ts';
import { type WindowFit, WindowSums } from './window-fit.ts';
import type { NodeWindow } from './windows.ts';

/** A fix by the track's shape: the place at which a window's attitude fits the map best. */
export interface ShapeFix extends Fix {
  /** m/s along the x-axis, at which the coach passed it. */
  speed: number;
  window: NodeWindow;
  /** m by which the window was shifted from the corrections of the comparison. */
  shift: number;
  fit: WindowFit;
  /** Of the channels in that fit. */
  weights: number[];
}

export const isShapeFix = (fix: Fix): fix is ShapeFix => 'window' in fix;

/** Where the least-squares fit of a window starts. */
interface FitStart {
  /** m from the corrections of the comparison, and the m² by which that choice is uncertain. */
  shift: number;
  variance: number;
  /** The window's residuals there. Its first node is in `firstRow`. */
  residuals: Residuals;
  firstRow: number;
}

/** One fix for each window that has enough features, near the corrections of the comparison. */
export function findShapeFixes(comparison: AttitudeComparison, windows: NodeWindow[], isRough: boolean): ShapeFix[] {
  const { model, correction, residuals, noise } = comparison;
  const sums = new WindowSums(noise);
  const scanned = new Residuals(isRough ? TUNED.windows.mostNodes : 0);
  const fixes: ShapeFix[] = [];
  for (const window of windows) {
    const start = isRough
      ? scan(comparison, window, sums, scanned)
      : { shift: 0, variance: 0, residuals, firstRow: window.from };
    sumUp(sums, window, start.residuals, start.firstRow);
    const weights = sums.weights();
    const fit = sums.fit(weights);
    const fitVariance = 1 / fit.information + start.variance;
    if (!(fitVariance < TUNED.windows.worstFixSigma ** 2)) continue;
    const { node, speed } = centreOfInformation(sums, window, start, weights, model.nodes.speed);
    const shift = start.shift + fit.score / fit.information;
    const variance = fitVariance + window.extraVariance;
    fixes.push({ node, correction: correction[node] + shift, variance, speed, window, shift, fit, weights });
  }
  return fixes;
}

function sumUp(sums: WindowSums, { from, to }: NodeWindow, residuals: Residuals, firstRow: number): void {
  sums.clear();
  for (let node = from; node < to; node++) sums.add(node, residuals, firstRow + node - from);
}

/**
 * On a rough map a slope holds for only about a metre, so least squares would stay wherever it began. This tries every
 * metre instead. The variance is the mean square distance of all shifts from the best, weighted by their likelihood.
 * `sums` and `residuals` are room to work in.
 */
function scan(
  { model, correction }: AttitudeComparison,
  window: NodeWindow,
  sums: WindowSums,
  residuals: Residuals,
): FitStart {
  const { scanReach } = TUNED.roughness;
  const { from, to } = window;
  const compareAt = (shift: number): void => {
    for (let node = from; node < to; node++) residuals.fill(node - from, model, node, correction[node] + shift);
  };
  const shifts: number[] = [];
  const costs: number[] = [];
  for (let shift = -scanReach; shift <= scanReach; shift++) {
    compareAt(shift);
    sumUp(sums, window, residuals, 0);
    shifts.push(shift);
    costs.push(sums.robustCost());
  }
  const lowest = Math.min(...costs);
  const best = shifts[costs.indexOf(lowest)];
  let [totalLikelihood, squares] = [0, 0];
  costs.forEach((cost, i) => {
    const likelihood = Math.exp((lowest - cost) / 2);
    totalLikelihood += likelihood;
    squares += likelihood * (shifts[i] - best) ** 2;
  });
  compareAt(best);
  return { shift: best, variance: squares / totalLikelihood, residuals, firstRow: 0 };
}

/** The node and the speed to which a fix belongs: their means, with each node weighted by the information it adds. */
function centreOfInformation(
  sums: WindowSums,
  { from, to }: NodeWindow,
  { residuals, firstRow }: FitStart,
  weights: number[],
  speeds: Float64Array,
): { node: number; speed: number } {
  let nodeSum = 0;
  let speedSum = 0;
  let information = 0;
  sums.clear();
  for (let node = from; node < to; node++) {
    sums.add(node, residuals, firstRow + node - from);
    const added = sums.fit(weights).information - information;
    nodeSum += added * node;
    speedSum += added * speeds[node];
    information += added;
  }
  return { node: Math.round(nodeSum / information), speed: speedSum / information };
}
