// Gathers the sentences of each epoch into one row.
import { wrap180, wrap360 } from '../../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import { DEAD_RECKONING, fixCodeOf, type FixKind } from '../../../model/fix-kinds.ts';
import { utcDayUs } from '../../tables/time-scales.ts';
import { FIX_NUMBERS } from './fix-numbers.ts';
import { nearestAt, sinceTimeOfDay } from './nmea-dates.ts';
import { dayIn, degreesIn, numberIn, type Sentence, timeOfDayIn } from './nmea-sentences.ts';
import { GrowingColumns } from './point-log.ts';

const KNOT = 1852 / 3600; // m/s

/** How far apart in the file, in rows, the sentences of one epoch may lie. */
const EPOCH_REACH = 25;

/** Attitude is interpolated between sentences that are at most this far apart (µs): 5 Hz, with some jitter. */
const LONGEST_ATTITUDE_STEP = 210_000;

/** A ZDA within this time (µs) of the last epoch dates that one, and otherwise the next. */
const NEAR_US = 60e6;

/** The modes of a measured position: autonomous, differential, precise, RTK, float and dead reckoning. */
const MEASURED = /[ADPRFE]/;

/** The best first, since GNS has a mode for each system of satellites. */
const MODES: [string, FixKind][] = [
  ['R', 'rtk-fixed'],
  ['F', 'rtk-float'],
  ['D', 'differential'],
  ['P', 'single'],
  ['A', 'single'],
  ['E', DEAD_RECKONING],
];

function fixKindIn({ type, fields }: Sentence): FixKind | undefined {
  if (type === 'GGA') return FIX_NUMBERS.nmea[Number(fields[5])];
  const modes = fields[type === 'GNS' ? 5 : type === 'RMC' ? 11 : 6] ?? '';
  return MODES.find(([mode]) => modes.includes(mode))?.[1];
}

/** Where each type has its time and its latitude, and whether it has a fix. Typed-in and simulated places are none. */
const POSITIONS: Record<string, { time: number; place: number; hasFix(fields: string[]): boolean } | undefined> = {
  GGA: { time: 0, place: 1, hasFix: (fields) => /^0?[1-69]$/.test(fields[5]) },
  GNS: { time: 0, place: 1, hasFix: (fields) => MEASURED.test(fields[5] ?? '') },
  RMC: { time: 0, place: 2, hasFix: (fields) => fields[1] === 'A' && !/^[NMS]$/.test(fields[11]) },
  GLL: { time: 4, place: 0, hasFix: (fields) => fields[5] === 'A' && !/^[NMS]$/.test(fields[6]) },
};

/** `address` tells which sentence gave the position, and `timestamp` is set only where one gave the date. */
const COLUMNS = [
  'timeOfDay',
  'address',
  'timestamp',
  'latitude',
  'longitude',
  'height',
  'speed',
  'yaw',
  'fix_kind',
] as const;

export class NmeaEpochs {
  /** By field, the types of sentence that gave it. */
  readonly sources: Record<string, Set<string>> = {};
  /** A heading came before any epoch, as it does where a receiver sends it first. */
  startsWithHeading = false;
  private readonly points: GrowingColumns<(typeof COLUMNS)[number]>;
  private readonly attitudes: GrowingColumns<'timeOfDay' | 'roll' | 'pitch' | 'yaw'>;
  /** The row to which sentences without a time belong, or -1. */
  private current = -1;
  private pendingDate = NaN;
  private untimedAddress: string | undefined;

  constructor(fileName: string, mostRows: number | undefined) {
    this.points = new GrowingColumns(fileName, COLUMNS, mostRows);
    this.attitudes = new GrowingColumns(fileName, ['timeOfDay', 'roll', 'pitch', 'yaw'], mostRows);
  }

  add(sentence: Sentence, line: number): void {
    const { type, fields } = sentence;
    if (POSITIONS[type]) this.addPosition(sentence, POSITIONS[type], line);
    else if (type === 'PASHR') this.addAttitude(fields, line);
    else if (type === 'ZDA') this.addDate(fields);
    else if (type === 'VTG') {
      // Before version 2.3, VTG's four numbers had no letters between them.
      const [knots, kmh] = fields.length < 8 ? fields.slice(2) : [fields[4], fields[6]];
      if (fields[8] !== 'N') this.fill('speed', type, knots === '' ? numberIn(kmh) / 3.6 : numberIn(knots) * KNOT);
    } else if (/^[TAE]$/.test(fields[1])) {
      this.startsWithHeading ||= this.points.length === 0;
      this.fill('yaw', type, numberIn(fields[0]));
    }
  }

  /** After a damaged sentence, those without a time may be of an epoch that is lost. */
  skip(type?: string): void {
    if (type === undefined || POSITIONS[type]) this.current = -1;
  }

  finish(): Record<(typeof COLUMNS)[number] | 'line', Float64Array> & Record<string, Float64Array> {
    const columns = this.points.filled();
    return this.attitudes.length === 0 ? columns : { ...columns, ...this.attitudeAt(columns) };
  }

