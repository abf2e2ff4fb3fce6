// Arithmetic over a span of steps. Unknown values are passed over.
import { medianOf } from '../../../base/robust.ts';

/** Successive steps of a run. `to` is exclusive. */
export interface StepSpan {
  from: number;
  to: number;
}

export type ValueAt = (step: number) => number;

export function sumIn({ from, to }: StepSpan, valueAt: ValueAt): number {
  let sum = 0;
  for (let step = from; step < to; step++) sum += valueAt(step) || 0;
  return sum;
}

export function medianIn({ from, to }: StepSpan, valueAt: ValueAt, fewest = 1): number {
  return medianOf(to - from, (i) => valueAt(from + i), fewest);
}

/** The step at which the value is furthest from 0. */
export function peakStep({ from, to }: StepSpan, valueAt: ValueAt): number {
  let best = from;
  let peak = -1;
  for (let step = from; step < to; step++) {
    const size = Math.abs(valueAt(step));
    if (size > peak) {
      best = step;
      peak = size;
    }
  }
  return best;
}

export function peakIn(span: StepSpan, valueAt: ValueAt): number {
  return Math.abs(valueAt(peakStep(span, valueAt))) || 0;
}

export function someIn({ from, to }: StepSpan, test: (step: number) => boolean): boolean {
  for (let step = from; step < to; step++) if (test(step)) return true;
  return false;
}

export const countIn = (span: StepSpan, test: (step: number) => boolean): number =>
  sumIn(span, (step) => Number(test(step)));

export function stepsIn({ from, to }: StepSpan): number[] {
  return Array.from({ length: to - from }, (_, i) => from + i);
}

/** The first difference. */
export const changeOf =
  (valueAt: ValueAt): ValueAt =>
  (step) =>
    valueAt(step) - valueAt(step - 1);

/** The second difference, which is large where the value's slope changes abruptly. */
export const kinkOf = (valueAt: ValueAt): ValueAt => changeOf(changeOf(valueAt));

interface Fit {
  factor: number;
  /** R²: the share of the sum of squares of `y` that the fit explains. */
  explained: number;
}

/** Fits y = factor × x by least squares. */
export function fitIn(span: StepSpan, x: ValueAt, y: ValueAt): Fit {
  const product = (a: ValueAt, b: ValueAt): number =>
    sumIn(span, (step) => (Number.isNaN(x(step) + y(step)) ? 0 : a(step) * b(step)));
  const [xx, xy, yy] = [product(x, x), product(x, y), product(y, y)];
  return { factor: xy / xx, explained: (xy * xy) / (xx * yy) };
}

/**
 * Tells which of two sources is at fault where they come to disagree. Trains and track are smooth, so it is the one
 * whose kinks match those of their `difference`. `factor` is about 1 if that is `first`, and about 0 if it is the
 * other.
 */
export function kinksIn(span: StepSpan, first: ValueAt, difference: ValueAt): Fit {
  return fitIn(span, kinkOf(difference), kinkOf(first));
}
