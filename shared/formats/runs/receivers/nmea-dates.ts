// Most sentences have only a time of day, and take their date from their neighbours.
import { DAY_US } from '../../tables/time-scales.ts';

/** Epochs this near (µs) are of one stretch of logging. */
const UNBROKEN_US = 60e6;

/** The µs from an instant or a time of day to the nearest moment with the time of day `to`. It may be negative. */
export function sinceTimeOfDay(from: number, to: number): number {
  return to - from - DAY_US * Math.round((to - from) / DAY_US);
}

/** The instant with this time of day that is nearest to another. */
export const nearestAt = (instant: number, timeOfDay: number): number => instant + sinceTimeOfDay(instant, timeOfDay);

/**
 * Fills in the missing timestamps from their neighbours, forwards and backwards. A pause may have lasted days, so a
 * date is carried across one only in a second round, to the rows that still have none.
 */
export function spreadDates(timestamp: Float64Array, timeOfDay: Float64Array): void {
  for (const longestStep of [UNBROKEN_US, Infinity]) {
    for (const way of [1, -1]) {
      let known = NaN;
      for (let row = way > 0 ? 0 : timestamp.length - 1; row >= 0 && row < timestamp.length; row += way) {
        if (Number.isNaN(timeOfDay[row])) continue;
        const near = nearestAt(known, timeOfDay[row]);
        if (Number.isNaN(timestamp[row]) && Math.abs(near - known) <= longestStep) timestamp[row] = near;
        known = timestamp[row];
      }
    }
  }
}

/** The time that a logger wrote around a sentence, as an ISO date and time or in Unix seconds or milliseconds. */
export function loggerTimeIn(line: string): number {
  const around = line.replace(/\$[^*]*(\*..)?/, ' ');
  const [, day, time] = /(\d{4}[-/]\d\d[-/]\d\d)[T ,;\t](\d\d:\d\d)/.exec(around) ?? [];
  if (day) return Date.parse(`${day.replaceAll('/', '-')}T${time}Z`) * 1000;
  return Number(/(?<![\d.])([12]\d{9})(\d{3})?(?!\d)/.exec(around)?.[1]) * 1e6;
}
