import { InputError } from '../errors.ts';
import { countOf, listSome } from '../format.ts';
import { LineTally } from './column-store.ts';
import { type ColumnFormats, type Field, missingColumn, overlayColumns, remedy } from './columns.ts';
import { COORDINATE_FIELDS, readCoordinates } from './coordinates.ts';
import type { RecordingFormat } from './format-settings.ts';
import { plausibilityProblems } from './plausibility.ts';
import { readTable, type Table, type TableReading, type TableSpec } from './table.ts';
import type { InputFile, Recording, Warned } from './types.ts';

export interface RecordingOptions {
  format: RecordingFormat;
  timestampZone: string;
}

const CHANNELS: readonly Field[] = [
  {
    name: 'height',
    kind: 'length',
    aliases: ['alt', 'altitude', 'ele', 'elevation', 'hell', 'ellipsoidalheight', 'höhe'],
  },
  { name: 'roll', kind: 'angle', aliases: ['rollangle', 'rollwinkel'] },
  { name: 'pitch', kind: 'angle', aliases: ['pitchangle', 'nickwinkel'] },
  { name: 'yaw', kind: 'angle', aliases: ['heading', 'hdg', 'yawangle', 'trueheading', 'azimuth', 'gierwinkel'] },
  { name: 'yaw_rate', kind: 'angularRate', aliases: ['gyroz', 'angularratez', 'ratez', 'omegaz', 'gierrate'] },
  {
    name: 'speed',
    kind: 'speed',
    aliases: ['velocity', 'vel', 'spd', 'v', 'odometerspeed', 'odospeed', 'geschwindigkeit'],
  },
];

/** Read only if the settings name it: under this header, loggers also write their heading. */
const DIRECTION: Field = { name: 'direction', kind: 'text' };
const BACKWARD = ['-1', '-', 'b', 'r', 'backward', 'backwards', 'reverse', 'rev', 'rückwärts'];
const FORWARD = ['1', '+1', '+', 'f', 'forward', 'forwards', 'fwd', 'vorwärts'];

const EGNSS_MATE: ColumnFormats = {
  timestamp: 'TIMESTAMP_UTC',
  latitude: 'LATITUDE_ETRS89',
  longitude: 'LONGITUDE_ETRS89',
  roll: { unit: 'rad' },
  pitch: { unit: 'rad' },
  yaw: { unit: 'rad' },
};

function specFor({ format, timestampZone }: RecordingOptions): TableSpec {
  const channels = CHANNELS.map((field) =>
    format.preset && field.name === 'height' ? { ...field, aliases: ['altitudeetrs89'] } : field,
  );
  return {
    ...format,
    fields: [...COORDINATE_FIELDS, ...channels, ...(format.columns?.direction ? [DIRECTION] : [])],
    columns: format.preset ? overlayColumns(EGNSS_MATE, format.columns) : format.columns,
    time: { zone: timestampZone, dateOrder: format.dateOrder },
    settingsPath: 'vehicles.<name>.recording',
  };
}

export async function readRecording(
  file: InputFile,
  options: RecordingOptions,
): Promise<Warned & { recording: Recording; reading: TableReading }> {
  const spec = specFor(options);
  const table = await readTable(file, spec);
  const { values, reading } = table;
  const format = reading.format === 'GPX' ? {} : options.format;
  const gridAzimuths = format.north === 'grid' ? values.yaw : undefined;
  const coordinates = await readCoordinates(table, { ...spec, crs: format.crs, gridAzimuths }, file.name);
  if (!coordinates) throw missingColumn(file.name, values.latitude ? 'longitude' : 'latitude', table.headers, spec);
  applyDirection(table, format, spec, file.name);

  const channel = (name: string): Float64Array => values[name] ?? new Float64Array(table.length).fill(NaN);
  const columns = {
    epochUs: channel('timestamp'),
    ...coordinates,
    height: channel('height'),
    roll: channel('roll'),
    pitch: channel('pitch'),
    yaw: channel('yaw'),
    yawRate: channel('yaw_rate'),
    speed: channel('speed'),
  };
  const problems: string[] = [];
  const rows = usableRows(table, columns.epochUs, columns.latitude, problems);
  if (rows.length === 0) throw nothingUsable(table, spec, file.name);
  const kept = orderRows(rows, Object.values(columns), problems);
  if (kept.length < table.length || kept.some((row, i) => row !== i)) {
    const scratch = new Float64Array(kept.length);
    for (const name of Object.keys(columns) as (keyof typeof columns)[]) {
      const column = columns[name];
      for (let i = 0; i < kept.length; i++) scratch[i] = column[kept[i]];
      column.set(scratch);
      columns[name] = column.subarray(0, kept.length);
    }
  }
  const recording = { length: kept.length, ...columns };
  problems.push(...plausibilityProblems(recording));
  if (reading.timestampZone === 'UTC' && reading.columns.some(({ header }) => /lo[ck]al|\bCES?T\b/i.test(header))) {
    problems.push('The header speaks of local time, but times without a zone are read as UTC. Set timestampZone.');
  }
  return {
    recording,
    reading,
    warnings: [...table.warnings, ...problems.map((problem) => `${file.name}: ${problem}`)],
  };
}

