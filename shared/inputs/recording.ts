import { InputError } from '../errors.ts';
import { countOf, listSome } from '../format.ts';
import type { Field } from './fields.ts';
import type { RecordingFormat } from './format-settings.ts';
import { hasPlace, PLACE_FIELDS, placesOf, unknownColumn } from './place.ts';
import { readTable } from './table.ts';
import { gpsToEpochUs } from './times.ts';
import type { InputFile, Recording, Warned } from './types.ts';

export interface RecordingOptions {
  format: RecordingFormat;
  timestampZone: string;
}

export const TIME_FIELD: Field = {
  name: 'timestamp',
  kind: 'time',
  aliases: 'time datetime utc utc_time time_utc timestamp_utc',
};

const FIELDS: Field[] = [
  TIME_FIELD,
  { name: 'gps_week', kind: 'number' },
  { name: 'gps_tow', kind: 'number' },
  ...PLACE_FIELDS,
  { name: 'height', kind: 'length', aliases: 'altitude alt elevation ele h_ell' },
  { name: 'roll', kind: 'angle' },
  { name: 'pitch', kind: 'angle' },
  { name: 'yaw', kind: 'angle', aliases: 'heading' },
  { name: 'yaw_rate', kind: 'rate' },
  { name: 'speed', kind: 'speed', aliases: 'velocity' },
];

export async function readRecording(
  file: InputFile,
  { format, timestampZone }: RecordingOptions,
): Promise<{ recording: Recording } & Warned> {
  const table = await readTable(file, {
    fields: FIELDS,
    ...format,
    timestampZone,
    lacks: (has) =>
      !hasPlace(has)
        ? 'latitude and longitude'
        : has('timestamp') || (has('gps_week') && has('gps_tow'))
          ? undefined
          : 'timestamp',
  });
  const { numbers, length } = table;
  const column = (name: string): Float64Array => numbers[name] ?? unknownColumn(length);
  const tow = numbers.gps_tow ?? [];
  const epochUs = numbers.timestamp ?? column('gps_week').map((week, i) => gpsToEpochUs(week, tow[i]));
  const { longitude, latitude } = await placesOf(table, format.crs, file.name);
  const columns = {
    epochUs,
    latitude,
    longitude,
    height: column('height'),
    roll: column('roll'),
    pitch: column('pitch'),
    yaw: column('yaw'),
    yawRate: column('yaw_rate'),
    speed: column('speed'),
  };

  let rows = new Uint32Array(length);
  let [count, isOrdered] = [0, true];
  const unusable: string[] = [];
  for (let i = 0; i < length; i++) {
    if (
      !(epochUs[i] > 0 && Math.abs(latitude[i]) <= 90 && Math.abs(longitude[i]) <= 180) ||
      (latitude[i] === 0 && longitude[i] === 0)
    ) {
      unusable.push(String(table.lines[i]));
      continue;
    }
    isOrdered &&= count === 0 || epochUs[i] > epochUs[rows[count - 1]];
    rows[count++] = i;
  }
  if (count === 0)
    throw new InputError(
      file.name,
      'No row has a usable time and position. Check their formats and units.',
      table.lines[0],
    );
  rows = rows.subarray(0, count);
  const all = Object.values(columns);
  if (!isOrdered) {
    rows = rows
      .sort((a, b) => epochUs[a] - epochUs[b] || a - b)
      .filter((row, i, sorted) => {
        for (let j = i - 1; j >= Math.max(0, i - 100) && epochUs[sorted[j]] === epochUs[row]; j--) {
          if (all.every((values) => Object.is(values[row], values[sorted[j]]))) return false;
        }
        return true;
      });
  }
  const pick = (values: Float64Array): Float64Array =>
    isOrdered && count === length ? values : Float64Array.from(rows, (row) => values[row]);
  const recording = {
    length: rows.length,
    ...Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, pick(values)])),
  } as Recording;
  const warning = `${file.name}: ${countOf(unusable.length, 'row')} with no usable time or position left out (line ${listSome(unusable)}).`;
  return { recording, warnings: unusable.length > 0 ? [warning] : [] };
}
