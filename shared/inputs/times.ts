import { InputError } from '../errors.ts';
import type { Cells } from './cells.ts';
import { dayStart, fromGpsTime, timeOfDay, WallClock } from './clock.ts';
import { type Column, type ColumnSpec, type Field, formatOf, missingColumn, remedy } from './columns.ts';
import type { Layout } from './layout.ts';
import type { NumberReader } from './numbers.ts';

export interface TimeSpec {
  /** For timestamps that name no zone. */
  zone: string;
  dateOrder?: 'DMY' | 'MDY';
}

const CALENDAR = ['year', 'month', 'day', 'hour', 'minute', 'second'];

export const TIME_FIELDS: readonly Field[] = [
  {
    name: 'timestamp',
    kind: 'duration',
    aliases: (
      'time datetime utc utctime timeutc timestamputc utctimestamp datetimeutc isotime unixtime unixtimestamp epoch ' +
      'epochtime recordedat localtime timelocal timeofday zeit uhrzeit zeitstempel'
    ).split(' '),
  },
  { name: 'date', kind: 'text', aliases: ['datum', 'utcdate', 'dateutc', 'localdate'] },
  ...CALENDAR.map((name): Field => ({ name, kind: 'number', aliases: { minute: ['min'], second: ['sec'] }[name] })),
  { name: 'gps_week', kind: 'number', aliases: ['week', 'gpsweeknumber'] },
  { name: 'gps_tow', kind: 'duration', aliases: ['tow', 'sow', 'gpssow', 'gpstime', 'gpsseconds', 'timeofweek'] },
];