function applyDirection({ values, texts }: Table, format: RecordingFormat, spec: TableSpec, fileName: string): void {
  const { speed, direction } = values;
  if (!speed || !direction || !texts.direction) return;
  const plain = (text: string | number): string =>
    String(text)
      .toLowerCase()
      .replace(/[.,]0+$/, '');
  const backward = format.backwardValues?.map(plain);
  const words = texts.direction.map(plain);
  const signs = words.map((word) =>
    (backward ?? BACKWARD).includes(word) ? -1 : backward || FORWARD.includes(word) ? 1 : NaN,
  );
  // Beside -1, a 0 is a standstill. Beside 1 alone it could mean either direction.
  const unknown = words.filter((word, i) => Number.isNaN(signs[i]) && !(word === '0' && words.includes('-1')));
  if (unknown.length > 0) {
    const advice = remedy(spec, 'backwardValues', 'write forward and backward');
    throw new InputError(
      fileName,
      `The direction column holds ${listSome(unknown)}, which could mean either way. ${advice}`,
    );
  }
  for (let row = 0; row < speed.length; row++) {
    if (speed[row] !== 0) speed[row] = Math.abs(speed[row]) * signs[direction[row]];
  }
}

function usableRows(table: Table, times: Float64Array, latitude: Float64Array, problems: string[]): Uint32Array {
  const rows = new Uint32Array(table.length);
  const faults = { time: new LineTally(), position: new LineTally() };
  let count = 0;
  for (let row = 0; row < table.length; row++) {
    if (Number.isNaN(times[row])) faults.time.add(table.lines[row]);
    else if (Number.isNaN(latitude[row])) faults.position.add(table.lines[row]);
    else rows[count++] = row;
  }
  for (const [what, tally] of Object.entries(faults)) {
    if (tally.count > 0)
      problems.push(`Left out ${countOf(tally.count, 'row')} with no usable ${what} (${tally.toString()}).`);
  }
  return rows.subarray(0, count);
}

function nothingUsable(table: Table, spec: TableSpec, fileName: string): InputError {
  if (table.length === 0) return new InputError(fileName, 'It has a header but no samples. Export it again.');
  if (!table.values.timestamp?.every(Number.isNaN)) {
    return new InputError(fileName, 'No row has both a time and a position (0, 0 is none). Export rows with a fix.');
  }
  const problem = `No row has a usable time; the first is "${table.unreadableTime ?? ''}". A time needs a date from 1990 on.`;
  const advice = remedy(spec, 'columns.timestamp', 'write ISO 8601 or Unix time');
  return new InputError(fileName, `${problem} ${advice}`, table.lines[0]);
}

/** Sorts rows by time (the first column) and drops exact repeats. Rows that only share a time keep their order. */
function orderRows(rows: Uint32Array, columns: Float64Array[], problems: string[]): Uint32Array {
  const [times] = columns;
  let isSorted = true;
  for (let i = 1; i < rows.length && isSorted; i++) isSorted = times[rows[i]] >= times[rows[i - 1]];
  if (!isSorted) {
    rows.sort((a, b) => times[a] - times[b] || a - b);
    problems.push('The rows are not in order of time, and were sorted.');
  }
  const seen = new Set<string>();
  const keyOf = (row: number): string => columns.map((column) => column[row]).join();
  let [count, sharing] = [1, 0];
  for (let i = 1; i < rows.length; i++) {
    if (times[rows[i]] === times[rows[count - 1]]) {
      if (seen.size === 0) seen.add(keyOf(rows[count - 1]));
      const before = seen.size;
      if (seen.add(keyOf(rows[i])).size === before) continue;
      sharing++;
    } else if (seen.size > 0) seen.clear();
    rows[count++] = rows[i];
  }
  if (count < rows.length) problems.push(`Left out ${countOf(rows.length - count, 'exact repeat')} of other rows.`);
  if (sharing > 0) {
    problems.push(
      `Found ${countOf(sharing, 'sample')} with the time of the one before but other values; all are kept in the order of the file. Export times with fractions of a second.`,
    );
  }
  return rows.subarray(0, count);
}
