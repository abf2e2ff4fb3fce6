import { DateTime } from 'luxon';
import { InputError } from '../../base/errors.ts';
import { formatInstant } from '../../base/wording.ts';
import { parseNumber } from './numbers.ts';
import { GPS_EPOCH_US, type TimeScale } from './time-scales.ts';
import type { TimeUnit } from './time-words.ts';

/** Microseconds since 1970 that can be a recording's time: from the start of GPS to the year 2103. */
export const isDated = (time: number): boolean => time >= GPS_EPOCH_US && time < 4.2e15;

/**
 * A smaller count of seconds would be a date before 1992, and is not taken as one.
 * It may be milliseconds of a week.
 */
const FEWEST_SECONDS = 7e8;

/** Quarters of an hour whose offsets from UTC are remembered: three years. */
const MOST_QUARTERS_KEPT = 1e5;

/** A date as a number has from 9 digits, in seconds, to 19, in nanoseconds. */
const DATE_DIGITS = { fewest: 9, most: 19 };

const QUARTER_HOUR_MS = 15 * 60_000;

const STAMP =
  /^(\d{1,4})([-./])(\d\d?)\2(\d{1,4})[T_,\s]+(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d+))?\s*([AP]M)?\s*(Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

const [HYPHEN, ZERO, COLON, LETTER_Z] = [45, 48, 58, 90];

/** How a file's times are to be read, as far as its header and the settings tell. */
export interface Clock {
  scale: TimeScale;
  /** The settings give the scale, so nothing in the file overrides it. */
  isSet: boolean;
  /** Where the scale or zone comes from, for messages. */
  source: string;
  /** For times that name none. */
  zone: string;
  /** The header names winter time, this many hours ahead of UTC. A time in summer is then ambiguous. */
  winterHours?: number;
  /** The file says that its times are local, and nothing says in which zone. */
  lacksZone?: boolean;
  epoch?: 'unix' | 'gps';
  unit?: TimeUnit;
  dateOrder?: 'day-first' | 'month-first';
  /** The settings' key, with its dot, under which this file is described. */
  settingsKey: string;
}

/** The kinds of time that a file's cells have shown. */
export interface SeenTimes {
  /** Dates with a zone of their own, and without. */
  zoned: boolean;
  unzoned: boolean;
  /** Numbers too small to be dates. */
  smallNumbers?: boolean;
  /** For numbers that can be dates, the digits after those of the seconds: 0, 3, 6 or 9. */
  subsecondDigits?: number;
  /** The finest step (s) that a number in exponent form could show. */
  exponentStep?: number;
}

/** Where the pairs of digits are in "2025-01-13T05". */
const HOUR_DIGITS = [0, 2, 5, 8, 11];

/**
 * Reads one file's times, in file order, to microseconds since 1970 on the file's own time scale. A number too small
 * for that stays as it is, since only its column can tell what it counts. Anything else is NaN.
 */
export class TimeParser {
  /** The line being read, for messages. */
  line: number | undefined;
  clock: Clock;
  readonly seen: SeenTimes = { zoned: false, unzoned: false };
  private readonly fileName: string;
  private readonly clockWithDate: () => Clock;
  private previous = NaN;
  /** The last ISO date and hour read, as its 13 bytes and its start. */
  private readonly hour = Buffer.alloc(13);
  private hourUs = NaN;
  /** Those before it, since a file of times to locate need not be in order. */
  private readonly earlierHours = new Map<number, number>();
  private readonly offsets = new Map<number, number[]>();

  /** The header of a date column counts only if that column is needed, so `clockWithDate` is called only then. */
  constructor(fileName: string, clock: Clock, clockWithDate = (): Clock => clock) {
    this.clockWithDate = clockWithDate;
    this.fileName = fileName;
    this.clock = clock;
  }

  /** As `fromText`, and quick for ISO times in UTC. */
  fromBytes(bytes: Buffer, start: number, end: number): number {
    const isZulu = bytes[end - 1] === LETTER_Z;
    const isIso = end - start >= 19 && bytes[start + 4] === HYPHEN && bytes[start + 13] === COLON;
    if (isIso && bytes[start + 16] === COLON && (isZulu || this.clock.zone === 'UTC')) {
      const minutes = twoDigits(bytes, start + 14);
      const seconds = parseNumber(bytes, start + 17, isZulu ? end - 1 : end);
      if (minutes < 60 && seconds >= 0 && seconds < 60)
        return this.hourAt(bytes, start, isZulu) + minutes * 6e7 + Math.round(seconds * 1e6);
    }
    return this.fromText(bytes.toString('latin1', start, end));
  }

  /** The start of the stamp's hour. Rows mostly share it, so it is parsed only when it is new. */
  private hourAt(bytes: Buffer, start: number, isZulu: boolean): number {
    const { hour } = this;
    let isSame = true;
    for (let i = 0; i < hour.length; i++) {
      isSame &&= bytes[start + i] === hour[i];
      hour[i] = bytes[start + i];
    }
    if (isSame) return this.hourUs;
    const key = isZulu ? HOUR_DIGITS.reduce((digits, at) => 100 * digits + twoDigits(hour, at), 0) : NaN;
    const known = this.earlierHours.get(key);
    this.hourUs = known ? this.dated(known) : this.fromText(`${hour.toString('latin1')}:00:00${isZulu ? 'Z' : ''}`);
    if (!known && key > 0 && this.hourUs) this.earlierHours.set(key, this.hourUs);
    return this.hourUs;
  }

  fromText(text: string): number {
    const number = /^\+?(\d+)(?:[.,](\d*))?(?:e([+-]?\d\d?))?$/i.exec(text);
    return number ? this.fromNumber(number[1], number[2] ?? '', number[3]) : this.dated(this.fromStamp(text));
  }

  fromDateAndTime(date: string, time: string): number {
    if (!/^\d\d?:/.test(time)) return NaN;
    if (Number.isNaN(this.previous)) this.clock = this.clockWithDate();
    return this.fromText(`${date} ${time}`);
  }

  /** For formats that have a type for times. `isLocal` tells that it names no zone. */
  fromTyped(time: number, isLocal: boolean): number {
    if (!isDated(time)) return NaN;
    this.seen.zoned ||= !isLocal;
    return this.dated(isLocal ? this.fromLocal(time) : time);
  }

  private dated(time: number): number {
    if (!isDated(time)) return NaN;
    this.previous = time;
    return time;
  }

  /** The number of digits tells seconds from milli-, micro- and nanoseconds. They stay text, so that none is lost. */
  private fromNumber(whole: string, fraction: string, exponent: string | undefined): number {
    const wholeDigits = whole.length + Number(exponent ?? 0);
    if (wholeDigits < DATE_DIGITS.fewest) {
      this.seen.smallNumbers = true;
      return Number(`${whole}.${fraction}e${exponent ?? 0}`);
    }
    if (wholeDigits > DATE_DIGITS.most) return NaN;
    // 9 or 10 digits are seconds, 11 to 13 milliseconds, 14 to 16 microseconds, and 17 to 19 nanoseconds.
    const subsecondDigits = 3 * Math.floor((wholeDigits - 8) / 3);
    const secondDigits = wholeDigits - subsecondDigits;
    const digits = whole + fraction;
    const seconds = Number(digits.slice(0, secondDigits).padEnd(secondDigits, '0'));
    if (seconds < FEWEST_SECONDS) return NaN;
    this.seen.subsecondDigits = subsecondDigits;
    if (exponent)
      this.seen.exponentStep = Math.min(this.seen.exponentStep ?? Infinity, 10 ** (secondDigits - digits.length));
    return this.dated(seconds * 1e6 + Math.round(Number(`0.${digits.slice(secondDigits)}0`) * 1e6));
  }

  private fromStamp(text: string): number {
    const match = STAMP.exec(text);
    if (!match) return NaN;
    const [
      ,
      first,
      mark,
      second,
      third,
      hours,
      minutes,
      seconds,
      fraction = '0',
      half,
      utc,
      sign,
      zoneHours,
      zoneMinutes = '0',
    ] = match;
    const order = this.clock.dateOrder ?? (mark === '.' ? 'day-first' : undefined);
    if (first.length < 4 && (!order || third.length < 4)) {
      throw new InputError(
        this.fileName,
        `The date in "${text}" is ambiguous. Write four-digit years, and set ${this.clock.settingsKey}dateOrder in settings.json to "day-first" or "month-first".`,
        this.line,
      );
    }
    const [year, month, day] = (
      first.length === 4
        ? [first, second, third]
        : order === 'day-first'
          ? [third, second, first]
          : [third, first, second]
    ).map(Number);
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
    const wallMs = Date.UTC(year, month - 1, day, hour, Number(minutes), Number(seconds));
    if (
      month < 1 ||
      month > 12 ||
      Number(minutes) > 59 ||
      Number(seconds) > 59 ||
      new Date(wallMs).getUTCDate() !== day
    )
      return NaN;
    const wallUs = wallMs * 1000 + Math.round(Number(`0.${fraction}`) * 1e6);
    if (sign || utc) this.seen.zoned = true;
    if (sign) return wallUs - Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 6e7;
    return utc ? wallUs : this.fromLocal(wallUs);
  }

  /** When summer time ends, an hour comes twice. A time in it is then read as the instant nearer to the row before. */
  private fromLocal(wallUs: number): number {
    const { zone, winterHours, lacksZone, source } = this.clock;
    if (lacksZone) {
      throw new InputError(
        this.fileName,
        `Its times are local, ${source}, but of no certain zone. Set timestampZone in settings.json, such as "Europe/Zurich" or "UTC+0".`,
        this.line,
      );
    }
    this.seen.unzoned = true;
    const quarter = Math.floor(wallUs / (1000 * QUARTER_HOUR_MS));
    let offsets = this.offsets.get(quarter);
    if (!offsets) {
      if (this.offsets.size > MOST_QUARTERS_KEPT) this.offsets.clear();
      const local = DateTime.fromMillis(quarter * QUARTER_HOUR_MS, { zone: 'UTC' }).setZone(zone, {
        keepLocalTime: true,
      });
      const exists = local.toMillis() + local.offset * 6e4 === quarter * QUARTER_HOUR_MS;
      offsets = exists ? local.getPossibleOffsets().map(({ offset }) => offset * 6e7) : [];
      this.offsets.set(quarter, offsets);
    }
    if (winterHours !== undefined && isDated(wallUs) && offsets.some((offset) => offset !== winterHours * 36e8)) {
      throw new InputError(
        this.fileName,
        `Its times are in winter time, ${source}, but ${wallText(wallUs)} is in summer. Set timestampZone in settings.json to "${zone}" if the clock follows summer time, or else to "UTC+${winterHours}".`,
        this.line,
      );
    }
    if (offsets.length === 1) return wallUs - offsets[0];
    if (offsets.length === 0 || Number.isNaN(this.previous)) {
      throw new InputError(
        this.fileName,
        `Because of a clock change, ${wallText(wallUs)} is no single instant in ${zone}. Set the vehicle's timestampZone to a fixed offset such as "UTC+1".`,
        this.line,
      );
    }
    return offsets
      .map((offset) => wallUs - offset)
      .sort((a, b) => Math.abs(a - this.previous) - Math.abs(b - this.previous))[0];
  }
}

function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? 10 * tens + ones : NaN;
}

const wallText = (wallUs: number): string => formatInstant(wallUs).slice(0, 19).replace('T', ' ');
