/** The last index in [low, high] whose value is at most `target`, or `low` if there is none. Values ascend. */
export function lastAtOrBefore<T extends number | string>(
  values: ArrayLike<T>,
  target: T,
  low = 0,
  high = values.length - 1,
): number {
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (values[middle] <= target) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A few steps from a good guess are quicker than halving. */
const STEPS_FROM_GUESS = 8;

/** As `lastAtOrBefore` from index 0, for a result that is likely close to `guess`. */
export function lastAtOrBeforeNear(values: Float64Array, target: number, guess: number, high: number): number {
  for (let i = Math.min(guess, high), step = 0; step < STEPS_FROM_GUESS; step++) {
    if (i > 0 && values[i] > target) i--;
    else if (i < high && values[i + 1] <= target) i++;
    else return i;
  }
  return lastAtOrBefore(values, target, 0, high);
}
