import { medianOf, spreadOf } from '../../../base/robust.ts';
import { TUNED } from '../constants.ts';
import { logLikelihood } from '../estimation/filter.ts';
import type { ShapeFix } from '../fixes/shape-fixes.ts';
import { type Chain, chainBetween } from '../odometry/chain.ts';
import type { Odometry } from '../odometry/link-nodes.ts';
import type { FilterNodes } from '../odometry/nodes.ts';

/** The standard error of a median over that of a mean, for normal errors: about √(π / 2). */
const MEDIAN_ERROR_RATIO = 1.25;

/** In s. They are NaN if the run does not tell. */
export interface MeasuredLag {
  seconds: number;
  standardError: number;
}

/**
 * By how much the speed is recorded later than the position.
 * In each step, a late odometer falls short of the INS by the lag times the rise in speed.
 */
export function speedLagBehindPosition(nodes: FilterNodes, { scale }: Odometry): MeasuredLag {
  const { leastSpeedChange, fewestSteps, blockSteps } = TUNED.speedLag;
  const { length, speed, wheelStep, insStep } = nodes;
  const shortfallAt = (k: number): number => insStep[k] - scale * wheelStep[k];
  const lags: number[] = [];
  for (let k = 1; k < length; k++) {
    const rise = speed[k] - speed[k - 1];
    if (Math.abs(rise) >= leastSpeedChange) lags.push(shortfallAt(k) / rise);
  }
  const lag = medianOf(lags.length, (i) => lags[i], fewestSteps);

  // The standard error is that of a regression of the shortfall on the rise, over blocks of steps.
  const residuals = new Float64Array(Math.ceil(length / blockSteps));
  const rises = new Float64Array(residuals.length);
  for (let k = 1; k < length; k++) {
    const block = Math.floor(k / blockSteps);
    const rise = speed[k] - speed[k - 1] || 0;
    residuals[block] += shortfallAt(k) - lag * rise;
    rises[block] += rise;
  }
  const riseNorm = Math.sqrt(rises.reduce((sum, rise) => sum + rise * rise, 0));
  const standardError = (MEDIAN_ERROR_RATIO * spreadOf(residuals.length, (block) => residuals[block])) / riseNorm;
  return { seconds: lag, standardError };
}

/**
 * Seconds by which the attitude is recorded later than the speed, or 0 if the run does not show it.
 * A late attitude puts every fix back by the lag times its speed. Where speeds differ, the odometer contradicts that.
 */
export function attitudeLagBehindSpeed(chain: Chain, shapeFixes: ShapeFix[]): number {
  const { tried, drifts, mapSigma, significantSigmas } = TUNED.attitudeLag;
  const fixes = shapeFixes.filter(({ speed }) => !Number.isNaN(speed));
  const fixChain = chainBetween(chain, fixes);
  const driftColumns = drifts.map((drift) => new Float64Array(fixes.length).fill(drift));
  const variance = new Float64Array(fixes.map((fix) => fix.variance + mapSigma ** 2));
  const value = new Float64Array(fixes.length);
  const logLikelihoodOf = (lag: number): number => {
    for (let j = 0; j < fixes.length; j++) value[j] = fixes[j].correction + lag * fixes[j].speed;
    return Math.max(...driftColumns.map((drift) => logLikelihood(fixChain, drift, { value, variance })));
  };
  // This is a likelihood-ratio test: at n σ, the log-likelihood is n² / 2 higher than with no lag.
  let [best, toBeat] = [0, logLikelihoodOf(0) + significantSigmas ** 2 / 2];
  for (const lag of tried.flatMap((seconds) => [seconds, -seconds])) {
    const reached = logLikelihoodOf(lag);
    if (reached > toBeat) [best, toBeat] = [lag, reached];
  }
  return best;
}
