import { DateTime } from 'luxon';
import { InputError } from '../../base/errors.ts';
import { parseNumber } from './numbers.ts';

const GPS_EPOCH = 315_964_800; // Unix seconds

/** The months in which UTC fell another second behind GPS time. */
const LEAPS =
  '1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01'
    .split(' ')
    .map((month) => Date.parse(`${month}-01T00:00:00Z`) / 1000);

export function gpsToEpochUs(week: number, secondsOfWeek: number): number {
  const weekStart = GPS_EPOCH + week * 604_800;
  const leaps = LEAPS.findLastIndex((leap, i) => weekStart + secondsOfWeek >= leap + i + 1) + 1;
  return (weekStart - leaps) * 1e6 + Math.round(secondsOfWeek * 1e6);
}

const STAMP =
  /^(\d{1,4})([-./])(\d\d?)\2(\d{1,4})[T_,\s]+(\d\d?):(\d\d?):(\d\d?)(?:[.,](\d+))?\s*([AP]M)?\s*(Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?$/i;

const [HYPHEN, ZERO, COLON, LETTER_Z] = [45, 48, 58, 90];

export interface TimeOptions {
  timestampZone: string;
  dateOrder?: 'day-first' | 'month-first';
}

/** Reads one file's times, in file order, to microseconds since 1970. NaN is no usable time. */
export class TimeParser {
  /** The line being read, for messages. */
  line: number | undefined;
  private readonly fileName: string;
  private readonly options: TimeOptions;
  private previous = NaN;
  /** The last ISO date and hour read, as its 13 bytes and its start. */
  private readonly hour = Buffer.alloc(13);
  private hourUs = NaN;
  private readonly offsets = new Map<number, number[]>();

  constructor(fileName: string, options: TimeOptions) {
    this.fileName = fileName;
    this.options = options;
  }

  /** As `fromText`, and quick for ISO times in UTC. */
  fromBytes(bytes: Buffer, start: number, end: number): number {
    const isZulu = bytes[end - 1] === LETTER_Z;
    const isIso = end - start >= 19 && bytes[start + 4] === HYPHEN && bytes[start + 13] === COLON;
    if (isIso && bytes[start + 16] === COLON && (isZulu || this.options.timestampZone === 'UTC')) {
      const minutes = twoDigits(bytes, start + 14);
      const seconds = parseNumber(bytes, start + 17, isZulu ? end - 1 : end);
      if (minutes < 60 && seconds >= 0 && seconds < 60)
        return this.hourAt(bytes, start) + minutes * 6e7 + Math.round(seconds * 1e6);
    }
    return this.fromText(bytes.toString('latin1', start, end));
  }

  private hourAt(bytes: Buffer, start: number): number {
    const { hour } = this;
    for (let i = 0; i < hour.length; i++) {
      if (bytes[start + i] === hour[i]) continue;
      bytes.copy(hour, 0, start, start + hour.length);
      return (this.hourUs = this.fromText(`${hour.toString('latin1')}:00:00Z`));
    }
    return this.hourUs;
  }

  fromText(text: string): number {
    const epochUs = /^\d{9,19}([.,]\d*)?$/.test(text) ? unixToEpochUs(text) : this.fromStamp(text);
    return epochUs >= GPS_EPOCH * 1e6 && epochUs < 4.2e15 ? (this.previous = epochUs) : NaN;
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
    const order = this.options.dateOrder ?? (mark === '.' ? 'day-first' : undefined);
    if (first.length < 4 && (!order || third.length < 4)) {
      throw new InputError(
        this.fileName,
        `The date in "${text}" is ambiguous. Write four-digit years, and set recording.dateOrder of the vehicle to "day-first" or "month-first".`,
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
    if (sign) return wallUs - Number(`${sign}1`) * (Number(zoneHours) * 60 + Number(zoneMinutes)) * 6e7;
    return utc ? wallUs : this.fromLocal(wallUs, text);
  }

  /** In the hour that comes twice, a time belongs to the pass that is nearer to the row before. */
  fromLocal(wallUs: number, text: string): number {
    const quarter = Math.floor(wallUs / 9e8);
    let offsets = this.offsets.get(quarter);
    if (!offsets) {
      const local = DateTime.fromMillis(quarter * 9e5, { zone: 'UTC' }).setZone(this.options.timestampZone, {
        keepLocalTime: true,
      });
      const exists = local.toMillis() + local.offset * 6e4 === quarter * 9e5;
      this.offsets.set(quarter, (offsets = exists ? local.getPossibleOffsets().map(({ offset }) => offset * 6e7) : []));
    }
    if (offsets.length === 1) return wallUs - offsets[0];
    if (offsets.length === 0 || Number.isNaN(this.previous)) {
      throw new InputError(
        this.fileName,
        `Because of a clock change, "${text}" is no single instant in ${this.options.timestampZone}. Set the vehicle's timestampZone to a fixed offset such as "UTC+1".`,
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

/** The number of digits tells seconds from milli-, micro- and nanoseconds. */
function unixToEpochUs(text: string): number {
  const [whole, fraction = ''] = text.split(/[.,]/);
  const secondDigits = whole.length - 3 * Math.floor((whole.length - 8) / 3);
  return (
    Number(whole.slice(0, secondDigits)) * 1e6 + Math.round(Number(`0.${whole.slice(secondDigits)}${fraction}0`) * 1e6)
  );
}
