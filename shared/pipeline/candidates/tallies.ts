// What the small tables of the evaluate stage count and add up.
import { CANDIDATE_SUMS } from '../../model/candidate-tables.ts';
import type { ColumnData } from '../../model/row-batch.ts';
import type { EvaluatedSamples } from '../../truth/evaluation/figures.ts';
import type { Moments } from './moments.ts';

const NAMES = CANDIDATE_SUMS.map(({ name }) => name);
const AT = Object.fromEntries(NAMES.map((name, i) => [name, i]));
const WIDTH = NAMES.length;

/** The sums of some rows that follow each other. Without `samples`, they are outages. */
export function sumRows(
  sums: Float64Array,
  moments: Moments,
  samples: EvaluatedSamples | undefined,
  from: number,
  to: number,
): void {
  const { durations, measured } = moments;
  sums.fill(0);
  for (let k = from; k < to; k++) {
    if (!samples) {
      sums[AT.outage_seconds] += durations[k];
      continue;
    }
    sums[AT.sample_count]++;
    if (measured.run[k]) sums[AT.sample_seconds] += durations[k];
    const along = samples.alongTrack[k];
    if (Number.isNaN(along)) continue;
    const isUndecided = samples.undecided[k] !== null;
    sums[AT.compared_count]++;
    if (measured.basis[k] === 'bridged') sums[AT.bridged_count]++;
    if (isUndecided) sums[AT.undecided_count]++;
    sums[AT.along_track_sum] += along;
    sums[AT.along_track_square_sum] += along * along;
    sums[AT.along_track_max] = Math.max(sums[AT.along_track_max], Math.abs(along));
    const across = samples.crossTrack[k];
    if (!Number.isNaN(across)) {
      sums[AT.cross_track_count]++;
      sums[AT.cross_track_square_sum] += across * across;
    }
    const speed = samples.speedError[k];
    if (!Number.isNaN(speed)) {
      sums[AT.speed_count]++;
      sums[AT.speed_square_sum] += speed * speed;
    }
    const level = samples.level[k];
    if (Number.isNaN(level)) continue;
    sums[AT.interval_count]++;
    if (samples.provenError[k] > level && !isUndecided) sums[AT.breach_count]++;
    else if (samples.error[k] > level) sums[AT.doubtful_breach_count]++;
  }
}

export const newSums = (): Float64Array => new Float64Array(WIDTH);

/** A row of sums for each group, such as a segment. Rows keep the order in which their groups were first met. */
export class GroupSums<Group> {
  readonly groups: Group[] = [];
  private values = new Float64Array(64 * WIDTH);

  /** Returns its row. */
  addGroup(group: Group): number {
    if (this.values.length === this.groups.length * WIDTH) {
      const larger = new Float64Array(2 * this.values.length);
      larger.set(this.values);
      this.values = larger;
    }
    return this.groups.push(group) - 1;
  }

  add(row: number, sums: Float64Array): void {
    const { values } = this;
    const start = row * WIDTH;
    const largest = Math.max(values[start + AT.along_track_max], sums[AT.along_track_max]);
    for (let i = 0; i < WIDTH; i++) values[start + i] += sums[i];
    values[start + AT.along_track_max] = largest;
  }

  columns(): Record<string, ColumnData> {
    const columns = NAMES.map((_, i) => {
      const column = new Float64Array(this.groups.length);
      for (let row = 0; row < column.length; row++) column[row] = this.values[row * WIDTH + i];
      return column;
    });
    columns[AT.compared_count].forEach((count, row) => count === 0 && (columns[AT.along_track_max][row] = NaN));
    return Object.fromEntries(NAMES.map((name, i) => [name, columns[i]]));
  }
}
