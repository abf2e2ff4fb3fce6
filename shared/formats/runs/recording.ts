import { unknownColumn } from '../../base/columns.ts';
import { InputError, type Warned } from '../../base/errors.ts';
import { countOf, listSome } from '../../base/wording.ts';
import { columnsIn, type RecordingFormat } from '../../model/format-settings.ts';
import type { Recording } from '../../model/recording.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../coordinates/place.ts';
import type { InputFile } from '../files/input-file.ts';
import type { Binding, Field } from '../tables/fields.ts';
import { isGpx, readLog, SPEED_FIELD } from './log.ts';
import { plausibilityWarnings } from './plausibility.ts';
import { DIRECTION_FIELD } from './route.ts';
import { usableRows } from './usable-rows.ts';

export interface RecordingOptions {
  format: RecordingFormat;
  timestampZone: string;
}

const FIELDS: Field[] = [
  ...PLACE_FIELDS,
  { name: 'height', kind: 'length', aliases: 'altitude alt elevation ele h_ell' },
  { name: 'roll', kind: 'angle' },
  { name: 'pitch', kind: 'angle' },
  { name: 'yaw', kind: 'angle', aliases: 'heading' },
  { name: 'yaw_rate', kind: 'rate' },
];

export async function readRecording(
  file: InputFile,
  { format, timestampZone }: RecordingOptions,
): Promise<{ recording: Recording; bindings: Binding[] } & Warned> {
  const table = await readLog(file, {
    // A GPX speed comes from the receiver, and is no odometer.
    fields: [...FIELDS, ...(isGpx(file) ? [] : [SPEED_FIELD]), ...(format.columns.direction ? [DIRECTION_FIELD] : [])],
    columns: columnsIn(format),
    dateOrder: format.dateOrder,
    timestampZone,
    lacks: (has) => (hasPlace(has) ? undefined : 'latitude and longitude'),
  });
  const { numbers, length, epochUs } = table;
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
