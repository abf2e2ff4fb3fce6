// When the candidate gave positions, and when it did not, while the vehicle was recorded.
import { formatInstant } from '../../base/wording.ts';
import { hasTimeWithin, type RecordedRun, type TimeRange } from '../location/source.ts';
import { percentile } from './statistics.ts';

/** By default, a step of over so many usual ones is an outage. So one lost sample is none, and two are. */
export const OUTAGE_IN_STEPS = 2.5;

export interface Period {
  from: string;
  to: string;
  seconds: number;
}

export interface Presence {
  outages: { threshold: number; count: number; seconds: number; longest: number; periods: Period[] };
  /**
   * Of the time of the runs that count: the share in which the log gives positions, the seconds before and after it,
   * and the runs in which it gives none.
   */
  coverage: { share: number; runSeconds: number; secondsBefore: number; secondsAfter: number; missedRuns: string[] };
}

export const period = (from: number, to: number): Period => ({
  from: formatInstant(from),
  to: formatInstant(to),
  seconds: (to - from) / 1e6,
});

/** Each run from its first time to its last, over all its days. */
function wholeRuns(runs: RecordedRun[]): Map<string, TimeRange> {
  const spans = new Map<string, TimeRange>();
  for (const { id, span } of runs) {
    const [from, to] = spans.get(id) ?? span;
    spans.set(id, [Math.min(from, span[0]), Math.max(to, span[1])]);
  }
  return spans;
}

/** Time that two runs share counts once. So does a step of up to `maxGap` (s) from one to the next. */
export function joinedSpans(spans: TimeRange[], maxGap: number): TimeRange[] {
  const result: TimeRange[] = [];
  for (const [from, to] of spans.toSorted(([a], [b]) => a - b)) {
    const last = result.at(-1);
    if (last && from <= last[1] + 1e6 * maxGap) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}

/** s between ascending times. The median is taken by rank: the mean of two middle steps could be half an outage. */
export function usualStepOf(times: Float64Array): number {
  const steps = new Float64Array(times.length);
  let count = 0;
  for (let i = 1; i < times.length; i++) if (times[i] > times[i - 1]) steps[count++] = (times[i] - times[i - 1]) / 1e6;
  return percentile(steps.subarray(0, count).sort(), 50);
}

/** The runs in whose time the log should give positions. */
export interface ExpectedRuns {
  runs: RecordedRun[];
  /** They all count. Otherwise only those do that lie between the log's first and last row. */
  areRequired: boolean;
}

const total = (periods: Period[]): number => periods.reduce((sum, { seconds }) => sum + seconds, 0);

/**
 * `positioned` are the times with a position, and `span` is that of all the log's rows. `outage` is the longest step (s)
 * that is no outage. Only time within a run counts: a log may rest while the vehicle does.
 */
export function presenceOf(
  positioned: Float64Array,
  [first, last]: TimeRange,
  { runs, areRequired }: ExpectedRuns,
  { outage, maxGap }: { outage?: number; maxGap: number },
): Presence {
  const times = new Float64Array(positioned.length + 2);
  times.set(positioned, 1);
  [times[0], times[times.length - 1]] = [first, last];
  const counts = ([from, to]: TimeRange): boolean => areRequired || (from <= last && to >= first);
  const byRun = wholeRuns(runs);
  const spans = joinedSpans([...byRun.values()], maxGap).filter(counts);
  const steps = times.subarray(1).map((time, i) => (time - times[i]) / 1e6);
  const threshold = outage ?? OUTAGE_IN_STEPS * usualStepOf(times);
  const absences = (start: number, end: number): Period[] =>
    spans
      .map(([from, to]): TimeRange => [Math.max(start, from), Math.min(end, to)])
      .filter(([from, to]) => to - from > 1e6 * (threshold || 0))
      .map((span) => period(...span));

  const periods: Period[] = [];
  steps.forEach((step, i) => step > threshold && periods.push(...absences(times[i], times[i + 1])));
  const longest = periods.reduce((most, { seconds }) => Math.max(most, seconds), 0);
  const runSeconds = total(spans.map((span) => period(...span)));
  const [secondsBefore, secondsAfter] = [total(absences(-Infinity, first)), total(absences(last, Infinity))];
  const share = 1 - (total(periods) + secondsBefore + secondsAfter) / runSeconds;
  const isMissed = (span: TimeRange): boolean => counts(span) && !hasTimeWithin(positioned, span);
  const missedRuns = [...byRun].flatMap(([id, span]) => (isMissed(span) ? id : []));
  return {
    outages: { threshold, count: periods.length, seconds: total(periods), longest, periods },
    coverage: { share, runSeconds, secondsBefore, secondsAfter, missedRuns },
  };
}
