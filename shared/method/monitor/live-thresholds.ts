import { mean } from 'simple-statistics';
import { type Check, CHECKS, perCheck, type PerCheck, STANDSTILL_SPEED } from '../../model/checks.ts';
import { isViolation } from '../checks/equations.ts';
import type { Samples } from '../checks/samples.ts';
import {
  BLIND_CURVATURE_SIGMA,
  FEWEST_SAMPLES,
  OUTLIER_SIGMAS,
  THRESHOLD_SIGMAS,
  thresholdOf,
} from '../checks/thresholds.ts';
import { BLOCK, HARMLESS_SHARE_OF_CAP, LEARNING_STEP, LEARNT_ERRORS, UPDATE_SHARE } from './constants.ts';

/** One check's threshold, from its errors so far. Until there are enough, it is the widest that the cap allows. */
class LearntThreshold {
  threshold: number;
  isKnown = false;
  private readonly check: Check;
  private readonly cap: number;
  private readonly errors = new Float64Array(LEARNT_ERRORS);
  private count = 0;
  private countAtUpdate = 0;
  private block: number[] = [];

  constructor(check: Check, cap: number) {
    this.check = check;
    this.cap = cap;
    this.threshold = thresholdOf(check, cap, new Float64Array(0), false).threshold;
  }

  /** A block that shows a fault is left out, so the fault is never learnt, however long it lasts. */
  add(error: number): void {
    if (Number.isNaN(error) || this.block.push(error) < BLOCK.errors) return;
    const { block } = this;
    this.block = [];
    if (this.showsFault(block)) return;
    for (const one of block) this.errors[this.count++ % LEARNT_ERRORS] = one;
    if (this.count - this.countAtUpdate < UPDATE_SHARE * Math.min(this.count, LEARNT_ERRORS)) return;
    this.countAtUpdate = this.count;
    const found = thresholdOf(this.check, this.cap, this.errors.slice(0, this.count), !this.isKnown);
    if (found.samples < FEWEST_SAMPLES) return;
    this.threshold = found.threshold;
    this.isKnown = true;
  }

  /** A bias violates on average. Wild scatter has several of what the batch calls outliers. */
  private showsFault(block: number[]): boolean {
    const cap = this.check.name === 'curvature' ? Math.min(this.cap, BLIND_CURVATURE_SIGMA) : this.cap;
    const limit = Math.max(this.threshold, HARMLESS_SHARE_OF_CAP * cap);
    const outlier = (limit * OUTLIER_SIGMAS) / THRESHOLD_SIGMAS;
    const outliers = block.filter((error) => isViolation(error, outlier));
    return outliers.length > BLOCK.mostOutliers || isViolation(mean(block), limit);
  }
}

/** Thresholds that are learnt from the moving samples, by the batch's rule. */
export class LearntThresholds {
  readonly thresholds: PerCheck<LearntThreshold>;
  private lastUs = -Infinity;

  constructor(caps: PerCheck<number>) {
    this.thresholds = perCheck((check) => new LearntThreshold(check, caps[check.name]));
  }

  /** The mask of the checks that have no threshold yet. */
  get missing(): number {
    return CHECKS.reduce((mask, { name, value }) => (this.thresholds[name].isKnown ? mask : mask | value), 0);
  }

  /** For one measured sample. */
  learn({ epochUs, speed, errors }: Samples): void {
    if (Math.abs(speed[0]) < STANDSTILL_SPEED || Math.abs(epochUs[0] - this.lastUs) < LEARNING_STEP) return;
    this.lastUs = epochUs[0];
    for (const { name } of CHECKS) this.thresholds[name].add(errors[name][0]);
  }
}
