import { medianOf, spreadOf } from '../../../base/robust.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { type AttitudeModel, type ChannelResiduals, Residuals } from './residuals.ts';

/** The statistics of one channel's residuals over a run. Bias and σ are NaN if too few residuals are known. */
export interface ChannelNoise {
  /** b: their median. For the yaw, it is that which straight track would have. */
  readonly bias: number;
  /** σ: their standard deviation about it. */
  readonly sigma: number;
  /** ρ: the correlation between one node and the next. */
  readonly correlation: number;
}

/** A whole run's attitude, compared with the map at one correction for each node. Nothing changes it later. */
export interface AttitudeComparison {
  /** Its springs are fitted to this comparison. */
  readonly model: AttitudeModel;
  /** m */
  readonly correction: Float64Array;
  /** Row k is node k. */
  readonly residuals: Residuals;
  /** In the order of `residuals.channels`. */
  readonly noise: readonly ChannelNoise[];
}

/** Compares every node, fits the springs anew, and estimates each channel's noise from what remains. */
export function compareAttitude(model: AttitudeModel, correction: Float64Array): AttitudeComparison {
  const { nodes, springs } = model;
  const { leastUnbalancedAngle, leastAcceleration, leastSigmas } = TUNED.channels;
  const residuals = new Residuals(nodes.length);
  for (let node = 0; node < nodes.length; node++) residuals.fill(node, model, node, correction[node]);

  const lean = refitSpring(residuals.roll.residual, (node) => -residuals.unbalancedAngle[node], {
    before: springs.lean,
    most: PHYSICAL.mostLean,
    leastLoad: leastUnbalancedAngle,
  });
  const squat = refitSpring(residuals.pitch.residual, (node) => nodes.acceleration[node], {
    before: springs.squat,
    most: PHYSICAL.mostSquat,
    leastLoad: leastAcceleration,
  });
  const noise = residuals.channels.map((channel, i) =>
    noiseOf(channel.residual, channel === residuals.yaw ? biasWithoutShift(channel) : biasOf(channel), leastSigmas[i]),
  );
  return { model: { ...model, springs: { lean, squat } }, correction, residuals, noise };
}

/**
 * A spring turns the body by a factor times its load. This finds the factor, from residuals that were made with the
 * factor `before`, and adjusts them in place to the new one.
 */
function refitSpring(
  residual: Float64Array,
  loadAt: (node: number) => number,
  { before, most, leastLoad }: Record<'before' | 'most' | 'leastLoad', number>,
): number {
  const { length } = residual;
  const bias = medianOf(length, (k) => residual[k]);
  const perLoad = (k: number): number => (Math.abs(loadAt(k)) > leastLoad ? (residual[k] - bias) / loadAt(k) : NaN);
  const increase = medianOf(length, perLoad, TUNED.channels.fewestNodes) || 0;
  const factor = Math.min(Math.max(before + increase, 0), most);
  for (let k = 0; k < length; k++) residual[k] -= (factor - before) * loadAt(k);
  return factor;
}

/** The median of the residuals that a further `shift` (m) of the whole run would leave. */
function biasOf({ residual, slope }: ChannelResiduals, shift = 0): number {
  return medianOf(residual.length, (k) => residual[k] - shift * slope[k], TUNED.channels.fewestNodes);
}

/**
 * If a run turns mostly one way, a shift moves most of its yaw residuals alike. Their median would take that for a
 * bias, and the search would stop short. So the shift is first fitted to how the residuals vary with the curvature.
 */
function biasWithoutShift(channel: ChannelResiduals): number {
  const { residual, slope } = channel;
  const median = biasOf(channel);
  const sigma = spreadOf(residual.length, (k) => residual[k] - median);
  let [count, r, h, rh, hh] = [0, 0, 0, 0, 0];
  for (let k = 0; k < residual.length; k++) {
    if (!(Math.abs(residual[k] - median) <= TUNED.channels.outlierSigmas * sigma)) continue;
    count++;
    r += residual[k];
    h += slope[k];
    rh += residual[k] * slope[k];
    hh += slope[k] * slope[k];
  }
  // The prior keeps the shift near 0 where the curvature never changes.
  const prior = (count * sigma * sigma) / TUNED.search.largestCorrection ** 2;
  return biasOf(channel, (rh - (r * h) / count) / (hh - (h * h) / count + prior) || 0);
}

/**
 * σ_b, m: how far all fixes may be off together because the channels' biases are taken from the same run.
 * It is about 0 unless the run keeps to one curvature.
 */
export function sigmaFromBiases({ residuals, noise }: AttitudeComparison): number {
  let [withBiases, withoutBiases] = [0, 0];
  residuals.channels.forEach(({ residual, slope }, channel) => {
    const { sigma, correlation } = noise[channel];
    let [count, h, hh] = [0, 0, 0];
    for (let k = 0; k < slope.length; k++) {
      if (Number.isNaN(residual[k] + slope[k])) continue;
      count++;
      h += slope[k];
      hh += slope[k] * slope[k];
    }
    const weight = (1 - correlation) / (1 + correlation) / (sigma * sigma) || 0;
    withBiases += weight * (hh - ((h * h) / count || 0));
    withoutBiases += weight * hh;
  });
  const prior = 1 / TUNED.search.largestCorrection ** 2;
  return Math.sqrt(Math.max(0, 1 / (withBiases + prior) - 1 / (withoutBiases + prior)));
}

function noiseOf(residual: Float64Array, bias: number, leastSigma: number): ChannelNoise {
  const { highestCorrelation } = TUNED.channels;
  const spread = spreadOf(residual.length, (k) => residual[k] - bias);
  const sigma = Math.max(spread, leastSigma);
  // The difference of two neighbouring residuals has the variance 2σ² (1 - ρ).
  const stepSigma = Math.max(spreadOf(residual.length - 1, (k) => residual[k + 1] - residual[k]) || 0, leastSigma);
  const correlation = Math.min(Math.max(1 - (stepSigma / sigma) ** 2 / 2, 0), highestCorrelation);
  return { bias, sigma, correlation };
}

/** The noise of the three angles, by name. */
export function angleNoise({ noise }: AttitudeComparison): Record<'roll' | 'pitch' | 'yaw', ChannelNoise> {
  const [roll, pitch, yaw] = noise;
  return { roll, pitch, yaw };
}
