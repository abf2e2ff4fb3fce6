// Turns the time columns of a table into UTC.
import { InputError, type Warned } from '../../../base/errors.ts';
import { formatInstant } from '../../../base/wording.ts';
import { clockOf } from '../../tables/clock.ts';
import type { Binding, Table, TableSpec } from '../../tables/fields.ts';
import {
  DAY_US,
  GPS_EPOCH_US,
  lostWeeks,
  type TimeScale,
  toUtc,
  WEEK_US,
  WEEKS_IN_TEN_BITS,
} from '../../tables/time-scales.ts';
import { timeWordsIn, ZONE_ABBREVIATIONS } from '../../tables/time-words.ts';
import { type Clock, isDated, TimeParser } from '../../tables/times.ts';
import { CLOCK_PARTS } from './time-columns.ts';

export interface UtcTimes extends Warned {
  /** NaN where a row has no usable time. */
  epochUs: Float64Array;
  /** The fields that gave them. */
  timeFields: string[];
  /** How they were read, for a person. */
  timeScale: string;
}

const SCALE_NAMES: Record<TimeScale, string> = { utc: 'UTC', gps: 'GPS time', tai: 'TAI' };
const SUBSECOND_DIGITS = { s: 0, ms: 3, us: 6, ns: 9, excel: NaN };

/** A header that names the GPS epoch is believed up to this date. Unix seconds under it land ten years late. */
const LATEST_BELIEVED_US = Date.UTC(2030, 0) * 1000;

/** Some loggers count on past the end of the week in which they started. */
const LONGEST_TIME_OF_WEEK_US = 2 * WEEK_US;

/** Spreadsheets count days from 1899-12-30. The range is the years 2000 to 2099. */
const EXCEL = { unixEpoch: 25_569, first: 36_526, last: 73_050 };

/** `longestStep` (s) is the most that usually lies between two rows. */
export function utcTimesOf(fileName: string, table: Table, spec: TableSpec, longestStep: number): UtcTimes {
  const { numbers, length } = table;
  const { timestamp, gps_week: weeks, gps_tow: timesOfWeek } = numbers;
  const columns = (names: string[]): Binding[] =>
    names.flatMap((name) => table.bindings.filter(({ field }) => field.name === name));
  const stamped = ['date', 'timestamp'];
  if (timestamp?.some(isDated)) return { ...fromDates(fileName, timestamp, table.times, spec), timeFields: stamped };
  if (weeks && timesOfWeek) {
    const [column] = columns(['gps_tow']);
    return { ...fromWeeks(fileName, table, column, spec), timeFields: ['gps_week', 'gps_tow'] };
  }
  if (CLOCK_PARTS.every((name) => numbers[name])) {
    const parser = new TimeParser(fileName, clockOf(fileName, columns(CLOCK_PARTS), spec, table.titles));
    const times = Float64Array.from({ length }, (_, i) => {
      const [year, month, day, hour, minute, second = NaN] = CLOCK_PARTS.map((name) => numbers[name]?.[i]);
      parser.line = table.lines[i];
      return parser.fromText(`${year}-${month}-${day} ${hour}:${minute}:${second.toFixed(6)}`);
    });
    return { ...fromDates(fileName, times, parser, spec), timeFields: CLOCK_PARTS };
  }
  const times = fromExcelSerials(timestamp ?? new Float64Array(length), table.times, longestStep);
  return { ...fromDates(fileName, times, table.times, spec), timeFields: stamped };
}

type Converted = Omit<UtcTimes, 'timeFields'>;

/** Converts `times` in place. */
function fromDates(fileName: string, times: Float64Array, parser: TimeParser, spec: TableSpec): Converted {
  const { clock, seen } = parser;
  const isCounted = seen.subsecondDigits !== undefined && !seen.zoned && !seen.unzoned;
  const {
    scale,
    shiftUs = 0,
    name,
    doubts,
  } = isCounted ? countedTime(fileName, times, parser) : writtenTime(parser, spec);
  const isAsRead = scale === 'utc' && shiftUs === 0 && !seen.smallNumbers;
  for (let i = 0; !isAsRead && i < times.length; i++) {
    if (!isDated(times[i])) times[i] = NaN;
    else times[i] = toUtc(times[i] + shiftUs, scale);
  }
  const source = clock.source === 'by default' ? '' : `, ${clock.source}`;
  return {
    epochUs: times,
    timeScale: `${name}${scale === clock.scale ? source : ''}`,
    warnings: doubts.map((doubt) => `${fileName}: ${doubt}`),
  };
}

