/** The last index in [low, high] whose value is at most `target`, or `low` if there is none. Values ascend. */
export function lastAtOrBefore(values: ArrayLike<number>, target: number, low = 0, high = values.length - 1): number {
  while (low < high) {
    const middle = (low + high + 1) >>> 1;
    if (values[middle] <= target) low = middle;
    else high = middle - 1;
  }
  return low;
}