/** Loggers write 1970 or 1980 until they have a fix. */
const [EARLIEST, LATEST] = [Date.UTC(1990, 0) * 1000, Date.UTC(2100, 0) * 1000];

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const DATE_TIME =
  /^(\d{1,4})([-./ ])(\d\d?|[a-z]{3})\2(\d{1,4})[T_, ]+(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*([AP]M)?\s*(.*)$/i;
const COMPACT = /^((?:19|20)\d\d)()(\d\d)(\d\d)[T_ ]?(\d\d):?(\d\d):?(\d\d(?:[.,]\d+)?)()\s*([Z+-].*|)$/i;
const OFFSET = /^(?:Z|UTC|GMT)?(?:([-+])(\d\d?):?([0-5]\d)?)?(?: UTC)?$/i;
const NAMED_OFFSETS: Record<string, string | undefined> = { CET: '+1', MEZ: '+1', CEST: '+2', MESZ: '+2' };

function twoDigits(bytes: Buffer, at: number): number {
  const tens = bytes[at] - 0x30;
  const ones = bytes[at + 1] - 0x30;
  return tens >= 0 && tens <= 9 && ones >= 0 && ones <= 9 ? tens * 10 + ones : NaN;
}

/** Reads each row's time, from whichever columns hold it, as microseconds since 1970 in UTC. */
export class TimeReader {
  readonly columns: Column[];
  readonly zone: string;
  private readonly form: 'text' | 'gps' | 'calendar';
  private readonly clock: WallClock;
  private readonly numbers: NumberReader;
  private readonly spec: ColumnSpec;
  private readonly fileName: string;
  private dateOrder: TimeSpec['dateOrder'];
  private lastDate = 0;
  private lastDayStart = NaN;

  constructor(layout: Layout, spec: ColumnSpec, time: TimeSpec, numbers: NumberReader, fileName: string) {
    const forms = [['timestamp', 'date'], ['timestamp'], ['gps_week', 'gps_tow'], CALENDAR, ['date']]
      .map((names) => names.map((name) => layout.columns.find(({ field }) => field.name === name)))
      .filter((columns): columns is Column[] => !columns.includes(undefined));
    const columns =
      forms.find((form) => form.some(({ field }) => formatOf(spec.columns, field.name)?.name)) ?? forms.at(0);
    if (!columns) throw missingColumn(fileName, 'timestamp', layout.headers, spec);
    const [{ field, header, remark }] = columns;
    this.columns = columns;
    this.form = field.name === 'gps_week' ? 'gps' : field.name === 'year' ? 'calendar' : 'text';
    if (this.form === 'text' && /^(gpst?|tai)$/i.test(remark)) {
      const problem = `The column "${header}" is in ${remark}, which is seconds ahead of UTC.`;
      throw new InputError(fileName, `${problem} Export UTC, or gps_week and gps_tow.`);
    }
    this.zone = /utc(?!\s*[-+])/i.test(`${header} ${remark}`)
      ? 'UTC'
      : (/UTC[-+][\d:]+/.exec(remark)?.[0] ?? time.zone);
    this.clock = new WallClock(this.zone);
    this.dateOrder = time.dateOrder;
    this.numbers = numbers;
    this.spec = spec;
    this.fileName = fileName;
  }

  /** NaN if the row has no usable time. */
  read(cells: Cells, row: number): number {
    const time = this.form === 'text' ? this.readText(cells, row) : this.readNumbers(cells, row);
    return time >= EARLIEST && time < LATEST ? time : NaN;
  }

  /** Settles the times around a clock change, once all are read. */
  finish(times: Float64Array, lines: Float64Array): void {
    const row = this.clock.settle(times);
    if (row === undefined) return;
    const problem = `This time occurs twice in ${this.zone}, as the clocks go back, and the rows around it do not show which is meant.`;
    throw new InputError(
      this.fileName,
      `${problem} Add the offset, or set timestampZone to one such as "UTC+2".`,
      lines[row],
    );
  }

  private readNumbers(cells: Cells, row: number): number {
    const values = this.columns.map(
      ({ index, scale, unit }) => this.numbers.read(cells, index) * scale * (unit?.factor ?? 1),
    );
    if (this.form === 'gps') {
      if (values[0] > 0 && values[0] < 1024)
        this.refuse(`The GPS week ${values[0]} has rolled over. Export full week numbers.`);
      return fromGpsTime(values[0], values[1]);
    }
    const [year, month, day, hour, minute, second] = values;
    return this.clock.toUtc(dayStart(year, month, day) + timeOfDay(hour, minute, second), row);
  }

  private readText(cells: Cells, row: number): number {
    const { index } = this.columns[0];
    if (cells.isEmpty(index)) return NaN;
    const iso = this.readIso(cells.bytes, cells.start[index], cells.end[index], row);
    if (!Number.isNaN(iso)) return iso;
    const text = cells.text(index);
    if (text.length > 60) return NaN;
    const isTimeOfDay = this.columns.length === 2 && /^(\d\d?:|\d{6}([.,]|$))/.test(text);
    if (!isTimeOfDay) return this.parseDateTime(text, row) ?? this.parseUnix(text);
    const date = cells.text(this.columns[1].index).replace(/[T ]00:00(:00)?$/, '');
    return this.parseDateTime(`${date} ${text.replace(/^(\d\d)(\d\d)(\d\d)/, '$1:$2:$3')}`, row) ?? NaN;
  }

  /** The ordinary form, straight from the bytes: 2019-06-14T10:00:00.000 with or without Z. */
  private readIso(bytes: Buffer, start: number, end: number, row: number): number {
    if (end - start < 19 || bytes[start + 4] !== 0x2d || bytes[start + 7] !== 0x2d) return NaN;
    if (bytes[start + 13] !== 0x3a || bytes[start + 16] !== 0x3a) return NaN;
    if (bytes[start + 10] !== 0x54 && bytes[start + 10] !== 0x20) return NaN;
    let micros = 0;
    let i = start + 19;
    if (i < end && bytes[i] === 0x2e) {
      for (let weight = 1e5; ++i < end && weight >= 1 && bytes[i] >= 0x30 && bytes[i] <= 0x39; weight /= 10) {
        micros += (bytes[i] - 0x30) * weight;
      }
    }
    const isUtc = i === end - 1 && bytes[i] === 0x5a;
    if (!isUtc && i !== end) return NaN;
    const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
    const month = twoDigits(bytes, start + 5);
    const day = twoDigits(bytes, start + 8);
    const date = year * 1e4 + month * 100 + day;
    if (date !== this.lastDate) [this.lastDate, this.lastDayStart] = [date, dayStart(year, month, day)];
    const clock = timeOfDay(twoDigits(bytes, start + 11), twoDigits(bytes, start + 14), twoDigits(bytes, start + 17));
    const wall = this.lastDayStart + clock + micros;
    return isUtc ? wall : this.clock.toUtc(wall, row);
  }

  private parseDateTime(text: string, row: number): number | undefined {
    const match = DATE_TIME.exec(text) ?? COMPACT.exec(text);
    if (!match) return undefined;
    const [, first, separator, middle, last, hours, minutes, seconds = '0', half = '', zone] = match;
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
    const wall =
      this.parseDate(first, separator, middle, last) +
      timeOfDay(hour, Number(minutes), Number(seconds.replace(',', '.')));
    if (zone === '') return this.clock.toUtc(wall, row);
    const offset = OFFSET.exec(NAMED_OFFSETS[zone.toUpperCase()] ?? zone);
    if (!offset) return NaN;
    const [, sign, offsetHours = '0', offsetMinutes = '0'] = offset;
    return wall - (sign === '-' ? -1 : 1) * timeOfDay(Number(offsetHours), Number(offsetMinutes), 0);
  }

  private parseDate(first: string, separator: string, middle: string, last: string): number {
    const namedMonth = MONTHS.indexOf(middle.toLowerCase()) + 1;
    const [a, b, c] = [Number(first), namedMonth || Number(middle), Number(last)];
    if (first.length === 4) return dayStart(a, b, c);
    const isDayFirst = namedMonth > 0 || (separator === '.' && this.dateOrder !== 'MDY');
    const year = last.length === 2 ? 2000 + c : c;
    if (isDayFirst) return dayStart(year, b, a);
    if (last.length === 4 && a > 12 !== b > 12) this.dateOrder ??= a > 12 ? 'DMY' : 'MDY';
    if (!this.dateOrder && (a !== b || last.length !== 4)) {
      const problem = `The date ${[first, middle, last].join(separator)} is ambiguous: day or month could come first.`;
      this.refuse(`${problem} ${remedy(this.spec, 'dateOrder to "DMY" or "MDY"', 'write dates as YYYY-MM-DD')}`);
    }
    return this.dateOrder === 'MDY' ? dayStart(year, a, b) : dayStart(year, b, a);
  }

  /** Between 1990 and 2100 the size tells seconds from milli-, micro- and nanoseconds. */
  private parseUnix(text: string): number {
    const match = /^(\d+)(?:[.,](\d*))?(?:e\+?(\d\d?))?$/i.exec(text);
    if (!match) return NaN;
    const [, whole, fraction = '', exponent = '0'] = match;
    if (exponent !== '0' && /E\+/.test(text) && fraction.length <= 5) {
      this.refuse(`The time ${text} has lost digits, as in a spreadsheet. Export it again with all of them.`);
    }
    const { unit, scale } = this.columns[0];
    const size = Number(`${whole}.${fraction}0e${exponent}`);
    if (scale !== 1) return Math.round(size * scale * (unit?.factor ?? 1) * 1e6);
    const guess = size < 1e11 ? 6 : size < 1e14 ? 3 : size < 1e17 ? 0 : -3;
    const shift = unit ? Math.round(Math.log10(unit.factor)) + 6 : guess;
    return Math.round(Number(`${whole}.${fraction}0e${Number(exponent) + shift}`));
  }

  private refuse(problem: string): never {
    throw new InputError(this.fileName, problem, this.numbers.line);
  }
}