interface TimeReading {
  scale: TimeScale;
  /** From the epoch of the numbers to 1970. */
  shiftUs?: number;
  name: string;
  doubts: string[];
}

function writtenTime({ clock, seen }: TimeParser, { timestampZone = 'UTC' }: TableSpec): TimeReading {
  const { scale, zone, source, settingsKey, isSet } = clock;
  if (scale === 'utc') {
    const isLocal = seen.unzoned && zone !== 'UTC';
    return { scale, name: isLocal ? `local time in ${zone}` : 'UTC', doubts: [] };
  }
  const name = SCALE_NAMES[scale];
  const remedy = (other: string): string =>
    `Set ${settingsKey}timeScale to "${scale}" or "${other}", whichever is right.`;
  if (seen.zoned && !isSet) {
    const doubt = `its times should be ${name}, ${source}, but they name a zone, and are read in that. ${remedy('utc')}`;
    return { scale: 'utc', name: 'UTC', doubts: [doubt] };
  }
  const doubt = `its times are read as ${name}, ${source}, and not in the timestampZone ${timestampZone}. ${remedy('local')}`;
  return { scale, name, doubts: isSet || timestampZone === 'UTC' ? [] : [doubt] };
}

function countedTime(fileName: string, times: Float64Array, { clock, seen }: TimeParser): TimeReading {
  const { scale, epoch, unit, source, settingsKey, isSet } = clock;
  if ((seen.exponentStep ?? 0) > 1) {
    throw new InputError(
      fileName,
      `Its times are in exponent form, and rounded to ${seen.exponentStep} s, as a spreadsheet does. Export them with all their digits.`,
    );
  }
  const doubts: string[] = [];
  if (unit && SUBSECOND_DIGITS[unit] !== seen.subsecondDigits) {
    const read = Object.entries(SUBSECOND_DIGITS).find(([, digits]) => digits === seen.subsecondDigits)?.[0];
    doubts.push(
      `its times give no date in the unit "${unit}", and are read in "${read}". If that is right, set ${settingsKey}columns.timestamp.unit to "${read}".`,
    );
  }
  const sinceUnix: TimeReading = { scale, name: `${SCALE_NAMES[scale]}, counted from 1970`, doubts };
  const sinceGps: TimeReading = {
    scale,
    shiftUs: GPS_EPOCH_US,
    name: `${SCALE_NAMES[scale]}, counted from 1980-01-06`,
    doubts,
  };
  if (isSet || scale !== 'gps' || epoch === 'unix') return epoch === 'gps' ? sinceGps : sinceUnix;

  const dated = times.filter(isDated).sort();
  const typical = dated[dated.length >> 1];
  const [asUnix, asGps] = [typical, typical + GPS_EPOCH_US].map((time) => formatInstant(time).slice(0, 10));
  const choice = `Its times should be GPS time, ${source}. As GPS seconds they are of ${asGps}, and as Unix time of ${asUnix}.`;
  const remedy = `Set ${settingsKey}timeScale in settings.json to "gps" or "utc", whichever is right.`;
  if (epoch && typical + GPS_EPOCH_US < LATEST_BELIEVED_US) return sinceGps;
  // No recording is from the future. As the years pass, this warning can become a refusal, but never another time.
  if (typical + GPS_EPOCH_US > 1000 * Date.now() + DAY_US)
    return {
      scale: 'utc',
      name: 'UTC, counted from 1970',
      doubts: [...doubts, `${choice} They are read as Unix time. ${remedy}`],
    };
  throw new InputError(fileName, `${choice} ${remedy}`);
}

