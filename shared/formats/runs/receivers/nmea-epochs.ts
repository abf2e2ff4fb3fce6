// Gathers the sentences of each epoch into one row.
import { DEAD_RECKONING, fixCodeOf } from '../../../model/fix-kinds.ts';
import { KNOT } from '../../tables/fields.ts';
import { utcDayUs } from '../../tables/time-scales.ts';
import { nearestAt } from './nmea-dates.ts';
import { givesPosition, type Position, positionIn } from './nmea-positions.ts';
import { dayIn, numberIn, type Sentence, timeOfDayIn } from './nmea-sentences.ts';
import { NmeaTalkers } from './nmea-talkers.ts';
import { GrowingColumns } from './point-log.ts';
import { channelsAt, LONGEST_ATTITUDE_STEP } from './timed-channels.ts';

/** How far apart in the file, in rows, the sentences of one epoch may lie. */
const EPOCH_REACH = 25;

/** A date within this time (µs) of the last epoch is for that one, and otherwise for the next. */
const NEAR_US = 60e6;

/** `address` tells which sentence gave the position, and `timestamp` is set only where one gave the date. */
const COLUMNS = [
  ...(['timeOfDay', 'address', 'timestamp'] as const),
  ...(['latitude', 'longitude', 'height', 'speed', 'yaw', 'fix_kind'] as const),
];

/** The talkers whose positions, and those whose headings, are not read. Their dates still are. */
export type MutedTalkers = Record<'positions' | 'headings', readonly string[]>;

export class NmeaEpochs {
  /** By field, the types of sentence that gave it. */
  readonly sources: Record<string, Set<string>> = {};
  /** Those that are read. */
  readonly talkers = new NmeaTalkers();
  /** A heading came before any epoch, as it does where a receiver sends it first. */
  startsWithHeading = false;
  private readonly muted: MutedTalkers | undefined;
  private readonly points: GrowingColumns<(typeof COLUMNS)[number]>;
  private readonly attitudes: GrowingColumns<'time' | 'roll' | 'pitch' | 'yaw'>;
  /** The row to which sentences without a time belong, or -1. */
  private current = -1;
  private pendingDate: { instant: number; type: string } | undefined;
  private untimedAddress: string | undefined;

  constructor(fileName: string, mostRows: number | undefined, muted?: MutedTalkers) {
    this.muted = muted;
    this.points = new GrowingColumns(fileName, COLUMNS, mostRows);
    this.attitudes = new GrowingColumns(fileName, ['time', 'roll', 'pitch', 'yaw'], mostRows);
  }

  add(sentence: Sentence, line: number): void {
    const { address, type, fields } = sentence;
    const talker = address.slice(0, 2);
    const position = positionIn(sentence);
    if (type === 'PASHR') this.addAttitude(fields, line);
    else if (type === 'ZDA') this.addDate(instantInZda(fields), type);
    else if (type === 'HDT' || type === 'THS') this.addHeading(talker, sentence);
    else if (this.muted?.positions.includes(talker)) {
      if (type === 'RMC' && fields[1] === 'A') this.addDate(dayIn(fields[8]) + timeOfDayIn(fields[0]), type);
    } else if (position) this.addPosition(sentence, position, line);
    else {
      // Before version 2.3, VTG's four numbers had no letters between them.
      const [knots, kmh] = fields.length < 8 ? fields.slice(2) : [fields[4], fields[6]];
      if (fields[8] !== 'N') this.fill('speed', type, knots === '' ? numberIn(kmh) / 3.6 : numberIn(knots) * KNOT);
    }
  }

  /** After a damaged sentence, those without a time may be of an epoch that is lost. */
  skip(type?: string): void {
    if (type === undefined || givesPosition(type)) this.current = -1;
  }

