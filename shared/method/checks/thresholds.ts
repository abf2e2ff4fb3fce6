import { spreadOf } from '../../base/robust.ts';
import { type Check, CHECKS, perCheck, type PerCheck, STANDSTILL_SPEED } from '../../model/checks.ts';
import { sigmaAround } from './equations.ts';
import type { Samples } from './samples.ts';

export interface Threshold {
  /** How many errors are left after the outlier filter. */
  samples: number;
  /** Null with no samples. */
  mean: number | null;
  /** Before cap and floor. Null with no samples. */
  sigma: number | null;
  threshold: number;
  /** The cap stands in for σ: σ is above it, or there are too few samples. */
  capped: boolean;
}

/** An error beyond so many σ, or so many caps, is left out of σ. That is repeated for at most so many rounds. */
export const OUTLIER_SIGMAS = 5;
const OUTLIER_ROUNDS = 10;

/** From the SBB report. */
export const THRESHOLD_SIGMAS = 3;

/** With fewer errors, σ is too uncertain, and the cap stands in for it. */
export const FEWEST_SAMPLES = 30;

/** Above this σ (1/m), the curvature check cannot tell a curve from straight track. */
export const BLIND_CURVATURE_SIGMA = 0.001;

/**
 * Gathers one day's errors, part by part, and derives the thresholds. Under the refined method, the angles are taken in
 * the coach's frame and about their run's median, so that no mounting bias widens σ.
 */
export class ThresholdEstimator {
  private readonly caps: PerCheck<number>;
  private readonly errors: PerCheck<Float64Array>;
  private readonly counts = perCheck(() => 0);
  /** The sum of the runs' medians that were subtracted from the errors. The published mean gets them back. */
  private readonly subtractedSums = perCheck(() => 0);
  private isRefined = false;

  /** `capacity` is the number of samples that will be added. */
  constructor(caps: PerCheck<number>, capacity: number) {
    this.caps = caps;
    this.errors = perCheck(() => new Float64Array(capacity));
  }

  add({
    speed,
    errors,
    backwards,
    usualErrors,
  }: Pick<Samples, 'speed' | 'errors' | 'backwards' | 'usualErrors'>): void {
    this.isRefined ||= usualErrors !== undefined;
    for (const { name } of CHECKS) {
      const usual = (usualErrors as Partial<PerCheck<number>> | undefined)?.[name];
      const own = usual === undefined ? errors[name] : aboutUsual(errors[name], usual, name !== 'yaw', backwards);
      const added = copyMoving(
        own,
        speed,
        OUTLIER_SIGMAS * this.caps[name],
        this.errors[name].subarray(this.counts[name]),
      );
      this.counts[name] += added;
      this.subtractedSums[name] += added * (usual ?? 0);
    }
  }

  finish(): PerCheck<Threshold> {
    return perCheck((check) => {
      const { name } = check;
      // A long stay on the wrong track would raise the RMS so far that it is no outlier.
      const startsFromMedian = this.isRefined && !check.centred;
      const errors = this.errors[name].subarray(0, this.counts[name]);
      const found = thresholdOf(check, this.caps[name], errors, startsFromMedian);
      return {
        ...found,
        mean: found.mean === null ? null : found.mean + this.subtractedSums[name] / this.counts[name],
      };
    });
  }
}

/** The errors in the coach's frame, less the run's median. */
function aboutUsual(errors: Float64Array, usual: number, changesSign: boolean, backwards: Uint8Array): Float64Array {
  const about = new Float64Array(errors.length);
  for (let i = 0; i < errors.length; i++) about[i] = (changesSign && backwards[i] ? -errors[i] : errors[i]) - usual;
  return about;
}

/** Copies the errors up to `limit` of moving samples, and returns their number. */
function copyMoving(errors: Float64Array, speed: Float64Array, limit: number, target: Float64Array): number {
  let count = 0;
  for (let i = 0; i < errors.length; i++) {
    // Comparisons with NaN are false, so an unknown speed counts as moving and an unknown error is left out.
    if (!(Math.abs(speed[i]) < STANDSTILL_SPEED) && Math.abs(errors[i]) <= limit) target[count++] = errors[i];
  }
  return count;
}

interface KeptErrors {
  count: number;
  sum: number;
}

/** Moves those of the kept errors that lie within `limit` of `mean` to the front, and counts and sums them anew. */
function keepWithin(errors: Float64Array, mean: number, limit: number, kept: KeptErrors): void {
  let count = 0;
  let sum = 0;
  for (let i = 0, before = kept.count; i < before; i++) {
    const error = errors[i];
    if (Math.abs(error - mean) > limit) continue;
    errors[count++] = error;
    sum += error;
  }
  kept.count = count;
  kept.sum = sum;
}

/** It overwrites `errors`. With `startsFromMedian`, the first round takes σ from the median size of the errors. */
export function thresholdOf(check: Check, cap: number, errors: Float64Array, startsFromMedian: boolean): Threshold {
  const kept: KeptErrors = { count: errors.length, sum: NaN };
  let mean = 0;
  // An infinite σ makes the first round keep every error.
  let sigma = startsFromMedian ? spreadOf(errors.length, (i) => errors[i]) : Infinity;
  for (let round = 0; round <= OUTLIER_ROUNDS; round++) {
    const before = kept.count;
    keepWithin(errors, mean, OUTLIER_SIGMAS * Math.max(sigma, check.floor), kept);
    if (round > 0 && kept.count === before) break;
    mean = check.centred ? kept.sum / kept.count : 0;
    sigma = sigmaAround(errors.subarray(0, kept.count), mean);
  }
  const samples = kept.count;
  const capped = samples < FEWEST_SAMPLES || Math.max(sigma, check.floor) > cap;
  // Rounded, so that 3 × 1.2 m is the 3.6 m between two tracks, and not 3.5999999999999996.
  const threshold = Number((THRESHOLD_SIGMAS * (capped ? cap : Math.max(sigma, check.floor))).toPrecision(15));
  return { samples, mean: samples > 0 ? mean : null, sigma: samples > 0 ? sigma : null, threshold, capped };
}

export function thresholdWarnings({ curvature: { sigma } }: PerCheck<Threshold>): string[] {
  if (sigma === null || sigma <= BLIND_CURVATURE_SIGMA) return [];
  return [
    `The curvature σ is ${sigma.toPrecision(2)} /m, above ${BLIND_CURVATURE_SIGMA} /m, so the curvature check is blind. ` +
      'First mend what is reported for this day’s runs and map. Without such a warning, the route, the map’s radius or ' +
      'positions, or the recording’s speed or yaw_rate may be wrong. Lowering sigmaCaps.curvature makes the check strict again.',
  ];
}
