import { unknownColumn } from '../columns.ts';
import { InputError } from '../errors.ts';
import { countOf, listSome } from '../format.ts';
import type { Binding, Field, Table, TableSpec } from './fields.ts';
import { columnsIn, type RecordingFormat } from './format-settings.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from './place.ts';
import { plausibilityWarnings } from './plausibility.ts';
import { readTable } from './table.ts';
import { gpsToEpochUs, TimeParser } from './times.ts';
import type { InputFile, Recording, Warned } from './types.ts';
import { usableRows } from './usable-rows.ts';

export interface RecordingOptions {
  format: RecordingFormat;
  timestampZone: string;
}

export const TIME_FIELD: Field = {
  name: 'timestamp',
  kind: 'time',
  aliases: 'time datetime utc utc_time time_utc timestamp_utc',
};

const CLOCK_PARTS = ['year', 'month', 'day', 'hour', 'minute', 'second'];

/** What gives each sample's time. */
const hasTime = (has: (field: string) => boolean): boolean =>
  has('timestamp') || (has('gps_week') && has('gps_tow')) || CLOCK_PARTS.every(has);

const FIELDS: Field[] = [
  TIME_FIELD,
  { name: 'date', kind: 'date' },
  ...CLOCK_PARTS.map((name): Field => ({ name, kind: 'number' })),
  { name: 'gps_week', kind: 'number' },
  { name: 'gps_tow', kind: 'number' },
  ...PLACE_FIELDS,
  { name: 'height', kind: 'length', aliases: 'altitude alt elevation ele h_ell' },
  { name: 'roll', kind: 'angle' },
  { name: 'pitch', kind: 'angle' },
  { name: 'yaw', kind: 'angle', aliases: 'heading' },
  { name: 'yaw_rate', kind: 'rate' },
  { name: 'speed', kind: 'speed', aliases: 'velocity vel' },
];

/** Reads GPX, Parquet or delimited text, by the file's extension. */
export async function readLog(file: InputFile, spec: TableSpec): Promise<Table> {
  if (/\.gpx(\.gz)?$/i.test(file.name)) return (await import('./gpx.ts')).readGpx(file, spec);
  if (/\.parquet(\.gz)?$/i.test(file.name)) return (await import('./parquet.ts')).readParquet(file, spec);
  return readTable(file, spec);
}

export async function readRecording(
  file: InputFile,
  { format, timestampZone }: RecordingOptions,
): Promise<{ recording: Recording; bindings: Binding[] } & Warned> {
  const spec: TableSpec = {
    fields: format.columns.direction ? [...FIELDS, { name: 'direction', kind: 'text' }] : FIELDS,
    columns: columnsIn(format),
    dateOrder: format.dateOrder,
    timestampZone,
    lacks: (has) => (!hasPlace(has) ? 'latitude and longitude' : hasTime(has) ? undefined : 'timestamp'),
  };
  const table = await readLog(file, spec);
  const { numbers, length } = table;
  const epochUs = timesOf(table, new TimeParser(file.name, { timestampZone }));
  if (table.texts.direction && numbers.speed)
    signSpeeds(numbers.speed, table.texts.direction, format.backwardsValues, file.name);
  const { longitude, latitude } = await placesOf(table, format.crs, file.name);
  const channel = (name: string): Float64Array => withoutInfinities(numbers[name] ?? unknownColumn(length));
  const { recording, unusable } = usableRows({
    epochUs,
    latitude,
    longitude,
    height: channel('height'),
    roll: channel('roll'),
    pitch: channel('pitch'),
    yaw: channel('yaw'),
    yawRate: channel('yaw_rate'),
    speed: channel('speed'),
  });
  if (recording.length === 0)
    throw new InputError(
      file.name,
      'No row has a usable time and position. Check their formats, and in settings.json the units, scale and crs of the vehicle’s recording.',
      table.lines[0],
    );
  const lines = listSome(unusable.map((row) => String(table.lines[row])));
  const warning = `${file.name}: ${countOf(unusable.length, 'row')} with no usable time or position left out (line ${lines}).`;
  const doubts = plausibilityWarnings(recording).map((doubt) => `${file.name}: ${doubt}`);
  return {
    recording,
    bindings: table.bindings,
    warnings: [...(unusable.length > 0 ? [warning] : []), ...table.warnings, ...doubts],
  };
}

function withoutInfinities(values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) === Infinity) values[i] = NaN;
  return values;
}

function timesOf({ numbers, length }: Table, parser: TimeParser): Float64Array {
  const { timestamp, gps_week: week, gps_tow: tow } = numbers;
  if (timestamp?.some((time) => time > 0)) return timestamp;
  if (week && tow) return week.map((value, i) => (value >= 1024 ? gpsToEpochUs(value, tow[i]) : NaN));
  return Float64Array.from({ length }, (_, i) => {
    const [year, month, day, hour, minute, second = NaN] = CLOCK_PARTS.map((name) => numbers[name]?.[i]);
    return parser.fromText(`${year}-${month}-${day} ${hour}:${minute}:${second.toFixed(6)}`);
  });
}

function signSpeeds(
  speed: Float64Array,
  directions: string[],
  backwardsValues: string[] | undefined,
  fileName: string,
): void {
  const backwards = (backwardsValues ?? ['-1', 'reverse', 'backward', 'backwards', 'r']).map((value) =>
    value.toLowerCase(),
  );
  directions.forEach((text, i) => {
    const word = text.toLowerCase();
    if (
      !backwardsValues &&
      !backwards.includes(word) &&
      !['', '1', '+1', 'forward', 'forwards', 'f'].includes(word) &&
      speed[i] !== 0
    ) {
      throw new InputError(
        fileName,
        `The direction "${text}" is unknown. List the values that mean backwards in the vehicle's recording.backwardsValues.`,
      );
    }
    speed[i] = word === '' ? NaN : Math.abs(speed[i]) * (backwards.includes(word) ? -1 : 1);
  });
}
