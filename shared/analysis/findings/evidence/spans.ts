// Arithmetic over a span of steps. Unknown values are passed over.
import { medianOf } from '../../../base/robust.ts';
import type { Span } from './seconds.ts';

export type ValueAt = (step: number) => number;

export function sumIn({ from, to }: Span, valueAt: ValueAt): number {
  let sum = 0;
  for (let step = from; step < to; step++) sum += valueAt(step) || 0;
  return sum;
}

export function medianIn({ from, to }: Span, valueAt: ValueAt, fewest = 1): number {
  return medianOf(to - from, (i) => valueAt(from + i), fewest);
}

/** The step at which the value is furthest from 0. */
export function peakStep({ from, to }: Span, valueAt: ValueAt): number {
  let best = from;
  for (let step = from, peak = -1; step < to; step++) {
    const size = Math.abs(valueAt(step));
    if (!(size > peak)) continue;
    best = step;
    peak = size;
  }
  return best;
}

export function peakIn(span: Span, valueAt: ValueAt): number {
  return Math.abs(valueAt(peakStep(span, valueAt))) || 0;
}

export function someIn({ from, to }: Span, test: (step: number) => boolean): boolean {
  for (let step = from; step < to; step++) if (test(step)) return true;
  return false;
}

export const countIn = (span: Span, test: (step: number) => boolean): number =>
  sumIn(span, (step) => Number(test(step)));

export function stepsIn({ from, to }: Span): number[] {
  return Array.from({ length: to - from }, (_, i) => from + i);
}

export const changeOf =
  (valueAt: ValueAt): ValueAt =>
  (step) =>
    valueAt(step) - valueAt(step - 1);

export const kinkOf = (valueAt: ValueAt): ValueAt => changeOf(changeOf(valueAt));

interface Fit {
  factor: number;
  /** The share of the fitted squares that the factor explains. */
  explained: number;
}

/** The least-squares factor from `x` to `y`. */
export function fitIn(span: Span, x: ValueAt, y: ValueAt): Fit {
  const product = (a: ValueAt, b: ValueAt): number =>
    sumIn(span, (step) => (Number.isNaN(x(step) + y(step)) ? 0 : a(step) * b(step)));
  const [xx, xy, yy] = [product(x, x), product(x, y), product(y, y)];
  return { factor: xy / xx, explained: (xy * xy) / (xx * yy) };
}

/**
 * Trains and track are smooth, so of two sources that come to disagree, the one that has the kinks is at fault.
 * `factor` is about 1 if that is the first of them, and about 0 if it is the other.
 */
export function kinksIn(span: Span, first: ValueAt, difference: ValueAt): Fit {
  return fitIn(span, kinkOf(difference), kinkOf(first));
}
