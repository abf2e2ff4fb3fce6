import { unknownColumn } from '../../base/columns.ts';
import type { Warned } from '../../base/errors.ts';
import { columnsIn, type RecordingFormat } from '../../model/format-settings.ts';
import type { Recording } from '../../model/recording.ts';
import type { VehicleSettings } from '../../model/settings.ts';
import { turnToTrueNorth } from '../coordinates/grid-north.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../coordinates/place.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Binding, Field, TableSpec } from '../tables/fields.ts';
import { describeUnused } from './column-names.ts';
import { FIX_FIELD, fixKindsOf } from './fix-column.ts';
import { requireBoundedJourney } from './journey.ts';
import { type Log, looksLikeLog, noUsableRow, readLog, rowsWarning, SPEED_FIELD } from './log.ts';
import { countedSpeed, ODOMETER_FIELD, prefersCount, signsOf } from './odometer.ts';
import { type ChannelSettings, plausibilityWarnings } from './plausibility/plausibility.ts';
import { DIRECTION_FIELD } from './route.ts';
import { inTimeOrder } from './times/time-order.ts';
import { spreadOverSeconds } from './times/whole-seconds.ts';
import { isPlace, recordingOf, usableRows } from './usable-rows.ts';

export interface RecordingOptions extends ChannelSettings, Pick<VehicleSettings, 'passages'> {
  timestampZone: string;
}

/** How the recordings and balise passages of a vehicle are read. */
export const recordingOptionsOf = (vehicle: VehicleSettings): RecordingOptions => ({
  ...vehicle,
  format: vehicle.recording,
});

const FIELDS: Field[] = [
  ...PLACE_FIELDS,
  { name: 'height', kind: 'length', aliases: 'altitude alt elevation ele h_ell' },
  { name: 'roll', kind: 'angle' },
  { name: 'pitch', kind: 'angle' },
  { name: 'yaw', kind: 'angle', aliases: 'heading' },
  { name: 'yaw_rate', kind: 'rate' },
  SPEED_FIELD,
  ODOMETER_FIELD,
  FIX_FIELD,
];

export function recordingSpecOf({ format, timestampZone }: RecordingOptions): TableSpec {
  return {
    fields: [...FIELDS, ...(format.columns.direction ? [DIRECTION_FIELD] : [])],
    columns: columnsIn(format),
    time: format,
    receiver: format,
    settingsKey: "the vehicle's recording.",
    timestampZone,
    lacks: (has) => (hasPlace(has) ? undefined : 'latitude and longitude'),
  };
}

/** Whether it starts as a recording does, in a format that is read or not. */
export const looksLikeRecording = (file: InputFile, options: RecordingOptions): Promise<boolean> =>
  looksLikeLog(file, recordingSpecOf(options));

export interface ReadRecording extends Warned {
  recording: Recording;
  /** The columns whose values it has. */
  bindings: Binding[];
  format: string;
  timeScale: string;
  isZoneAssumed: boolean;
  /** Lines for a person: which source is read, and what of the file is not. */
  notes: string[];
}

export async function readRecording(file: InputFile, options: RecordingOptions): Promise<ReadRecording> {
  const { format } = options;
  const spec = recordingSpecOf(options);
  const table = await readLog(file, spec);
  if (format.spreadTimes) spreadOverSeconds(table.epochUs);
  const { longitude, latitude, warnings: placeWarnings } = await placesOf(table, format.crs, file.name);
  const fixes = fixKindsOf(file.name, table, format);
  const columns = {
    ...channelsOf(file.name, table, format),
    latitude,
    longitude,
    ...(fixes.codes && { fixKind: fixes.codes }),
  };
  const { rows, unusable } = usableRows(columns);
  if (rows.length === 0) {
    const isPlaced = latitude.some((value, i) => isPlace(longitude[i], value));
    throw noUsableRow(
      file.name,
      table,
      PLACE_FIELDS.map(({ name }) => name),
      isPlaced,
    );
  }
  const ordered = inTimeOrder(file.name, { ...columns, lines: table.lines }, rows);
  const { counts, signs, ...recording } = recordingOf(columns, ordered.rows);
  requireBoundedJourney(file.name, recording);
  const counted = counts && countedSpeed(recording, counts, format);
  recording.speed = counted ?? recording.speed;
  signs?.forEach((sign, i) => (recording.speed[i] = sign * Math.abs(recording.speed[i])));
  if (format.yawGrid) await turnToTrueNorth(recording.yaw, recording, format.yawGrid, file.name);
  const doubts = await plausibilityWarnings(recording, { ...options, speedColumn: counted && 'odometer' });

  const unused = [counted ? SPEED_FIELD : ODOMETER_FIELD, ...(fixes.codes ? [] : [FIX_FIELD])];
  // RTKLIB's "ns" counts satellites, and is no hemisphere.
  const isNoHemisphere = ({ name, resembles }: Field): boolean =>
    !!resembles && /\d/.test(table.firstCells[name] ?? '');
  const bindings = table.bindings.filter(({ field }) => !unused.includes(field) && !isNoHemisphere(field));
  return {
    recording,
    bindings,
    format: table.format,
    timeScale: table.timeScale,
    isZoneAssumed: table.times.seen.unzoned && table.times.clock.source === 'by default',
    notes: [...(table.notes ?? []), ...describeUnused(table.headers, bindings, spec)],
    warnings: [
      ...rowsWarning(file.name, table, unusable, 'with no usable time or position left out'),
      ...table.warnings,
      ...fixes.warnings,
      ...ordered.warnings,
      ...placeWarnings,
      ...doubts.map((doubt) => `${file.name}: ${doubt}`),
    ],
  };
}

/** In the file's order. An odometer's `counts` (m) and the speed's `signs` are there only if they may be needed. */
type Channels = Omit<Recording, 'length' | 'latitude' | 'longitude'> & { counts?: Float64Array; signs?: Float64Array };

export function channelsOf(
  fileName: string,
  { numbers, texts, length, epochUs, bindings }: Log,
  format: RecordingFormat,
): Channels {
  const channel = (name: string): Float64Array => withoutInfinities(numbers[name] ?? unknownColumn(length));
  const isCounted = prefersCount(bindings, format);
  const directions = isCounted || numbers.speed ? texts.direction : undefined;
  return {
    epochUs,
    height: channel('height'),
    roll: channel('roll'),
    pitch: channel('pitch'),
    yaw: channel('yaw'),
    yawRate: channel('yaw_rate'),
    speed: channel('speed'),
    ...(isCounted && { counts: channel('odometer') }),
    ...(directions && { signs: signsOf(directions, numbers.speed, format, fileName) }),
  };
}

function withoutInfinities(values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) === Infinity) values[i] = NaN;
  return values;
}
