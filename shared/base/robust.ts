import { quickselect } from 'simple-statistics';

/** A median is taken from at most so many values, evenly spread. */
const MOST_VALUES = 2000;

/** σ of a normal distribution per median absolute deviation. */
const SIGMA_PER_DEVIATION = 1.4826;

const scratch = new Float64Array(MOST_VALUES);

/** The median of `valueAt(0)` to `valueAt(count - 1)`, leaving out NaN. With fewer than `fewest` values it is NaN. */
export function medianOf(count: number, valueAt: (i: number) => number, fewest = 1): number {
  const stride = Math.ceil(count / MOST_VALUES);
  let known = 0;
  for (let i = 0; i < count; i += stride) {
    const value = valueAt(i);
    if (!Number.isNaN(value)) scratch[known++] = value;
  }
  if (known < fewest) return NaN;
  quickselect(scratch as unknown as number[], known >> 1, 0, known - 1);
  return scratch[known >> 1];
}

/** The σ about 0 of most of the values, whatever the outliers. */
export function spreadOf(count: number, valueAt: (i: number) => number, fewest = 1): number {
  return SIGMA_PER_DEVIATION * medianOf(count, (i) => Math.abs(valueAt(i)), fewest);
}
