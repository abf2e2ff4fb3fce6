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

/** Rows of counts, in the order of `COUNT_COLUMNS`: points, verified, incomplete, then each check's violations. */
export class Tallies extends NumberRows {
  constructor() {
    super(COUNT_COLUMNS.length);
  }

  add(row: number, integrity: number, status: number, points = 1): void {
    const { values } = this;
    const at = row * this.width;
    values[at] += points;
    if (status === VERIFIED) values[at + 1] += points;
    else if (status === INCOMPLETE) values[at + 2] += points;
    else for (let check = 0; integrity >> check; check++) values[at + 3 + check] += points * ((integrity >> check) & 1);
  }

  columns(rows: Int32Array): Record<string, Float64Array> {
    return Object.fromEntries(COUNT_COLUMNS.map(({ name }, i) => [name, this.column(i, rows)]));
  }

  counts(row: number): Record<CountName, number> {
    const entries = COUNT_COLUMNS.map(({ name }, i) => [name, this.values[row * this.width + i]]);
    return Object.fromEntries(entries) as Record<CountName, number>;
  }
}
