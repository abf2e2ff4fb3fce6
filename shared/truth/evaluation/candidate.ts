import { pick, unknownColumn } from '../../base/columns.ts';
import type { Warned } from '../../base/errors.ts';
import { hasPlace, PLACE_FIELDS, placesOf } from '../../formats/coordinates/place.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { noUsableRow, readLog, rowsWarning, SPEED_FIELD } from '../../formats/runs/log.ts';
import { inTimeOrder } from '../../formats/runs/times/time-order.ts';
import { spreadOverSeconds, wholeSecondsDoubt } from '../../formats/runs/times/whole-seconds.ts';
import { isPlace } from '../../formats/runs/usable-rows.ts';
import { bindColumns, type Field, type TableSpec } from '../../formats/tables/fields.ts';
import type { LogFormat } from '../../model/candidate-settings.ts';
import { columnsIn } from '../../model/format-settings.ts';
import { hasReports, readReports, REPORT_FIELDS } from './etcs.ts';
import { readStated, STATED_FIELDS } from './stated.ts';

/** The log's rows that have a position, in order of time. Lengths are in m, and an unknown number is NaN. */
export interface Candidate extends Record<(typeof CANDIDATE_NUMBERS)[number], Float64Array> {
  kind: 'coordinates' | 'edges' | 'position reports' | 'odometer readings';
  /** Its first and last time (µs), rows without a position included. */
  span: [number, number];
  /** The file that each row is from. */
  log: string[];
  edgeId?: string[];
  baliseId?: string[];
  /** The speeds are ETCS's V_TRAIN, and so are only as fine as its steps. */
  hasSteppedSpeed?: boolean;
  /** The error that the candidate bounds. Only a position report has two different bounds. */
  bounds?: { of: 'horizontal' | 'alongTrack'; over: Float64Array; under: Float64Array };
}

/**
 * `position` is on the edge, or from the balise group and positive in its nominal direction, or the odometer's count.
 * `orientation` and `trainLength` are those of `Reports`. The last four are those of `Stated`.
 */
export const CANDIDATE_NUMBERS = [
  'epochUs',
  'longitude',
  'latitude',
  'position',
  'speed',
  'orientation',
  'trainLength',
  'speedInterval',
  'acceleration',
  'accelerationInterval',
  'age',
] as const;

/** Settings can name only those that model/candidate-settings.ts lists too. */
const FIELDS: Field[] = [
  ...PLACE_FIELDS,
  { name: 'edge_id', kind: 'text' },
  { name: 'edge_position', kind: 'length', aliases: 'position' },
  SPEED_FIELD,
  { name: 'protection_level', kind: 'length', aliases: 'hpl' },
  { name: 'along_track_protection_level', kind: 'length', aliases: 'atpl' },
  ...STATED_FIELDS,
  ...REPORT_FIELDS,
];

/** It is sought only in a log that gives no place. Elsewhere a column of this name may be anything, in any unit. */
const DISTANCE_FIELD: Field = { name: 'distance', kind: 'length', aliases: 'odometer odo dist mileage' };

const PLACED_BY: Record<Candidate['kind'], string[]> = {
  coordinates: PLACE_FIELDS.map(({ name }) => name),
  edges: ['edge_id', 'edge_position'],
  'position reports': ['nid_lrbg', 'nid_c', 'nid_bg', 'd_lrbg', 'q_dlrbg'],
  'odometer readings': ['distance'],
};

function kindOf(has: (field: string) => boolean): Candidate['kind'] | undefined {
  if (hasReports(has)) return 'position reports';
  if (has('edge_id') && has('edge_position')) return 'edges';
  if (hasPlace(has)) return 'coordinates';
  return has('distance') ? 'odometer readings' : undefined;
}

