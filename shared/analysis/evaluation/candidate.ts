import type * as z from 'zod';
import { pick, unknownColumn } from '../../base/columns.ts';
import { InputError, type Warned } from '../../base/errors.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../../formats/coordinates/place.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { noUsableRow, readLog, rowsWarning, SPEED_FIELD } from '../../formats/runs/log.ts';
import { inTimeOrder } from '../../formats/runs/times/time-order.ts';
import { spreadOverSeconds, wholeSecondsDoubt } from '../../formats/runs/times/whole-seconds.ts';
import { isPlace } from '../../formats/runs/usable-rows.ts';
import type { Field } from '../../formats/tables/fields.ts';
import { columnsIn, columnsOf, RECORDING_COLUMNS, recordingFormatSchema } from '../../model/format-settings.ts';
import { zoneSchema } from '../../model/settings.ts';

/** The log's rows that have a position, in order of time. Lengths are in m, and an unknown number is NaN. */
export interface Candidate {
  kind: 'coordinates' | 'edges' | 'position reports';
  /** Its first and last time (µs), rows without a position included. */
  span: [number, number];
  epochUs: Float64Array;
  longitude: Float64Array;
  latitude: Float64Array;
  edgeId?: string[];
  baliseId?: string[];
  /** On the edge, or from the balise group and positive in its nominal direction. */
  position: Float64Array;
  speed: Float64Array;
  /** The error that the candidate bounds. Only a position report has two different bounds. */
  bounds?: { of: 'horizontal' | 'alongTrack'; over: Float64Array; under: Float64Array };
}

const FIELDS: Field[] = [
  ...PLACE_FIELDS,
  { name: 'edge_id', kind: 'text' },
  { name: 'edge_position', kind: 'length', aliases: 'position' },
  SPEED_FIELD,
  { name: 'protection_level', kind: 'length', aliases: 'hpl' },
  { name: 'along_track_protection_level', kind: 'length', aliases: 'atpl' },
  { name: 'nid_lrbg', kind: 'text', aliases: 'lrbg balise_id' },
  { name: 'd_lrbg', kind: 'length' },
  { name: 'q_dlrbg', kind: 'text', aliases: 'direction' },
  { name: 'q_scale', kind: 'number' },
  { name: 'l_doubtover', kind: 'length' },
  { name: 'l_doubtunder', kind: 'length' },
];

/** A vehicle's `recording` settings are a valid format too. */
export const logFormatSchema = recordingFormatSchema.extend({
  timestampZone: zoneSchema.optional(),
  columns: columnsOf([...RECORDING_COLUMNS, ...FIELDS.map(({ name }) => name)]),
});
export type LogFormat = z.output<typeof logFormatSchema>;

const PLACED_BY: Record<Candidate['kind'], string[]> = {
  coordinates: PLACE_FIELDS.map(({ name }) => name),
  edges: ['edge_id', 'edge_position'],
  'position reports': ['nid_lrbg', 'd_lrbg', 'q_dlrbg'],
};

const SIDES = new Map(Object.entries({ nominal: 1, 1: 1, reverse: -1, 0: -1, unknown: NaN, 2: NaN, '': NaN }));

const METRES_BY_Q_SCALE = [0.1, 1, 10];

function kindOf(has: (field: string) => boolean): Candidate['kind'] | undefined {
  if (['nid_lrbg', 'd_lrbg', 'q_dlrbg'].every(has)) return 'position reports';
  if (has('edge_id') && has('edge_position')) return 'edges';
  return hasPlace(has) ? 'coordinates' : undefined;
}

