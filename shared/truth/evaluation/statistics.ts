import { median } from 'simple-statistics';

/** The mean keeps its sign. Percentiles and maximum are of the absolute error. */
export interface ErrorStatistics {
  count: number;
  mean: number;
  rms: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
}

/** By nearest rank, so that it is always a value that occurred. */
export function percentile(sorted: Float64Array, percent: number): number {
  return sorted[Math.ceil((percent * sorted.length) / 100) - 1] ?? NaN;
}

/** NaNs are left out. With no value, every figure is NaN. */
export function errorStatistics(errors: ArrayLike<number>): ErrorStatistics {
  const all = new Float64Array(errors.length);
  let [count, sum, squares] = [0, 0, 0];
  for (let i = 0; i < errors.length; i++) {
    if (!Number.isFinite(errors[i])) continue;
    all[count++] = Math.abs(errors[i]);
    sum += errors[i];
    squares += errors[i] * errors[i];
  }
  const sizes = all.subarray(0, count).sort();
  const [p50, p95, p99, max] = [50, 95, 99, 100].map((percent) => percentile(sizes, percent));
  return { count, mean: sum / count, rms: Math.sqrt(squares / count), p50, p95, p99, max };
}

/** A column whose remaining sum of squares is below this is explained by the earlier ones, but for rounding. */
const NEGLIGIBLE_SQUARE = 1e-9;

/** Residuals beyond the knee weigh less. It lies at so many median residuals (1.35 σ), and is never quite 0. */
const HUBER = { rounds: 8, kneeInMedians: 2, leastKnee: 1e-3 };

const dot = (a: number[], b: number[]): number => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Least squares by Gram-Schmidt. A column that the earlier ones explain gets 0. */
function leastSquares([first, ...rest]: number[][], target: number[]): number[] {
  if (first === undefined) return [];
  const square = dot(first, first);
  const shareOf = (column: number[]): number => (square > NEGLIGIBLE_SQUARE ? dot(first, column) / square : 0);
  const without = (column: number[]): number[] => {
    const share = shareOf(column);
    return column.map((value, i) => value - share * first[i]);
  };
  const later = leastSquares(rest.map(without), without(target));
  return [shareOf(target) - dot(later, rest.map(shareOf)), ...later];
}

/** A linear fit with Huber's weights, which a few jumps of the candidate do not pull away. */
export function huberFit(columns: number[][], target: number[]): number[] {
  let factors = leastSquares(columns, target);
  for (let round = 0; round < HUBER.rounds; round++) {
    const residuals = target.map((value, i) =>
      Math.abs(columns.reduce((rest, column, k) => rest - factors[k] * column[i], value)),
    );
    const knee = Math.max(HUBER.kneeInMedians * median(residuals), HUBER.leastKnee);
    const weighted = (column: number[]): number[] =>
      column.map((value, i) => value * Math.sqrt(Math.min(1, knee / residuals[i])));
    factors = leastSquares(columns.map(weighted), weighted(target));
  }
  return factors;
}
