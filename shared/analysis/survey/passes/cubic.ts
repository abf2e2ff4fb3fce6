import { lastAtOrBeforeNear } from '../../../base/search.ts';

/** Interpolates through the four nearest samples. A straight line between samples 30 m apart would cut every curve. */
export class Cubic {
  /** The sample before the place that was last located. */
  before = 0;
  private first = 0;
  private readonly weights = new Float64Array(4);
  private readonly knots: Float64Array;

  /** At least four, ascending. */
  constructor(knots: Float64Array) {
    this.knots = knots;
  }

  /** Outside the knots, every value is NaN. */
  locate(at: number): this {
    const { knots, weights } = this;
    const last = knots.length - 1;
    this.before = lastAtOrBeforeNear(knots, at, this.before, last - 1);
    const i = (this.first = Math.min(Math.max(this.before - 1, 0), last - 3));
    const a = at >= knots[0] && at <= knots[last] ? at - knots[i] : NaN;
    const b = at - knots[i + 1];
    const c = at - knots[i + 2];
    const d = at - knots[i + 3];
    // Lagrange's weights.
    weights[0] = (b * c * d) / ((b - a) * (c - a) * (d - a));
    weights[1] = (a * c * d) / ((a - b) * (c - b) * (d - b));
    weights[2] = (a * b * d) / ((a - c) * (b - c) * (d - c));
    weights[3] = (a * b * c) / ((a - d) * (b - d) * (c - d));
    return this;
  }

  of(values: Float64Array): number {
    const { weights, first: i } = this;
    return (
      weights[0] * values[i] + weights[1] * values[i + 1] + weights[2] * values[i + 2] + weights[3] * values[i + 3]
    );
  }
}
