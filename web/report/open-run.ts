// One run, unpacked for its plots and its map.
import { type Cause, CAUSE_LABELS, CAUSES } from '../../shared/analysis/findings/finding.ts';
import type { BinColumn, RunDetail, RunSummary, Signal } from '../../shared/analysis/report/data.ts';
import { countOf } from '../../shared/base/wording.ts';
import { decodeFlags, perCheck, type PerCheck } from '../../shared/model/checks.ts';
import { report } from './report.ts';
import { fromSteps, unpack } from './unpack.ts';

/** The first and the last bin. */
export type BinRange = [number, number];

export interface OpenRun extends RunSummary, Pick<RunDetail, 'integrityCounts' | 'correlations'> {
  binCount: number;
  bins: Record<BinColumn, number[]>;
  signals: Partial<Record<Signal, { low: number[]; high: number[] }>>;
  thresholds: PerCheck<number[]>;
}

const mapValues = <T, U>(record: Record<string, T>, of: (value: T) => U): Record<string, U> =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, of(value)]));

export function openRun(summary: RunSummary): OpenRun {
  const detail = unpack(report.details[summary.parcel])[summary.name];
  return {
    ...summary,
    ...detail,
    binCount: detail.bins.row.changes.length,
    bins: mapValues(detail.bins, fromSteps) as OpenRun['bins'],
    signals: mapValues(detail.signals, ({ low, high = low }) => ({ low: fromSteps(low), high: fromSteps(high) })),
    thresholds: perCheck(({ name }) => fromSteps(detail.thresholds[name])),
  };
}

/** Noise comes last, since it tells least. */
export function causesAt({ bins }: OpenRun, bin: number): Cause[] {
  return CAUSES.filter((_, i) => bins.causes[bin] & (1 << i)).sort(
    (a, b) => Number(a === 'noise') - Number(b === 'noise'),
  );
}

export function describeBin(run: OpenRun, bin: number): string {
  const { row, rejected, violated, missing } = run.bins;
  const points = (row[bin + 1] ?? run.points) - row[bin];
  if (rejected[bin] === 0) return points === 1 ? 'Verified.' : `All ${points} points here are verified.`;
  const checks = (words: string, mask: number): string[] => (mask ? [`${words} ${decodeFlags(mask).join(', ')}.`] : []);
  const causes = causesAt(run, bin).map((cause) => CAUSE_LABELS[cause].toLowerCase());
  return [
    `${points === 1 ? 'Rejected' : `${rejected[bin]} of ${countOf(points, 'point')} rejected`}: ${causes.join(', ')}.`,
    ...checks('Violates', violated[bin]),
    ...checks('No data for', missing[bin]),
  ].join(' ');
}
