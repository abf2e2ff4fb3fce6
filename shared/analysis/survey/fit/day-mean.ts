import { NOISE } from '../constants.ts';
import type { StoredPass } from '../passes/store.ts';

/** The mean of the passes over a gate. The passes of one day may share their error, so each day counts once. */
export class DayMean {
  /** What `average` found. `weight` is one over the mean's variance if every day erred as much as is usual. */
  mean = NaN;
  weight = 0;
  variance = NaN;
  /** The days' weighted squares about the mean. */
  misfit = NaN;
  passes = 0;
  days = 0;

  /** One value for each pass, to be filled before `average`. NaN leaves a pass out. */
  readonly values: Float64Array;
  private readonly startsDay: Uint8Array;
  private readonly weights: Float64Array;

  /** The passes of a day follow each other. `weightOf` gives one over a pass's usual variance. */
  constructor(passes: StoredPass[], weightOf: (pass: StoredPass) => number) {
    this.values = new Float64Array(passes.length);
    this.startsDay = Uint8Array.from(passes, ({ source }, p) => Number(source.day !== passes[p - 1]?.source.day));
    this.weights = Float64Array.from(passes, weightOf);
  }

  average(): this {
    const { values, startsDay, weights } = this;
    let weight = 0;
    let sum = 0;
    let squares = 0;
    let origin = NaN;
    this.passes = this.days = 0;
    for (let p = 0; p < values.length;) {
      let dayWeight = 0;
      let daySum = 0;
      let count = 0;
      do {
        if (Number.isNaN(values[p])) continue;
        // Sums about one of the values keep their digits.
        if (Number.isNaN(origin)) origin = values[p];
        dayWeight += weights[p];
        daySum += weights[p] * (values[p] - origin);
        count++;
      } while (++p < values.length && !startsDay[p]);
      if (count === 0) continue;
      weight += dayWeight / count;
      sum += daySum / count;
      squares += (daySum * daySum) / (dayWeight * count);
      this.passes += count;
      this.days++;
    }
    this.weight = weight;
    this.mean = origin + sum / weight;
    this.misfit = Math.max(0, squares - (sum * sum) / weight);
    // The days' own scatter is blended with the usual one, since a few days may agree by chance.
    this.variance = (NOISE.pooledDays + this.misfit) / (NOISE.pooledDays + this.days - 1) / weight;
    return this;
  }
}