export async function readCandidate(file: InputFile, format: LogFormat): Promise<{ candidate: Candidate } & Warned> {
  const table = await readLog(file, {
    fields: FIELDS,
    columns: columnsIn(format),
    timestampZone: format.timestampZone,
    time: format,
    takesGnssSpeed: true,
    lacks(has) {
      if (!kindOf(has)) return 'latitude and longitude, or edge_id and edge_position, or NID_LRBG, D_LRBG and Q_DLRBG';
      return has('l_doubtover') === has('l_doubtunder') ? undefined : 'one of L_DOUBTOVER and L_DOUBTUNDER';
    },
  });
  const { numbers, texts, length, lines, epochUs: times } = table;
  const kind = kindOf((name) => (numbers[name] ?? texts[name]) !== undefined) ?? 'coordinates';
  const column = (name: string): Float64Array => numbers[name] ?? unknownColumn(length);
  if (format.spreadTimes) spreadOverSeconds(times);
  const { longitude, latitude, warnings: placeWarnings } = await placesOf(table, format.crs, file.name);
  const scaled = (name: string): Float64Array =>
    column(name).map((value, i) => {
      const scale = METRES_BY_Q_SCALE[numbers.q_scale?.[i] ?? 1] ?? NaN;
      if (value >= 0 && scale > 0) return value * scale;
      if (Number.isNaN(value)) return NaN;
      throw new InputError(
        file.name,
        `${name.toUpperCase()} must not be negative, and Q_SCALE must be 0, 1 or 2. Correct the row.`,
        lines[i],
      );
    });
  const sideAt = (i: number): number => {
    const side = SIDES.get(texts.q_dlrbg?.[i].toLowerCase() ?? '');
    if (side !== undefined) return side;
    throw new InputError(
      file.name,
      `Q_DLRBG is "${texts.q_dlrbg?.[i]}". Give nominal (1), reverse (0) or unknown (2).`,
      lines[i],
    );
  };
  const isReport = kind === 'position reports';
  const position = isReport ? scaled('d_lrbg').map((distance, i) => distance * sideAt(i)) : column('edge_position');
  const names = isReport ? texts.nid_lrbg : kind === 'edges' ? texts.edge_id : undefined;
  const hasFix = (i: number): boolean =>
    names ? names[i] !== '' && Number.isFinite(position[i]) : isPlace(longitude[i], latitude[i]);

  const all = [...times.keys()];
  // A row with no fix says nothing about where the vehicle was.
  const places = names ? {} : { longitude, latitude: latitude.map((value, i) => (hasFix(i) ? value : NaN)) };
  const ordered = inTimeOrder(
    file.name,
    { epochUs: times, lines, ...places },
    Uint32Array.from(all).filter((i) => times[i] > 0),
  );
  const timed = [...ordered.rows];
  const rows = timed.filter(hasFix);
  if (rows.length === 0) throw noUsableRow(file.name, table, PLACED_BY[kind], all.some(hasFix));
  const level = numbers.along_track_protection_level ?? (isReport ? undefined : numbers.protection_level);
  const [over, under] =
    isReport && numbers.l_doubtover ? [scaled('l_doubtover'), scaled('l_doubtunder')] : [level, level];
  const candidate: Candidate = {
    kind,
    span: [times[timed[0]], times[timed[timed.length - 1]]],
    epochUs: pick(times, rows),
    longitude: pick(longitude, rows),
    latitude: pick(latitude, rows),
    [isReport ? 'baliseId' : 'edgeId']: names && rows.map((i) => names[i]),
    position: pick(position, rows),
    speed: pick(column('speed'), rows),
    bounds: over &&
      under && {
        of: over === numbers.protection_level ? 'horizontal' : 'alongTrack',
        over: pick(over, rows),
        under: pick(under, rows),
      },
  };
  const warn = (found: number[], problem: string): string[] => rowsWarning(file.name, table, found, problem);
  const coarse = wholeSecondsDoubt(candidate.epochUs, "--log-format's ");
  return {
    candidate,
    warnings: [
      ...table.warnings,
      ...ordered.warnings,
      ...placeWarnings,
      ...(coarse ? [`${file.name}: ${coarse}`] : []),
      ...warn(
        all.filter((i) => !(times[i] > 0)),
        'with no usable time left out',
      ),
      ...warn(
        timed.filter((i) => !hasFix(i)),
        'with no position left out',
      ),
      ...warn(
        rows.filter((i, k) => times[i] === times[rows[k - 1]]),
        'with the time of another row, each counted',
      ),
    ],
  };
}
