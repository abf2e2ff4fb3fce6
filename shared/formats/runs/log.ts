// What a recording and a candidate's log have in common: their formats, and the ways of giving a row's time.
import type { InputFile } from '../files/input-file.ts';
import type { Field, Table, TableSpec } from '../tables/fields.ts';
import { readTable } from '../tables/table.ts';
import { gpsToEpochUs, TimeParser } from '../tables/times.ts';

export const TIME_FIELD: Field = {
  name: 'timestamp',
  kind: 'time',
  aliases: 'time datetime utc utc_time time_utc timestamp_utc',
};
export const SPEED_FIELD: Field = { name: 'speed', kind: 'speed', aliases: 'velocity vel' };

const CLOCK_PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second'];

export const TIME_FIELDS: Field[] = [
  TIME_FIELD,
  { name: 'date', kind: 'date' },
  ...[...CLOCK_PARTS, 'gps_week', 'gps_tow'].map((name): Field => ({ name, kind: 'number' })),
];

/** A lower week number has wrapped around, and tells no date. */
const FIRST_FULL_GPS_WEEK = 1024;

export const isGpx = ({ name }: InputFile): boolean => /\.gpx(\.gz)?$/i.test(name);

/** Reads GPX, Parquet or delimited text, by the file's extension. `spec` need not name the fields for the time. */
export async function readLog(file: InputFile, spec: TableSpec): Promise<Table & { epochUs: Float64Array }> {
  const hasTime = (has: (field: string) => boolean): boolean =>
    has('timestamp') || (has('gps_week') && has('gps_tow')) || CLOCK_PARTS.every(has);
  const table = await (
    await readerFor(file)
  )(file, {
    ...spec,
    fields: [...TIME_FIELDS, ...spec.fields],
    lacks: (has) => spec.lacks(has) ?? (hasTime(has) ? undefined : 'timestamp'),
  });
  return {
    ...table,
    epochUs: timesOf(table, new TimeParser(file.name, { timestampZone: spec.timestampZone ?? 'UTC' })),
  };
}

async function readerFor(file: InputFile): Promise<typeof readTable> {
  if (isGpx(file)) return (await import('./gpx.ts')).readGpx;
  return /\.parquet(\.gz)?$/i.test(file.name) ? (await import('../parquet/read.ts')).readParquet : readTable;
}

function timesOf({ numbers, length }: Table, parser: TimeParser): Float64Array {
  const { timestamp, gps_week: week, gps_tow: tow } = numbers;
  if (timestamp?.some((time) => time > 0)) return timestamp;
  if (week && tow) return week.map((value, i) => (value >= FIRST_FULL_GPS_WEEK ? gpsToEpochUs(value, tow[i]) : NaN));
  return Float64Array.from({ length }, (_, i) => {
    const [year, month, day, hour, minute, second = NaN] = CLOCK_PARTS.map((name) => numbers[name]?.[i]);
    return parser.fromText(`${year}-${month}-${day} ${hour}:${minute}:${second.toFixed(6)}`);
  });
}
