import { unknownColumn } from '../../base/columns.ts';
import { InputError, type Warned } from '../../base/errors.ts';
import { columnsIn } from '../../model/format-settings.ts';
import type { Recording } from '../../model/recording.ts';
import type { VehicleSettings } from '../../model/settings.ts';
import { turnToTrueNorth } from '../coordinates/grid-north.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../coordinates/place.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Binding, Field, TableSpec } from '../tables/fields.ts';
import { FIX_FIELD, fixKindsOf } from './fix-column.ts';
import { requireBoundedJourney } from './journey.ts';
import { looksLikeLog, noUsableRow, readLog, rowsWarning, SPEED_FIELD } from './log.ts';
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
  FIX_FIELD,
];

function specOf({ format, timestampZone }: RecordingOptions): TableSpec {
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
  looksLikeLog(file, specOf(options));

export async function readRecording(
  file: InputFile,
  options: RecordingOptions,
): Promise<
  { recording: Recording; bindings: Binding[]; format: string; timeScale: string; isZoneAssumed: boolean } & Warned
> {
  const { format } = options;
  const table = await readLog(file, specOf(options));
  const { numbers, length, epochUs } = table;
  if (table.texts.direction && numbers.speed)
    signSpeeds(numbers.speed, table.texts.direction, format.backwardsValues, file.name);
  if (format.spreadTimes) spreadOverSeconds(epochUs);
  const { longitude, latitude, warnings: placeWarnings } = await placesOf(table, format.crs, file.name);
  const channel = (name: string): Float64Array => withoutInfinities(numbers[name] ?? unknownColumn(length));
  const fixes = fixKindsOf(file.name, table, format);
  const columns = {
    epochUs,
    latitude,
    longitude,
    height: channel('height'),
    roll: channel('roll'),
    pitch: channel('pitch'),
    yaw: channel('yaw'),
    yawRate: channel('yaw_rate'),
    speed: channel('speed'),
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
  const recording = recordingOf(columns, ordered.rows);
  requireBoundedJourney(file.name, recording);
  if (format.yawGrid) await turnToTrueNorth(recording.yaw, recording, format.yawGrid, file.name);
  const doubts = await plausibilityWarnings(recording, options);
  return {
    recording,
    // RTKLIB's "ns" counts satellites, and is no hemisphere.
    bindings: table.bindings
      .filter(({ field }) => !field.resembles || !/\d/.test(table.firstCells[field.name] ?? ''))
      .filter(({ field }) => field !== FIX_FIELD || fixes.codes),
    format: table.format,
    timeScale: table.timeScale,
    isZoneAssumed: table.times.seen.unzoned && table.times.clock.source === 'by default',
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

function withoutInfinities(values: Float64Array): Float64Array {
  for (let i = 0; i < values.length; i++) if (Math.abs(values[i]) === Infinity) values[i] = NaN;
  return values;
}

const FORWARDS_WORDS = ['1', '+1', 'forward', 'forwards', 'f'];
const BACKWARDS_WORDS = ['-1', 'reverse', 'backward', 'backwards', 'r'];

/** Gives an unsigned speed the sign of its direction column, in place. */
function signSpeeds(
  speed: Float64Array,
  directions: string[],
  backwardsValues: string[] | undefined,
  fileName: string,
): void {
  const backwards = (backwardsValues ?? BACKWARDS_WORDS).map((value) => value.toLowerCase());
  directions.forEach((text, i) => {
    const word = text.toLowerCase();
    const isKnown = word === '' || backwards.includes(word) || FORWARDS_WORDS.includes(word);
    if (!isKnown && !backwardsValues && speed[i] !== 0) {
      throw new InputError(
        fileName,
        `The direction "${text}" is unknown. List the values that mean backwards in the vehicle's recording.backwardsValues.`,
      );
    }
    speed[i] = word === '' ? NaN : Math.abs(speed[i]) * (backwards.includes(word) ? -1 : 1);
  });
}