function fromWeeks(fileName: string, table: Table, column: Binding, spec: TableSpec): Converted {
  const { gps_week: weeks = new Float64Array(), gps_tow: timesOfWeek = weeks } = table.numbers;
  const { scale, unit, settingsKey, source, isSet }: Clock = clockOf(fileName, [column], {
    ...spec,
    usualTime: { timeScale: 'gps' },
  });
  const format = spec.columns?.gps_tow;
  // A scale in the settings stands for the unit. u-blox's iTOW is in milliseconds.
  const stated = format?.scale && !format.unit ? 's' : (unit ?? (/^itow/i.test(column.header) ? 'ms' : 's'));
  const microseconds = 10 ** (6 - SUBSECOND_DIGITS[stated]);
  const aroundYear = spec.time?.aroundYear;
  // RTKLIB also counts weeks in Japan's time.
  const zoneUs = isSet ? 0 : 36e8 * (ZONE_ABBREVIATIONS[timeWordsIn(column.header).zone ?? '']?.hours ?? 0);
  let [wrapped, overlong] = [0, 0];
  const epochUs = weeks.map((week, i) => {
    const sinceSunday = Math.round(timesOfWeek[i] * microseconds);

    if (sinceSunday >= LONGEST_TIME_OF_WEEK_US) {
      overlong++;
      return NaN;
    }
    if (week < WEEKS_IN_TEN_BITS) {
      wrapped++;
      week += lostWeeks(week, aroundYear ?? NaN);
    }
    const time = toUtc(GPS_EPOCH_US + week * WEEK_US + sinceSunday - zoneUs, scale);
    return isDated(time) && sinceSunday >= 0 ? time : NaN;
  });
  const refuse = (problem: string): InputError => new InputError(fileName, problem, table.lines[0]);
  const isMostlyOverlong = overlong > table.length / 2;
  if (isMostlyOverlong) {
    throw refuse(
      `The time of week "${table.firstCells.gps_tow}" is more than a week in "${stated}". Set ${settingsKey}columns.gps_tow.unit in settings.json, such as "ms".`,
    );
  }
  if (wrapped > 0 && !epochUs.some(isDated) && aroundYear === undefined) {
    throw refuse(
      `The GPS week "${table.firstCells.gps_week}" has wrapped around at 1024, so it tells no date. Set ${settingsKey}aroundYear in settings.json to about the year of the recording.`,
    );
  }
  const why = source.startsWith('as for') ? '' : `, ${source}`;
  return { epochUs, timeScale: `${SCALE_NAMES[scale]}, in weeks and time of week${why}`, warnings: [] };
}

/**
 * Reads a spreadsheet's serial days. Seconds since midnight can have the same values, but grow 86,400 times as fast.
 * If the steps are that large, every time is NaN.
 */
function fromExcelSerials(serials: Float64Array, parser: TimeParser, longestStep: number): Float64Array {
  const isSerial = (value: number): boolean => value >= EXCEL.first && value <= EXCEL.last;
  const sorted = serials.filter(isSerial).sort();
  const steps = sorted
    .map((value, i) => value - sorted[i - 1])
    .filter((step) => step > 0)
    .sort();
  const medianStep = (steps[(steps.length - 1) >> 1] + steps[steps.length >> 1]) / 2;
  const { unit } = parser.clock;
  const areSerials = unit ? unit === 'excel' : medianStep * 86_400 < longestStep;
  if (!areSerials) return serials.map(() => NaN);
  // The serials were rounded, so the times are rounded to match: 5 decimals give a second, and 8 a millisecond.
  const hasAtMost = (decimals: number): boolean => sorted.every((value) => Number(value.toFixed(decimals)) === value);
  const stepUs = 10 ** (11 - ([5, 6, 7].find(hasAtMost) ?? 8));
  return serials.map((serial) =>
    isSerial(serial) ? parser.fromTyped(stepUs * Math.round(((serial - EXCEL.unixEpoch) * 864e8) / stepUs), true) : NaN,
  );
}
