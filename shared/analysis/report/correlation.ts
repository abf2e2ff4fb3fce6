import { median } from 'simple-statistics';
import { wrap180 } from '../../base/geometry/angles.ts';
import type { Row } from '../../lake/sql/engine.ts';

export interface Correlation {
  signal: string;
  /** From -MOST_LAG to MOST_LAG samples. */
  coefficients: number[];
  /** Positive when the INS position is ahead of the coach. */
  lagSamples: number;
  lagMetres: number;
  peak: number;
}

export const MOST_LAG = 50;

/** Normalised cross-correlation of INS and track signals (the report's section 4.5), over one run's moving points. */
export function correlate(points: Row[]): Correlation[] {
  const moving = points.filter((point) => point.speed === null || Math.abs(Number(point.speed)) >= 2);
  const steps = moving.slice(1).map((point, i) => Math.abs(Number(point.kilometrage) - Number(moving[i].kilometrage)));
  const step = steps.length > 0 ? median(steps) : NaN;
  return ['roll', 'pitch', 'yaw', 'curvature'].flatMap((signal) => {
    const known = moving.filter((point) => point[`${signal}_error`] !== null && Number(point.geometry_error) < 20);
    const ins = Float64Array.from(known, (point) => Number(point[signal]));
    if (signal === 'yaw') for (let i = 1; i < ins.length; i++) ins[i] = ins[i - 1] + wrap180(ins[i] - ins[i - 1]);
    const track = ins.map((value, i) => value - Number(known[i][`${signal}_error`]));
    const coefficients = Array.from({ length: 2 * MOST_LAG + 1 }, (_, i) => pearson(track, ins, i - MOST_LAG));
    if (known.length < 4 * MOST_LAG || !coefficients.every(Number.isFinite)) return [];
    const peak = Math.max(...coefficients);
    const top = coefficients.indexOf(peak);
    // A parabola through the peak resolves a shift of less than a sample.
    const [before, after] = [coefficients[top - 1], coefficients[top + 1]];
    const fraction = (before - after) / (2 * (before - 2 * peak + after)) || 0;
    return [{ signal, coefficients, peak, lagSamples: top - MOST_LAG, lagMetres: (top - MOST_LAG + fraction) * step }];
  });
}

function pearson(a: Float64Array, b: Float64Array, lag: number): number {
  let [sumA, sumB, squaresA, squaresB, products] = [0, 0, 0, 0, 0];
  for (let i = Math.max(0, -lag); i < a.length - Math.max(0, lag); i++) {
    const x = a[i] - a[0];
    const y = b[i + lag] - b[0];
    sumA += x;
    sumB += y;
    squaresA += x * x;
    squaresB += y * y;
    products += x * y;
  }
  const count = a.length - Math.abs(lag);
  return (count * products - sumA * sumB) / Math.sqrt((count * squaresA - sumA ** 2) * (count * squaresB - sumB ** 2));
}