  private addPosition(sentence: Sentence, layout: NonNullable<(typeof POSITIONS)[string]>, line: number): void {
    const { address, type, fields } = sentence;
    const timeOfDay = timeOfDayIn(fields[layout.time]);
    if (Number.isNaN(timeOfDay)) {
      // An epoch without a time gets an empty row, so that it is reported. Only one type of sentence adds that row.
      this.untimedAddress ??= address;
      if (address === this.untimedAddress) this.points.add(line);
      this.current = -1;
      return;
    }
    const { place } = layout;
    const north = degreesIn(fields[place], fields[place + 1], 'N', 'S');
    const east = degreesIn(fields[place + 2], fields[place + 3], 'E', 'W');
    const hasFix = layout.hasFix(fields) && !Number.isNaN(north + east);
    // The address as a number, so that it fits into a column.
    const code = parseInt(address, 36);
    let row = this.rowAt(timeOfDay);
    let { columns } = this.points;
    // A log in whole seconds has several epochs with one time.
    const isNewEpoch =
      hasFix && columns.address[row] === code && (columns.latitude[row] !== north || columns.longitude[row] !== east);
    if (row < 0 || isNewEpoch) {
      row = this.points.add(line);
      ({ columns } = this.points);
      columns.timeOfDay[row] = timeOfDay;
    }
    this.current = row;
    if (type === 'RMC') this.fill('timestamp', type, dayIn(fields[8]) + timeOfDay, hasFix);
    this.fill('timestamp', 'ZDA', nearestAt(this.pendingDate, timeOfDay));
    this.pendingDate = NaN;
    if (!hasFix) return;
    // GGA and GNS tell more kinds apart than older RMC does. Any sentence is believed that admits to dead reckoning.
    const kind = fixKindIn(sentence);
    const isSurer =
      kind === DEAD_RECKONING || (/GGA|GNS/.test(type) && columns.fix_kind[row] !== fixCodeOf(DEAD_RECKONING));
    if (kind) this.fill('fix_kind', type, fixCodeOf(kind), isSurer);
    if (type === 'RMC') this.fill('speed', type, numberIn(fields[6]) * KNOT);
    // Both give the height above the geoid, and the geoid's above the ellipsoid. GNS has no units between them.
    const geoid = numberIn(fields[type === 'GGA' ? 10 : 9]) || 0;
    const givesHeight = (type === 'GGA' || type === 'GNS') && this.fill('height', type, numberIn(fields[8]) + geoid);
    if (!this.fill('latitude', type, north, givesHeight)) return;
    columns.longitude[row] = east;
    columns.address[row] = code;
  }

  private rowAt(timeOfDay: number): number {
    const { length, columns } = this.points;
    for (let row = length - 1; row >= Math.max(0, length - EPOCH_REACH); row--)
      if (columns.timeOfDay[row] === timeOfDay) return row;
    return -1;
  }

  /** Gives the current row a value, unless it has one and this one is no better. Tells whether it did. */
  private fill(field: (typeof COLUMNS)[number], type: string, value: number, isBetter = false): boolean {
    const column = this.points.columns[field];
    if (this.current < 0 || !Number.isFinite(value) || !(isBetter || Number.isNaN(column[this.current]))) return false;
    column[this.current] = value;
    (this.sources[field] ??= new Set()).add(type);
    return true;
  }

  private addDate([time, day, month, year]: string[]): void {
    const instant = /^\d{4}$/.test(year) ? utcDayUs(Number(year), Number(month), Number(day)) + timeOfDayIn(time) : NaN;
    const dated = nearestAt(instant, this.points.columns.timeOfDay[this.current]);
    if (Math.abs(dated - instant) <= NEAR_US) this.fill('timestamp', 'ZDA', dated);
    else this.pendingDate = instant;
  }

  /**
   * PASHR's status flags are not read, since makers give them opposite meanings.
   * Other kinds of PASHR start with no time.
   */
  private addAttitude([time, heading, north, roll, pitch]: string[], line: number): void {
    const timeOfDay = timeOfDayIn(time);
    if (Number.isNaN(timeOfDay)) return;
    const row = this.attitudes.add(line);
    const { columns } = this.attitudes;
    columns.timeOfDay[row] = timeOfDay;
    columns.roll[row] = numberIn(roll);
    columns.pitch[row] = numberIn(pitch);
    if (north === 'T') columns.yaw[row] = numberIn(heading);
  }

  /** PASHR has a time of its own, and often another rate. Its heading wins over HDT's, which has no time. */
  private attitudeAt({
    line,
    timeOfDay,
    yaw,
  }: Record<'line' | 'timeOfDay' | 'yaw', Float64Array>): Record<'roll' | 'pitch', Float64Array> {
    const given = this.attitudes.filled();
    const [roll, pitch] = [0, 1].map(() => new Float64Array(line.length).fill(NaN));
    const last = given.line.length - 1;
    for (let row = 0; row < line.length; row++) {
      const since = (k: number): number => sinceTimeOfDay(given.timeOfDay[k], timeOfDay[row]);
      const start = lastAtOrBefore(given.line, line[row]);
      let before = start;
      while (before > Math.max(0, start - EPOCH_REACH) && since(before) < 0) before--;
      while (before < Math.min(last, start + EPOCH_REACH) && since(before + 1) >= 0) before++;
      const after = since(before) === 0 ? before : before + 1;
      const step = since(before) - since(after);
      if (!(since(before) >= 0 && since(after) <= 0 && step <= LONGEST_ATTITUDE_STEP)) continue;
      const share = step > 0 ? since(before) / step : 0;
      const between = (angles: Float64Array): number =>
        angles[before] + share * wrap180(angles[after] - angles[before]);
      roll[row] = between(given.roll);
      pitch[row] = between(given.pitch);
      if (Number.isNaN(between(given.yaw))) continue;
      yaw[row] = wrap360(between(given.yaw));
      (this.sources.yaw ??= new Set()).add('PASHR');
    }
    this.sources.roll = this.sources.pitch = new Set(['PASHR']);
    return { roll, pitch };
  }
}
