import { DateTime } from 'luxon';
import { lastAtOrBefore } from './search.ts';

export interface Calendar {
  timeZone: string;
  /** HH:MM, local time. */
  dayStartsAt: string;
}

/** The rows `from` up to `to` belong to `day`, which ends before `endUs`. */
export interface DaySpan {
  day: string;
  from: number;
  to: number;
  endUs: number;
}

export function isDay(text: string): boolean {
  const time = Date.parse(`${text}T00:00:00Z`);
  return /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(time) && new Date(time).toISOString().startsWith(text);
}

type Day = Readonly<Pick<DaySpan, 'day' | 'endUs'>>;

/** Time zones are slow to look up, and the next question is mostly about the same day. */
let latest: { calendar: string; epochUs: number; found: Day } | undefined;

/** The operating day that holds an instant, and the instant at which the next one starts. */
export function operatingDayAt(epochUs: number, { timeZone, dayStartsAt }: Calendar): Day {
  const calendar = `${timeZone} ${dayStartsAt}`;
  if (latest?.calendar !== calendar || epochUs < latest.epochUs || epochUs >= latest.found.endUs)
    latest = { calendar, epochUs, found: findDay(epochUs, { timeZone, dayStartsAt }) };
  return latest.found;
}

function findDay(epochUs: number, { timeZone, dayStartsAt }: Calendar): Day {
  const [hour, minute] = dayStartsAt.split(':').map(Number);
  const local = DateTime.fromMillis(Math.floor(epochUs / 1000), { zone: timeZone });
  const dateAfter = (days: number): Date => new Date(Date.UTC(local.year, local.month - 1, local.day + days));
  const startUs = (days: number): number => {
    const date = dateAfter(days);
    const fields = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate(), hour, minute };
    // When clocks go back, the hour comes twice. The day starts at the first, whatever the season today.
    const instants = DateTime.fromObject(fields, { zone: timeZone }).getPossibleOffsets();
    return Math.min(...instants.map((instant) => instant.toMillis())) * 1000;
  };
  const todayUs = startUs(0);
  const isBefore = epochUs < todayUs;
  return {
    day: dateAfter(isBefore ? -1 : 0)
      .toISOString()
      .slice(0, 10),
    endUs: isBefore ? todayUs : startUs(1),
  };
}

/** Divides ascending timestamps into operating days. */
export function splitIntoDays(epochUs: Float64Array, calendar: Calendar): DaySpan[] {
  const spans: DaySpan[] = [];
  for (let from = 0; from < epochUs.length;) {
    const { day, endUs } = operatingDayAt(epochUs[from], calendar);
    const to = lastAtOrBefore(epochUs, endUs - 1, from) + 1;
    spans.push({ day, from, to, endUs });
    from = to;
  }
  return spans;
}
