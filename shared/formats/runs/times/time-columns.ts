// Which columns of a log give its time.
import { type Binding, type Field, partsOf, type TableSpec } from '../../tables/fields.ts';
import { timeWordsIn } from '../../tables/time-words.ts';

const TIMESTAMP: Field = {
  name: 'timestamp',
  kind: 'time',
  aliases: 'time datetime utc utc_time time_utc timestamp_utc',
};
const DATE: Field = { name: 'date', kind: 'date' };
const WEEK: Field = { name: 'gps_week', kind: 'number' };
const TIME_OF_WEEK: Field = { name: 'gps_tow', kind: 'number' };

export const CLOCK_PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second'];

export const TIME_FIELDS: Field[] = [
  TIMESTAMP,
  DATE,
  ...CLOCK_PARTS.map((name): Field => ({ name, kind: 'number' })),
  WEEK,
  TIME_OF_WEEK,
];

export const hasTime = (has: (field: string) => boolean): boolean =>
  has('timestamp') || (has('gps_week') && has('gps_tow')) || CLOCK_PARTS.every(has);

/** RTKLIB heads its two time columns with this and the time scale. The first is a date or a week. */
const RTKLIB_MARK = '%';

/** Without their scale, zone and unit. */
const OTHER_TIME_NAMES =
  /^(ts|tst|t|stamp|zeit|zeitstempel|(gnss|fix|pos|position|location|log|sample)(date)?time(stamp)?|(recorded|logged|measured)at(time)?)$/;

/** Adds the columns that only resemble times, where no better one is there. Such a guess never refuses a file. */
export function withLikelyTimeColumns(headers: string[], found: Binding[], { columns = {} }: TableSpec): Binding[] {
  const bindings = [...found];
  const bound = (field: Field): Binding | undefined => bindings.find((binding) => binding.field === field);
  const words = headers.map(timeWordsIn);
  /** The one column that passes the first test which any passes. */
  const guess = (field: Field, ...tests: ((index: number) => boolean)[]): Binding | undefined => {
    const indexes = tests.map((test) => [...headers.keys()].filter(test)).find(({ length }) => length > 0) ?? [];
    if (indexes.length !== 1 || columns[field.name]?.name) return undefined;
    const header = headers[indexes[0]];
    return { field, index: indexes[0], header, unit: partsOf(header).unit, factor: 1 };
  };
  const isNamed = (pattern: RegExp) => (i: number) => pattern.test(partsOf(headers[i]).name);
  // A scale alone, such as "GPST" or "Unix", names a time too. "GPS" alone is more often a flag.
  const isScale = (i: number): boolean =>
    words[i].scale !== undefined && words[i].zone !== 'local' && !/^gps$/i.test(headers[i]);
  const isTime = (i: number): boolean =>
    /^(date)?time(stamp)?(since)?(epoch)?$/.test(words[i].rest) ||
    (/^(since)?(epoch)?$/.test(words[i].rest) && isScale(i));

  if (!hasTime((name) => bindings.some(({ field }) => field.name === name))) {
    const time = guess(
      TIMESTAMP,
      (i) => isTime(i) && (words[i].zone === 'UTC' || words[i].epoch === 'unix'),
      (i) => isTime(i) && words[i].scale !== undefined,
      isTime,
      (i) => OTHER_TIME_NAMES.test(words[i].rest),
    );
    if (time) bindings.unshift(time);
  }
  const time = bound(TIMESTAMP);
  if (time && !bound(DATE)) {
    const isDate = (i: number): boolean => words[i].rest === 'date' || headers[i] === RTKLIB_MARK;
    const date = guess(DATE, (i) => isDate(i) && words[i].scale === words[time.index].scale, isDate);
    if (date) bindings.push(date);
  }
  const week = bound(WEEK) ?? guess(WEEK, isNamed(/^(gps|gnss)?(week(no|nr|num|number)?|wnc?)$|^%$/));
  const timeOfWeek =
    bound(TIME_OF_WEEK) ??
    guess(
      TIME_OF_WEEK,
      isNamed(/^(gps|gnss)?(i?tow|sow|timeofweek|secondsofweek|weekseconds)(m?s|sec)?$/),
      isNamed(/^gps(t|time|sec|seconds)$/),
      (i) => headers[i - 1] === RTKLIB_MARK && isTime(i),
    );
  if (!week || !timeOfWeek) return bindings;
  const isChosen = (columns.gps_week?.name ?? columns.gps_tow?.name) && !columns.timestamp?.name;
  const all = [...new Set([...bindings, week, timeOfWeek])];
  return isChosen ? all.filter(({ field }) => field !== TIMESTAMP && field !== DATE) : all;
}
