// Divides a system's time among its samples and its outages, so that each instant counts once. It does no I/O.
import { lastAtOrBefore } from '../../base/search.ts';
import { compareText } from '../../base/text-order.ts';
import { joinedSpans, OUTAGE_IN_STEPS } from '../../truth/evaluation/presence.ts';
import type { TimeRange } from '../../truth/location/source.ts';

/** µs. An outage has a row for so long at most, so that each part of it counts in its own place. */
const OUTAGE_STEP = 1e6;

export interface TimedLog {
  name: string;
  /** Its times with a position in the day, in order. */
  times: Float64Array;
  /** Of the whole log, rows without a position included. */
  span: TimeRange;
  /** s. It is 0 for a log with one time. */
  usualStep: number;
}

export interface Outages {
  times: Float64Array;
  /** s */
  durations: Float64Array;
  logs: (string | null)[];
  outcomes: ('outage' | 'not_logged')[];
}

export interface Timeline {
  /** For each log: the rows that count, and the time (s) that each of those stands for. */
  counted: { rows: Uint32Array; durations: Float64Array }[];
  outages: Outages;
}

/** Rates are rounded to a power of two, as those of runs are, so that jitter decides nothing. */
const rateClassOf = ({ usualStep }: TimedLog): number => (usualStep > 0 ? Math.round(-Math.log2(usualStep)) : -1000);

const richerFirst = (a: TimedLog, b: TimedLog): number =>
  rateClassOf(b) - rateClassOf(a) || a.span[0] - b.span[0] || b.span[1] - a.span[1] || compareText(a.name, b.name);

/** A log covers its own times, and the steps between them that are no outage. */
function covers({ times }: TimedLog, longestUs: number, time: number): boolean {
  if (!(time >= times[0] && time <= times[times.length - 1])) return false;
  const before = lastAtOrBefore(times, time);
  return times[before] === time || times[before + 1] - times[before] <= longestUs;
}

/** `runs` are the times in which positions are due. `outage` (s) is the longest step that is none, if it is stated. */
export function layTimeline(logs: TimedLog[], runs: TimeRange[], maxGap: number, outage?: number): Timeline {
  const longestUs = (log: TimedLog): number => 1e6 * (outage ?? OUTAGE_IN_STEPS * log.usualStep);
  const counted = logs.map((log) => {
    const richer = logs.filter(
      (other) => richerFirst(other, log) < 0 && other.span[0] <= log.span[1] && other.span[1] >= log.span[0],
    );
    let rows = new Uint32Array(log.times.length);
    for (let row = 0; row < rows.length; row++) rows[row] = row;
    for (const other of richer) rows = rows.filter((row) => !covers(other, longestUs(other), log.times[row]));
    return { rows, durations: new Float64Array(rows.length) };
  });

  // The samples of all logs are taken in order of time. Each lasts until the next, unless an outage follows it.
  const gaps: { span: TimeRange; longestUs: number }[] = [];
  const next = new Uint32Array(logs.length);
  const timeOf = (k: number): number =>
    next[k] < counted[k].rows.length ? logs[k].times[counted[k].rows[next[k]]] : Infinity;
  for (let from = -Infinity, last = -1; from < Infinity;) {
    let [k, other] = [0, Infinity];
    for (let i = 1; i < logs.length; i++) if (timeOf(i) < timeOf(k)) k = i;
    for (let i = 0; i < logs.length; i++) if (i !== k) other = Math.min(other, timeOf(i));
    do {
      const time = timeOf(k);
      const own = logs[last < 0 ? k : last];
      const isGap = time - from > longestUs(own);
      const lastedUs = isGap ? Math.min(1e6 * own.usualStep, longestUs(own)) : time - from;
      if (last >= 0) counted[last].durations[next[last] - 1] = lastedUs / 1e6;
      if (isGap) gaps.push({ span: [Math.round(from + lastedUs), time], longestUs: longestUs(own) - lastedUs });
      from = time;
      last = k;
      next[k]++;
    } while (timeOf(k) < other);
  }
  return { counted, outages: outagesOf(gaps, joinedSpans(runs, maxGap), logs) };
}

/** Only time within a run counts, since a log may rest while the vehicle does. */
function outagesOf(gaps: { span: TimeRange; longestUs: number }[], runs: TimeRange[], logs: TimedLog[]): Outages {
  const [times, durations]: number[][] = [[], []];
  for (const { span, longestUs } of gaps) {
    for (const run of runs) {
      const [from, to] = [Math.max(span[0], run[0]), Math.min(span[1], run[1])];
      for (let time = from; to - from > longestUs && time < to; time += OUTAGE_STEP) {
        times.push(time);
        durations.push(Math.min(OUTAGE_STEP, to - time) / 1e6);
      }
    }
  }
  const names = times.map((time) => logs.find(({ span }) => span[0] <= time && time <= span[1])?.name ?? null);
  return {
    times: Float64Array.from(times),
    durations: Float64Array.from(durations),
    logs: names,
    outcomes: names.map((name) => (name === null ? 'not_logged' : 'outage')),
  };
}