function specOf(fileName: string, format: LogFormat): TableSpec {
  const columns = columnsIn(format);
  return {
    fields: FIELDS,
    columns,
    timestampZone: format.timestampZone,
    time: format,
    receiver: format,
    takesGnssSpeed: true,
    rebind: (headers, bindings) =>
      kindOf((name) => bindings.some(({ field }) => field.name === name))
        ? bindings
        : [
            ...bindings,
            ...bindColumns(fileName, headers, { fields: [DISTANCE_FIELD], columns, lacks: () => undefined }),
          ],
    lacks(has) {
      if (!kindOf(has))
        return 'latitude and longitude, or edge_id and edge_position, or NID_LRBG, D_LRBG and Q_DLRBG, or distance';
      return has('l_doubtover') === has('l_doubtunder') ? undefined : 'one of L_DOUBTOVER and L_DOUBTUNDER';
    },
  };
}

export async function readCandidate(file: InputFile, format: LogFormat): Promise<{ candidate: Candidate } & Warned> {
  const table = await readLog(file, specOf(file.name, format));
  const { numbers, texts, length, lines, epochUs: times } = table;
  const kind = kindOf((name) => (numbers[name] ?? texts[name]) !== undefined) ?? 'coordinates';
  const unknown = unknownColumn(length);
  if (format.spreadTimes) spreadOverSeconds(times);
  const { longitude, latitude, warnings: placeWarnings } = await placesOf(table, format.crs, file.name);
  const reports = kind === 'position reports' ? readReports(file.name, table, columnsIn(format)) : undefined;
  const position = reports?.position ?? numbers.distance ?? numbers.edge_position ?? unknown;
  const names = reports?.baliseId ?? (kind === 'edges' ? texts.edge_id : undefined);
  const hasFix = (i: number): boolean =>
    kind === 'coordinates' ? isPlace(longitude[i], latitude[i]) : names?.[i] !== '' && Number.isFinite(position[i]);

  const all = [...times.keys()];
  // A row with no fix says nothing about where the vehicle was.
  const places =
    kind !== 'coordinates' ? {} : { longitude, latitude: latitude.map((value, i) => (hasFix(i) ? value : NaN)) };
  const ordered = inTimeOrder(
    file.name,
    { epochUs: times, lines, ...places },
    Uint32Array.from(all).filter((i) => times[i] > 0),
  );
  const timed = [...ordered.rows];
  const rows = timed.filter(hasFix);
  if (rows.length === 0) throw noUsableRow(file.name, table, PLACED_BY[kind], all.some(hasFix));
  const isOnlyAlong = reports !== undefined || kind === 'odometer readings';
  const level = numbers.along_track_protection_level ?? (isOnlyAlong ? undefined : numbers.protection_level);
  const [over, under] = reports?.bounds ?? [level, level];
  const stated = readStated(file.name, table);
  const candidate: Candidate = {
    kind,
    span: [times[timed[0]], times[timed[timed.length - 1]]],
    epochUs: pick(times, rows),
    longitude: pick(longitude, rows),
    latitude: pick(latitude, rows),
    log: new Array<string>(rows.length).fill(file.name),
    [reports ? 'baliseId' : 'edgeId']: names && rows.map((i) => names[i]),
    position: pick(position, rows),
    speed: pick(reports?.speed ?? numbers.speed ?? unknown, rows),
    hasSteppedSpeed: reports?.speed !== undefined,
    orientation: pick(reports?.orientation ?? unknown, rows),
    trainLength: pick(reports?.trainLength ?? unknown, rows),
    speedInterval: pick(stated.speedInterval, rows),
    acceleration: pick(stated.acceleration, rows),
    accelerationInterval: pick(stated.accelerationInterval, rows),
    age: pick(stated.age, rows),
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
      ...stated.warnings,
      ...(reports?.warnings ?? []),
      ...(coarse ? [`${file.name}: ${coarse}`] : []),
      ...warn(
        all.filter((i) => !(times[i] > 0)),
        'with no usable time left out',
      ),
      ...warn(
        timed.filter((i) => !hasFix(i)),
        reports ? 'with no position left out, since a value is missing or means unknown' : 'with no position left out',
      ),
      ...warn(
        rows.filter((i, k) => times[i] === times[rows[k - 1]]),
        'with the time of another row, each counted',
      ),
    ],
  };
}
