import { CHECKS } from '../../model/checks.ts';
import { CHECKED_QUANTITIES, isMeasuring } from '../../model/edge-survey.ts';
import type { MapDifferences } from './differences.ts';
import { NumberRows } from './tally.ts';

// A row starts with a total, of points or of passes. Next come those without satellites. Then each check has three
// numbers: its failures, its error sum, and the sum of what its errors say of the map.
const [TOTAL, DEAD_RECKONED] = [0, 1];
const failuresOf = (check: number): number => 2 + 3 * check;
const errorSumOf = (check: number): number => 3 + 3 * check;
const differenceSumOf = (check: number): number => 4 + 3 * check;
const WIDTH = 2 + 3 * CHECKS.length;

/** A pass fails a check when at least one in so many of its points does. So many also make it dead-reckoned. */
const ONE_IN = 3;

interface PassErrors {
  /** A column per check. */
  errors: Float64Array[];
  differences: MapDifferences;
}

/** Counts, per segment, the runs that moved over it, and those of them that failed each check. */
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

  /** `lacksSatellites` is 0 or 1. */
  add(
    row: number,
    integrity: number,
    { errors, differences }: PassErrors,
    sample: number,
    lacksSatellites: number,
  ): void {
    const { values } = this.run;
    const start = row * WIDTH;
    if (values[start + TOTAL]++ === 0) this.passedRows.push(row);
    values[start + DEAD_RECKONED] += lacksSatellites;
    for (let check = 0; integrity >> check; check++) {
      if (!((integrity >> check) & 1)) continue;
      values[start + failuresOf(check)]++;
      values[start + errorSumOf(check)] += Math.abs(errors[check][sample]);
      const { name } = CHECKS[check];
      if (isMeasuring(name)) values[start + differenceSumOf(check)] += differences.at(name, sample);
    }
  }

  endRun(): void {
    const [run, ended] = [this.run.values, this.ended.values];
    for (const row of this.passedRows) {
      const start = row * WIDTH;
      ended[start + TOTAL]++;
      if (ONE_IN * run[start + DEAD_RECKONED] >= run[start + TOTAL]) ended[start + DEAD_RECKONED]++;
      for (let check = 0; check < CHECKS.length; check++) {
        const violations = run[start + failuresOf(check)];
        if (ONE_IN * violations < run[start + TOTAL]) continue;
        ended[start + failuresOf(check)]++;
        ended[start + errorSumOf(check)] += run[start + errorSumOf(check)] / violations;
        ended[start + differenceSumOf(check)] += run[start + differenceSumOf(check)] / violations;
      }
      run.fill(0, start, start + WIDTH);
    }
    this.passedRows = [];
  }

  columns(rows: Int32Array): Record<string, Float64Array> {
    const perCheck = CHECKS.flatMap(({ name }, check) => [
      [`${name}_failed_passes`, this.ended.column(failuresOf(check), rows)],
      [`${name}_error_sum`, this.ended.column(errorSumOf(check), rows)],
      ...(isMeasuring(name)
        ? [[`${CHECKED_QUANTITIES[name]}_difference_sum`, this.ended.column(differenceSumOf(check), rows)]]
        : []),
    ]);
    return {
      pass_count: this.ended.column(TOTAL, rows),
      dead_reckoned_passes: this.ended.column(DEAD_RECKONED, rows),
      ...Object.fromEntries(perCheck),
    };
  }
}
