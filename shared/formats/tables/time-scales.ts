export const GPS_EPOCH_US = 315_964_800e6; // 1980-01-06, in µs since 1970
export const DAY_US = 86_400e6;
export const WEEK_US = 7 * DAY_US;

export const WEEKS_IN_TEN_BITS = 1024;

/** The weeks to add to a GPS week that may have wrapped around, to bring it nearest to a year. */
export function lostWeeks(week: number, aroundYear: number): number {
  const aroundWeek = (Date.UTC(aroundYear, 6) * 1000 - GPS_EPOCH_US) / WEEK_US;
  return WEEKS_IN_TEN_BITS * Math.round((aroundWeek - week) / WEEKS_IN_TEN_BITS);
}

/** TAI is always this far ahead of GPS time. */
const TAI_LEAD_US = 19e6;

export type TimeScale = 'utc' | 'gps' | 'tai';

/** What a GPS clock showed (µs since 1970) each time that UTC fell another second behind it. */
const LEAPS =
  '1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01'
    .split(' ')
    .map((month, i) => Date.parse(`${month}-01T00:00:00Z`) * 1000 + (i + 1) * 1e6);

/** The instant at which a clock on `scale` showed `clockUs`. Both are µs since 1970. */
export function toUtc(clockUs: number, scale: TimeScale): number {
  if (scale === 'utc') return clockUs;
  const gpsUs = scale === 'tai' ? clockUs - TAI_LEAD_US : clockUs;
  let leaps = LEAPS.length;
  while (leaps > 0 && gpsUs < LEAPS[leaps - 1]) leaps--;
  return gpsUs - leaps * 1e6;
}

/** The start of a day in µs since 1970, or NaN if the calendar has no such day. January is 1. */
export function utcDayUs(year: number, month: number, day: number): number {
  const start = Date.UTC(year, month - 1, day);
  return month >= 1 && month <= 12 && day >= 1 && start < Date.UTC(year, month) ? start * 1000 : NaN;
}
