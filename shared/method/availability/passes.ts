import { CHECKS } from '../../model/checks.ts';
import { NumberRows } from './tally.ts';

/** A number of points or passes, and then for each check a number of them and a sum of errors. */
const WIDTH = 1 + 2 * CHECKS.length;

/** Counts, per segment, the runs that moved over it, and those of them on which a third of the points failed a check. */
export class Passes {
  /** Of the present run: its points, each check's violations, and the sum of their absolute errors. */
  private readonly run = new NumberRows(WIDTH);
  /** Of the ended runs: the passes, each check's failed ones, and the sum of their mean violating errors. */
  private readonly ended = new NumberRows(WIDTH);
  private passedRows: number[] = [];

  addRow(): void {
    this.run.addRow();
    this.ended.addRow();
  }

  /** `errors` has a column per check. */
  add(row: number, integrity: number, errors: Float64Array[], sample: number): void {
    const { values } = this.run;
    if (values[row * WIDTH]++ === 0) this.passedRows.push(row);
    for (let check = 0, at = row * WIDTH + 1; integrity >> check; check++, at += 2) {
      if (!((integrity >> check) & 1)) continue;
      values[at]++;
      values[at + 1] += Math.abs(errors[check][sample]);
    }
  }

  endRun(): void {
    const [run, ended] = [this.run.values, this.ended.values];
    for (const row of this.passedRows) {
      const first = row * WIDTH;
      ended[first]++;
      for (let at = first + 1; at < first + WIDTH; at += 2) {
        if (3 * run[at] >= run[first]) {
          ended[at]++;
          ended[at + 1] += run[at + 1] / run[at];
        }
        run[at] = run[at + 1] = 0;
      }
      run[first] = 0;
    }
    this.passedRows = [];
  }

  columns(rows: Int32Array): Record<string, Float64Array> {
    const names = ['pass_count', ...CHECKS.flatMap(({ name }) => [`${name}_failed_passes`, `${name}_error_sum`])];
    return Object.fromEntries(names.map((name, i) => [name, this.ended.column(i, rows)]));
  }
}
