// Generalised least squares for the shift of one window: equation 8 of docs/refined-model.md.
import { TUNED } from '../constants.ts';
import type { ChannelNoise } from './comparison.ts';
import type { Residuals } from './residuals.ts';

/** Shifted forward by δ metres, a window has χ²(δ) = chiSquare - 2 score δ + information δ². */
export interface WindowFit {
  chiSquare: number;
  /** Σωg, 1/m. The best shift is the score divided by the information. */
  score: number;
  /** ΣωJ, 1/m²: one over the variance of that shift. */
  information: number;
  /** How many residuals were known. */
  count: number;
}

/** Adds up a window's residuals node by node. One instance serves many windows in turn, to spare allocations. */
export class WindowSums {
  private readonly channels: ChannelSums[];

  constructor(noise: readonly ChannelNoise[]) {
    this.channels = noise.map((ofChannel) => new ChannelSums(ofChannel));
  }

  clear(): void {
    for (const sums of this.channels) sums.clear();
  }

  /** Adds a node, whose residuals are in the given row. */
  add(node: number, { channels }: Residuals, row: number): void {
    for (let i = 0; i < channels.length; i++)
      this.channels[i].add(node, channels[i].residual[row], channels[i].slope[row]);
  }

  /** ω per channel. One that fits worse here than in the whole run counts for less, so that its fault moves no fix. */
  weights(): number[] {
    const { priorNodes } = TUNED.windows;
    return this.channels.map(({ count, chiSquare }) => Math.min(1, (priorNodes + count) / (priorNodes + chiSquare)));
  }

  fit(weights: number[]): WindowFit {
    let [chiSquare, score, information, count] = [0, 0, 0, 0];
    for (let i = 0; i < weights.length; i++) {
      const sums = this.channels[i];
      chiSquare += weights[i] * sums.chiSquare;
      score += weights[i] * sums.score;
      information += weights[i] * sums.information;
      count += sums.count;
    }
    return { chiSquare, score, information, count };
  }

  /** Minus twice the log-likelihood under Student's t. Unlike χ², it grows only slowly where one channel fits badly. */
  robustCost(): number {
    const { priorNodes } = TUNED.windows;
    let cost = 0;
    for (const { count, chiSquare } of this.channels) cost += (priorNodes + count) * Math.log1p(chiSquare / priorNodes);
    return cost;
  }
}

/**
 * The sums of products of one channel's residual, its slope, and a constant offset, all in units of its σ.
 * Each is whitened first: a node counts only with what the node before does not predict. Otherwise correlated errors
 * would pass for many independent measurements. The getters eliminate the offset.
 */
class ChannelSums {
  count = 0;
  private readonly noise: ChannelNoise;
  private lastNode = NaN;
  private lastResidual = 0;
  private lastSlope = 0;
  private residualResidual = 0;
  private residualSlope = 0;
  private slopeSlope = 0;
  private offsetResidual = 0;
  private offsetSlope = 0;
  private offsetOffset = 0;

  constructor(noise: ChannelNoise) {
    this.noise = noise;
  }

  clear(): void {
    this.lastNode = NaN;
    this.count = 0;
    this.residualResidual = this.residualSlope = this.slopeSlope = this.offsetResidual = this.offsetSlope = 0;
    // This is the offset's prior.
    this.offsetOffset = 1 / TUNED.windows.offsetSigmas ** 2;
  }

  add(node: number, rawResidual: number, rawSlope: number): void {
    const { bias, sigma, correlation } = this.noise;
    const scaledResidual = (rawResidual - bias) / sigma;
    const scaledSlope = rawSlope / sigma;
    if (Number.isNaN(scaledResidual + scaledSlope)) return;
    const rho = node === this.lastNode + 1 ? correlation : 0;
    const precision = 1 / (1 - rho * rho);
    const residual = scaledResidual - rho * this.lastResidual;
    const slope = scaledSlope - rho * this.lastSlope;
    const offset = 1 - rho;
    this.residualResidual += precision * residual * residual;
    this.residualSlope += precision * residual * slope;
    this.slopeSlope += precision * slope * slope;
    this.offsetResidual += precision * offset * residual;
    this.offsetSlope += precision * offset * slope;
    this.offsetOffset += precision * offset * offset;
    this.lastNode = node;
    this.lastResidual = scaledResidual;
    this.lastSlope = scaledSlope;
    this.count++;
  }

  get chiSquare(): number {
    return this.residualResidual - (this.offsetResidual * this.offsetResidual) / this.offsetOffset;
  }

  get score(): number {
    return this.residualSlope - (this.offsetResidual * this.offsetSlope) / this.offsetOffset;
  }

  get information(): number {
    return this.slopeSlope - (this.offsetSlope * this.offsetSlope) / this.offsetOffset;
  }
}