  finish(): Record<(typeof COLUMNS)[number] | 'line', Float64Array> & Record<string, Float64Array> {
    const columns = this.points.filled();
    if (this.attitudes.length === 0) return columns;
    const epochs = { line: columns.line, time: columns.timeOfDay };
    const angles = ['roll', 'pitch', 'yaw'] as const;
    const { roll, pitch, yaw } = channelsAt(epochs, this.attitudes.filled(), angles, LONGEST_ATTITUDE_STEP);
    // PASHR's heading wins over HDT's, which has no time.
    yaw.forEach((value, row) => {
      if (Number.isNaN(value)) return;
      columns.yaw[row] = value;
      (this.sources.yaw ??= new Set()).add('PASHR');
    });
    this.sources.roll = this.sources.pitch = new Set(['PASHR']);
    return { ...columns, roll, pitch };
  }

  private addPosition({ address, type, fields }: Sentence, position: Position, line: number): void {
    const { timeOfDay, latitude, longitude, fixKind } = position;
    if (Number.isNaN(timeOfDay)) {
      // An epoch without a time gets an empty row, so that it is reported. Only one type of sentence adds that row.
      this.untimedAddress ??= address;
      if (address === this.untimedAddress) this.points.add(line);
      this.current = -1;
      return;
    }
    const hasFix = !Number.isNaN(latitude);
    // The address as a number, so that it fits into a column.
    const code = parseInt(address, 36);
    let row = this.rowAt(timeOfDay);
    let { columns } = this.points;
    // A log in whole seconds has several epochs with one time.
    const hasMoved = columns.latitude[row] !== latitude || columns.longitude[row] !== longitude;
    if (row < 0 || (hasFix && columns.address[row] === code && hasMoved)) {
      row = this.points.add(line);
      ({ columns } = this.points);
      columns.timeOfDay[row] = timeOfDay;
    }
    this.current = row;
    if (type === 'RMC') this.fill('timestamp', type, dayIn(fields[8]) + timeOfDay, hasFix);
    if (this.pendingDate) this.fill('timestamp', this.pendingDate.type, nearestAt(this.pendingDate.instant, timeOfDay));
    this.pendingDate = undefined;
    if (!hasFix) return;
    this.talkers.addPosition(address.slice(0, 2), position);
    if (type === 'RMC') this.fill('speed', type, numberIn(fields[6]) * KNOT);

    // GGA and GNS tell more kinds apart than an older RMC does. Any sentence is believed that admits to dead reckoning.
    const isFull = type === 'GGA' || type === 'GNS';
    const isSurer = fixKind === DEAD_RECKONING || (isFull && columns.fix_kind[row] !== fixCodeOf(DEAD_RECKONING));
    if (fixKind) this.fill('fix_kind', type, fixCodeOf(fixKind), isSurer);
    // Both give the height above the geoid, and the geoid's above the ellipsoid. GNS has no units between them.
    const geoid = numberIn(fields[type === 'GGA' ? 10 : 9]) || 0;
    const givesHeight = isFull && this.fill('height', type, numberIn(fields[8]) + geoid);
    if (!this.fill('latitude', type, latitude, givesHeight)) return;
    columns.longitude[row] = longitude;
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

  private addDate(instant: number, type: string): void {
    const dated = nearestAt(instant, this.points.columns.timeOfDay[this.current]);
    if (Math.abs(dated - instant) <= NEAR_US) this.fill('timestamp', type, dated);
    else this.pendingDate = { instant, type };
  }

  private addHeading(talker: string, { type, fields: [heading, mode] }: Sentence): void {
    if (!/^[TAE]$/.test(mode) || this.muted?.headings.includes(talker)) return;
    this.startsWithHeading ||= this.points.length === 0;
    if (!Number.isNaN(numberIn(heading))) this.talkers.addHeading(talker);
    this.fill('yaw', type, numberIn(heading));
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
    columns.time[row] = timeOfDay;
    columns.roll[row] = numberIn(roll);
    columns.pitch[row] = numberIn(pitch);
    if (north === 'T') columns.yaw[row] = numberIn(heading);
  }
}

function instantInZda([time, day, month, year]: string[]): number {
  return /^\d{4}$/.test(year) ? utcDayUs(Number(year), Number(month), Number(day)) + timeOfDayIn(time) : NaN;
}
