import { type Check, MASK_COUNT, STATUSES } from '../../model/checks.ts';
import type { CountName } from '../../model/tables.ts';
import { INCOMPLETE, type Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { Tallies } from './tally.ts';

/** Counts points by the checks that they violated, skipped or lacked data for. */
export class MaskCounts {
  /** Incomplete points around a failed balise passage. */
  nearFailedBalises = 0;
  /** Incomplete points whose along-track bound is missing or above the limit. */
  failedBounds = 0;
  /** Incomplete points whose kind of fix is refused. */
  refusedFixes = 0;
  private readonly byStatusAndIntegrity = new Float64Array(STATUSES.length * MASK_COUNT);
  private readonly bySkipped = new Float64Array(MASK_COUNT);
  private readonly incompleteByLacking = new Float64Array(MASK_COUNT);

  add({ skipped, lacking, baliseFailed }: Samples, { integrity, status, boundFailed, fixRefused }: Verdicts): void {
    for (let i = 0; i < status.length; i++) {
      this.byStatusAndIntegrity[status[i] * MASK_COUNT + integrity[i]]++;
      this.bySkipped[skipped[i]]++;
      if (status[i] !== INCOMPLETE) continue;
      this.incompleteByLacking[lacking[i]]++;
      this.nearFailedBalises += baliseFailed[i];
      this.failedBounds += boundFailed?.[i] ?? 0;
      this.refusedFixes += fixRefused?.[i] ?? 0;
    }
  }

  include(other: MaskCounts): void {
    this.nearFailedBalises += other.nearFailedBalises;
    this.failedBounds += other.failedBounds;
    this.refusedFixes += other.refusedFixes;
    other.byStatusAndIntegrity.forEach((count, i) => (this.byStatusAndIntegrity[i] += count));
    other.bySkipped.forEach((count, mask) => (this.bySkipped[mask] += count));
    other.incompleteByLacking.forEach((count, mask) => (this.incompleteByLacking[mask] += count));
  }

  /** The pairs of status and integrity that occur. */
  flags(): { status: number; integrity: number; points: number }[] {
    return [...this.byStatusAndIntegrity].flatMap((points, i) =>
      points > 0 ? [{ status: Math.floor(i / MASK_COUNT), integrity: i % MASK_COUNT, points }] : [],
    );
  }

  tally(): Record<CountName, number> {
    const tallies = new Tallies();
    const row = tallies.addRow();
    for (const { integrity, status, points } of this.flags()) tallies.add(row, integrity, status, points);
    return tallies.counts(row);
  }

  skipping(check: Check): number {
    return countWith(this.bySkipped, check);
  }

  incompleteLacking(check: Check): number {
    return countWith(this.incompleteByLacking, check);
  }
}

function countWith(byMask: Float64Array, { value }: Check): number {
  return byMask.reduce((sum, count, mask) => sum + (mask & value ? count : 0), 0);
}
