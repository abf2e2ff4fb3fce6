import { BOUND_CLASSES, BOUND_COLUMNS } from '../../model/tables.ts';
import { NumberRows } from './tally.ts';

// A row starts with the number of points under the refined method. Those of `BOUND_COLUMNS` follow.
const [REFINED, BOUNDED, SUM, LARGEST, FIRST_CLASS] = [0, 1, 2, 3, 4];

/** Rows of figures on the along-track bounds of verified points. */
export class BoundTallies extends NumberRows {
  constructor() {
    super(1 + BOUND_COLUMNS.length);
  }

  /** A point under the refined method. `bound` is NaN unless it is verified and has one. */
  add(row: number, bound: number): void {
    const { values } = this;
    const at = row * this.width;
    values[at + REFINED]++;
    if (Number.isNaN(bound)) return;
    values[at + BOUNDED]++;
    values[at + SUM] += bound;
    values[at + LARGEST] = Math.max(values[at + LARGEST], bound);
    for (let i = 0; i < BOUND_CLASSES.length; i++) if (bound < BOUND_CLASSES[i]) values[at + FIRST_CLASS + i]++;
  }

  columns(rows: Int32Array): Record<string, Float64Array> {
    const entries = BOUND_COLUMNS.map(({ name }, i) => {
      const isKnown = this.column(1 + i === LARGEST ? BOUNDED : REFINED, rows);
      const values = this.column(1 + i, rows);
      for (let row = 0; row < values.length; row++) if (!isKnown[row]) values[row] = NaN;
      return [name, values];
    });
    return Object.fromEntries(entries);
  }
}
