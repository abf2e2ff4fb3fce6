import { linearRegression, mean, median, medianAbsoluteDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';

export interface FittedValue {
  value: number;
  /** Standard error. */
  uncertainty: number;
}

/** Pairs of x and y, in order of time. */
type Pairs = number[][];
/** y = b + m × x, in the letters that `linearRegression` uses. */
type Line = { b: number; m: number };

/** With fewer pairs, a block holds too few to give a standard error. */
const FEWEST_PAIRS = 100;

/** The standard error comes from leaving out each of so many parts of the time in turn. */
export const JACKKNIFE_BLOCKS = 10;

/** A pair further than so many median deviations (4.7 σ of normal noise) from the fit is an outlier. */
const OUTLIER_DEVIATIONS = 7;

/** Dropping outliers moves the fit, so it is repeated so many times. */
const ROUNDS = 6;

export const FITS = {
  level: (pairs: Pairs): Line => ({ b: mean(pairs.map(([, y]) => y)), m: 0 }),
  proportion: (pairs: Pairs): Line => ({ b: 0, m: mean(pairs.map(([, y]) => y)) / mean(pairs.map(([x]) => x)) }),
  line: (pairs: Pairs): Line => linearRegression(pairs),
};

/** The fit of the pairs that are no outliers, with its standard errors. */
export function fitWithoutOutliers(
  pairs: Pairs,
  fit: (pairs: Pairs) => Line,
  fewest = FEWEST_PAIRS,
): Record<keyof Line, FittedValue> | undefined {
  if (pairs.length < fewest) return undefined;
  let kept = pairs;
  let line: Line = { b: 0, m: 0 };
  for (let round = 0; round < ROUNDS; round++) {
    const residuals = pairs.map(([x, y]) => y - line.b - line.m * x);
    const [centre, spread] = [median(residuals), medianAbsoluteDeviation(residuals)];
    kept = pairs.filter((_, i) => !(Math.abs(residuals[i] - centre) > OUTLIER_DEVIATIONS * spread));
    line = fit(kept);
  }
  const estimate = (name: keyof Line): FittedValue => ({
    value: line[name],
    uncertainty: jackknifeError(kept, JACKKNIFE_BLOCKS, (some) => fit(some)[name]),
  });
  return { b: estimate('b'), m: estimate('m') };
}
