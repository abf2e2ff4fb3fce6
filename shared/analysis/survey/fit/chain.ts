/** Unknowns in a row. Each is measured by itself, and by its step to the next. Weights are one over the variances. */
export interface MeasuredChain {
  levelWeight: Float64Array;
  /** Of the step from each unknown to the next. The last is not used. */
  stepWeight: Float64Array;
}

/** The right-hand side of the normal equations, for these measured levels and steps. */
export function loadOf(
  { levelWeight, stepWeight }: MeasuredChain,
  level: Float64Array,
  step: Float64Array,
): Float64Array {
  const load = levelWeight.map((weight, k) => weight * level[k] || 0);
  for (let k = 0; k < load.length - 1; k++) {
    const pull = stepWeight[k] * step[k] || 0;
    load[k] -= pull;
    load[k + 1] += pull;
  }
  return load;
}

/** Turns each load into its least-squares solution, in place. The equations are tridiagonal (Thomas's algorithm). */
export function solveChain({ levelWeight, stepWeight }: MeasuredChain, loads: Float64Array[]): void {
  const { length } = levelWeight;
  const pivot = new Float64Array(length);
  // `carried` is the weight with which the unknowns before this one hold it.
  for (let k = 0, carried = 0; k < length; k++) {
    const own = levelWeight[k] + carried;
    const next = k < length - 1 ? stepWeight[k] : 0;
    pivot[k] = own + next;
    carried = (own * next) / pivot[k];
  }
  for (const load of loads) {
    for (let k = 1; k < length; k++) load[k] += (load[k - 1] * stepWeight[k - 1]) / pivot[k - 1];
    for (let k = length - 1; k >= 0; k--)
      load[k] = (load[k] + (k < length - 1 ? stepWeight[k] * load[k + 1] : 0)) / pivot[k];
  }
}

/**
 * The weights of level and step for an error of variance 1 that fades over `memory` m (a Gauss-Markov process),
 * read every `spacing` m.
 */
export function fadingWeights(spacing: number, memory: number): { level: number; step: number } {
  const correlation = Math.exp(-spacing / memory);
  return { level: (1 - correlation) / (1 + correlation), step: correlation / (1 - correlation ** 2) };
}

/** The mean of the known values within `reach` places either way. It is NaN where the value itself is. */
export function movingMean(values: Float64Array, reach: number): Float64Array {
  const [sums, counts] = [0, 1].map(() => new Float64Array(values.length + 1));
  values.forEach((value, k) => {
    sums[k + 1] = sums[k] + (value || 0);
    counts[k + 1] = counts[k] + (Number.isNaN(value) ? 0 : 1);
  });
  return values.map((value, k) => {
    const [low, high] = [Math.max(0, k - reach), Math.min(values.length, k + reach + 1)];
    return Number.isNaN(value) ? NaN : (sums[high] - sums[low]) / (counts[high] - counts[low]);
  });
}

/** The value at a fractional index, on the straight line through the two nearest. Beside an unknown one, it is the own. */
export function valueNear(values: ArrayLike<number>, k: number, shift: number): number {
  const at = k + shift;
  const low = Math.min(Math.max(Math.floor(at), 0), values.length - 2);
  const value = values[low] + (at - low) * (values[low + 1] - values[low]);
  return Number.isNaN(value) && !Number.isNaN(shift) ? values[k] : value;
}

/** The ranges of indexes, each from its first up to beyond its last, in which `keyAt` stays the same. */
export function rangesOf<Key>(count: number, keyAt: (k: number) => Key): { key: Key; from: number; to: number }[] {
  const ranges: { key: Key; from: number; to: number }[] = [];
  for (let k = 0; k < count; k++) {
    const [key, last] = [keyAt(k), ranges.at(-1)];
    if (last && last.key === key) last.to++;
    else ranges.push({ key, from: k, to: k + 1 });
  }
  return ranges;
}
