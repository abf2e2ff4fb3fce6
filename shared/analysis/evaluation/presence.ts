// When the candidate gave positions, and when it did not, while the vehicle was recorded.
import { formatInstant } from '../../base/wording.ts';
import { percentile } from './statistics.ts';

/** From and to, in µs. */
export type TimeRange = [number, number];

/** By default, a step of over so many usual ones is an outage. So one lost sample is none, and two are. */
const OUTAGE_IN_STEPS = 2.5;

export interface Period {
  from: string;
  to: string;
  seconds: number;
}

export interface Presence {
  outages: { threshold: number; count: number; seconds: number; longest: number; periods: Period[] };
  /**
   * Of the time of the runs that the log meets: the share in which it gives positions, and the seconds before and after
   * it.
   */
  coverage: { share: number; runSeconds: number; secondsBefore: number; secondsAfter: number };
}

export const period = (from: number, to: number): Period => ({
  from: formatInstant(from),
  to: formatInstant(to),
  seconds: (to - from) / 1e6,
});

/** Time that two runs share counts once. */
function joined(spans: TimeRange[]): TimeRange[] {
  const result: TimeRange[] = [];
  for (const [from, to] of spans.toSorted(([a], [b]) => a - b)) {
    const last = result.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else result.push([from, to]);
  }
  return result;
}

const total = (periods: Period[]): number => periods.reduce((sum, { seconds }) => sum + seconds, 0);

/**
 * `times` are the log's first, those with a position, and its last. `stated` is the longest step (s) that is no outage.
 * Only time within a run counts: a log may rest while the vehicle does.
 */
export function presenceOf(times: number[], runs: TimeRange[], stated: number | undefined): Presence {
  const [first, last] = [times[0], times[times.length - 1]];
  const spans = joined(runs).filter(([from, to]) => from <= last && to >= first);
  const steps = times.slice(1).map((time, i) => (time - times[i]) / 1e6);
  // The median is taken by rank. In a short log, the mean of the two middle steps could be half an outage.
  const usualStep = percentile(Float64Array.from(steps.filter((step) => step > 0)).sort(), 50);
  const threshold = stated ?? OUTAGE_IN_STEPS * usualStep;
  const absences = (start: number, end: number): Period[] =>
    spans
      .map(([from, to]) => period(Math.min(Math.max(start, from), to), Math.max(Math.min(end, to), from)))
      .filter(({ seconds }) => seconds > (threshold || 0));

  const periods = steps.flatMap((step, i) => (step > threshold ? absences(times[i], times[i + 1]) : []));
  const longest = periods.reduce((most, outage) => Math.max(most, outage.seconds), 0);
  const runSeconds = total(spans.map((span) => period(...span)));
  const [secondsBefore, secondsAfter] = [total(absences(-Infinity, first)), total(absences(last, Infinity))];
  const share = 1 - (total(periods) + secondsBefore + secondsAfter) / runSeconds;
  return {
    outages: { threshold, count: periods.length, seconds: total(periods), longest, periods },
    coverage: { share, runSeconds, secondsBefore, secondsAfter },
  };
}
