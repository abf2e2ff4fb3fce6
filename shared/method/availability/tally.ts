import { COUNT_COLUMNS, type CountName } from '../../model/tables.ts';
import { INCOMPLETE, VERIFIED } from '../checks/integrity.ts';

/** A table of numbers that grows by rows. */
export class NumberRows {
  readonly width: number;
  /** Row after row. */
  values: Float64Array;
  private count = 0;

  constructor(width: number) {
    this.width = width;
    this.values = new Float64Array(64 * width);
  }

  /** Adds a row of zeros, and returns its number. */
  addRow(): number {
    if ((this.count + 1) * this.width > this.values.length) {
      const larger = new Float64Array(4 * this.values.length);
      larger.set(this.values);
      this.values = larger;
    }
    return this.count++;
  }

  column(index: number, rows: Int32Array): Float64Array {
    const column = new Float64Array(rows.length);
    for (let i = 0; i < rows.length; i++) column[i] = this.values[rows[i] * this.width + index];
    return column;
  }
}

// Places in a row, as in `COUNT_COLUMNS`. The other checks' violations follow the first's.
const [POINTS, VERIFIED_POINTS, INCOMPLETE_POINTS, FIRST_VIOLATIONS] = [0, 1, 2, 3];

/** Rows of counts. */
export class Tallies extends NumberRows {
  constructor() {
    super(COUNT_COLUMNS.length);
  }

  add(row: number, integrity: number, status: number, points = 1): void {
    const { values } = this;
    const at = row * this.width;
    values[at + POINTS] += points;
    if (status === VERIFIED) values[at + VERIFIED_POINTS] += points;
    else if (status === INCOMPLETE) values[at + INCOMPLETE_POINTS] += points;
    else
      for (let check = 0; integrity >> check; check++)
        values[at + FIRST_VIOLATIONS + check] += points * ((integrity >> check) & 1);
  }

  columns(rows: Int32Array): Record<string, Float64Array> {
    return Object.fromEntries(COUNT_COLUMNS.map(({ name }, i) => [name, this.column(i, rows)]));
  }

  counts(row: number): Record<CountName, number> {
    const entries = COUNT_COLUMNS.map(({ name }, i) => [name, this.values[row * this.width + i]]);
    return Object.fromEntries(entries) as Record<CountName, number>;
  }
}
