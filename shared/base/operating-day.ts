import { DateTime } from 'luxon';
import { lastAtOrBefore } from './search.ts';

export interface Calendar {
  timeZone: string;
  /** HH:MM, local time. */
  dayStartsAt: string;
}

export const calendarOf = ({ timeZone, dayStartsAt }: Calendar): Calendar => ({ timeZone, dayStartsAt });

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

/** Whether a day lies from one day to another, both included. An end that is not given is open. */
export const isInPeriod = (day: string, { from = day, to = day }: { from?: string; to?: string }): boolean =>
  day >= from && day <= to;

/** The day that is so many days later, or earlier. */
export const addDays = (day: string, days: number): string =>
  new Date(Date.parse(day) + days * 86_400_000).toISOString().slice(0, 10);

/** The instant (µs) at which an operating day starts. */
export function startOfDay(day: string, { timeZone, dayStartsAt }: Calendar): number {
  // When clocks go back, the hour comes twice. The day starts at the first, whatever the season today.
  const instants = DateTime.fromISO(`${day}T${dayStartsAt}`, { zone: timeZone }).getPossibleOffsets();
  return Math.min(...instants.map((instant) => instant.toMillis())) * 1000;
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

function findDay(epochUs: number, calendar: Calendar): Day {
  const today = DateTime.fromMillis(Math.floor(epochUs / 1000), { zone: calendar.timeZone }).toISODate() ?? '';
  const todayUs = startOfDay(today, calendar);
  if (epochUs < todayUs) return { day: addDays(today, -1), endUs: todayUs };
  return { day: today, endUs: startOfDay(addDays(today, 1), calendar) };
}

/** A day that keeps its own time, from `startUs` until before `endUs`, whatever the calendar now says. */
export interface FixedDay {
  day: string;
  startUs: number;
  endUs: number;
}

/** An instant between fixed days goes to the nearest day between them, if the calendar names another. */
function dayAmong(fixed: FixedDay[], epochUs: number, calendar: Calendar): Day {
  const holder = fixed.find(({ startUs, endUs }) => startUs <= epochUs && epochUs < endUs);
  if (holder) return holder;
  const before = fixed.findLast(({ endUs }) => endUs <= epochUs);
  const after = fixed.find(({ startUs }) => startUs > epochUs);
  const usual = operatingDayAt(epochUs, calendar);
  let { day } = usual;
  if (before && day <= before.day) day = addDays(before.day, 1);
  if (after && day >= after.day) day = addDays(after.day, -1);
  return { day, endUs: Math.min(usual.endUs, after?.startUs ?? Infinity) };
}

/** Divides ascending timestamps into operating days. `fixed` days are given in order. */
export function splitIntoDays(epochUs: Float64Array, calendar: Calendar, fixed: FixedDay[] = []): DaySpan[] {
  const spans: DaySpan[] = [];
  for (let from = 0; from < epochUs.length;) {
    const { day, endUs } = dayAmong(fixed, epochUs[from], calendar);
    const to = lastAtOrBefore(epochUs, endUs - 1, from) + 1;
    const last = spans.at(-1);
    if (last?.day === day) Object.assign(last, { to, endUs });
    else spans.push({ day, from, to, endUs });
    from = to;
  }
  return spans;
}
