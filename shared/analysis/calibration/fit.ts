import { linearRegression, mean, median, medianAbsoluteDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';

export interface Estimate {
  value: number;
  /** Standard error. */
  uncertainty: number;
}

/** Pairs of x and y, in order of time. */
type Pairs = number[][];
type Line = { b: number; m: number };

const FEWEST_PAIRS = 100;
export const BLOCKS = 10;

export const FITS = {
  level: (pairs: Pairs): Line => ({ b: mean(pairs.map(([, y]) => y)), m: 0 }),
  proportion: (pairs: Pairs): Line => ({ b: 0, m: mean(pairs.map(([, y]) => y)) / mean(pairs.map(([x]) => x)) }),
  line: (pairs: Pairs): Line => linearRegression(pairs),
};

/** The fit of the pairs that lie within seven median deviations of it, with its standard errors. */
export function fitWithoutOutliers(
  pairs: Pairs,
  fit: (pairs: Pairs) => Line,
  fewest = FEWEST_PAIRS,
): Record<keyof Line, Estimate> | undefined {
  if (pairs.length < fewest) return undefined;
  let kept = pairs;
  let line: Line = { b: 0, m: 0 };
  for (let round = 0; round < 6; round++) {
    const residuals = pairs.map(([x, y]) => y - line.b - line.m * x);
    const [centre, spread] = [median(residuals), medianAbsoluteDeviation(residuals)];
    kept = pairs.filter((_, i) => !(Math.abs(residuals[i] - centre) > 7 * spread));
    line = fit(kept);
  }
  const estimate = (name: keyof Line): Estimate => ({
    value: line[name],
    uncertainty: jackknifeError(kept, BLOCKS, (some) => fit(some)[name]),
  });
  return { b: estimate('b'), m: estimate('m') };
}
