// The variables of an ETCS position report, as SUBSET-026 codes them.
import { unknownColumn } from '../../base/columns.ts';
import { InputError, type Warned } from '../../base/errors.ts';
import { rowsWarning } from '../../formats/runs/log.ts';
import type { Field, Table } from '../../formats/tables/fields.ts';
import type { ColumnFormat } from '../../model/format-settings.ts';

export const REPORT_FIELDS: Field[] = [
  { name: 'nid_lrbg', kind: 'text', aliases: 'lrbg balise_id' },
  { name: 'nid_c', kind: 'number', aliases: 'nid_lrbg_c nid_c_lrbg' },
  { name: 'nid_bg', kind: 'number', aliases: 'nid_lrbg_bg nid_bg_lrbg' },
  { name: 'd_lrbg', kind: 'length' },
  { name: 'q_dlrbg', kind: 'text', aliases: 'direction' },
  { name: 'q_dirlrbg', kind: 'text' },
  { name: 'q_scale', kind: 'number' },
  { name: 'l_doubtover', kind: 'length' },
  { name: 'l_doubtunder', kind: 'length' },
  { name: 'l_train', kind: 'length' },
  { name: 'v_train', kind: 'speed' },
];

export const hasReports = (has: (field: string) => boolean): boolean =>
  (has('nid_lrbg') || (has('nid_c') && has('nid_bg'))) && has('d_lrbg') && has('q_dlrbg');

/** Per row of the log. Lengths are in m, and what is unknown is NaN or ''. */
export interface Reports extends Warned {
  baliseId: string[];
  /** From the balise group, positive in its nominal direction. */
  position: Float64Array;
  /** 1 if the active cab points in that direction, and -1 if against it. */
  orientation: Float64Array;
  trainLength: Float64Array;
  bounds?: [over: Float64Array, under: Float64Array];
  /** m/s, from V_TRAIN. */
  speed?: Float64Array;
}

const UNKNOWN = { distance: 32767, group: 16383, lrbg: '16777215' };
const GROUPS_PER_COUNTRY = 16384;
const COUNTRIES = 1024;
const METRES_BY_Q_SCALE = [0.1, 1, 10];
const SIDES = new Map(Object.entries({ nominal: 1, 1: 1, reverse: -1, 0: -1, unknown: NaN, 2: NaN, '': NaN }));

/** V_TRAIN counts steps of 5 km/h, up to 600 km/h. The values above that are spare, but for the last. */
export const V_TRAIN = { step: 5 / 3.6, highest: 120, standstill: 127 };

/** With so many different speeds, it is no chance if all are multiples of 5. */
const FEWEST_TELLING_SPEEDS = 5;

/** An id such as 453-1201 as the number that NID_LRBG would be. Any other id stays as it is. */
export function asNidLrbg(id: string): string {
  const [, country, group] = /^(\d{1,4})[-_/:. ](\d{1,5})$/.exec(id) ?? [];
  const isSplit = Number(country) < COUNTRIES && Number(group) < GROUPS_PER_COUNTRY;
  return isSplit ? String(Number(country) * GROUPS_PER_COUNTRY + Number(group)) : id;
}

export function readReports(
  fileName: string,
  table: Table,
  columns: Record<string, ColumnFormat | undefined>,
): Reports {
  const { numbers, texts, length, lines, bindings } = table;
  const column = (name: string): Float64Array => numbers[name] ?? unknownColumn(length);
  const refusal = (row: number, problem: string): InputError => new InputError(fileName, problem, lines[row]);
  const isUnknown = (name: string, value: number): boolean =>
    Math.abs(value / (bindings.find(({ field }) => field.name === name)?.factor ?? 1) - UNKNOWN.distance) < 1e-6;
  const distances = (name: string): Float64Array =>
    column(name).map((value, row) => {
      if (Number.isNaN(value) || isUnknown(name, value)) return NaN;
      const scale = METRES_BY_Q_SCALE[numbers.q_scale?.[row] ?? 1] ?? NaN;
      if (value >= 0 && scale > 0) return value * scale;
      throw refusal(row, `${name.toUpperCase()} must not be negative, and Q_SCALE must be 0, 1 or 2. Correct the row.`);
    });
  const sides = (name: string): Float64Array =>
    unknownColumn(length).map((_, row) => {
      const text = texts[name]?.[row] ?? '';
      const side = SIDES.get(text.toLowerCase());
      if (side !== undefined) return side;
      throw refusal(row, `${name.toUpperCase()} is "${text}". Give nominal (1), reverse (0) or unknown (2).`);
    });
  const splitIdAt = (row: number): string => {
    const [country, group] = [column('nid_c')[row], column('nid_bg')[row]];
    if (Number.isNaN(country + group) || group === UNKNOWN.group) return '';
    const id = `${country}-${group}`;
    if (asNidLrbg(id) !== id) return asNidLrbg(id);
    throw refusal(row, 'NID_C must be a whole number up to 1023, and NID_BG one up to 16383. Correct the row.');
  };

  const baliseId = (texts.nid_lrbg ?? Array.from({ length }, (_, row) => splitIdAt(row))).map((id) =>
    asNidLrbg(id) === UNKNOWN.lrbg ? '' : id,
  );
  const side = sides('q_dlrbg');
  const position = distances('d_lrbg').map((distance, row) => distance * side[row]);
  const bounds: Reports['bounds'] = numbers.l_doubtover && [distances('l_doubtover'), distances('l_doubtunder')];
  const unbounded = [...position.keys()].filter(
    (row) =>
      bounds && baliseId[row] !== '' && !Number.isNaN(position[row]) && Number.isNaN(bounds[0][row] + bounds[1][row]),
  );
  const speeds = numbers.speed ? undefined : speedsOf(fileName, table, columns.v_train);
  return {
    baliseId,
    position,
    orientation: sides('q_dirlrbg'),
    trainLength: column('l_train').map((metres) => (metres > 0 ? metres : NaN)),
    bounds,
    speed: speeds?.speed,
    warnings: [
      ...(speeds?.warnings ?? []),
      ...rowsWarning(
        fileName,
        table,
        unbounded,
        'with an unknown L_DOUBTOVER or L_DOUBTUNDER, taken as having no bound',
      ),
    ],
  };
}

/** V_TRAIN is in steps, unless its header or the log's format gives it a unit or a scale. */
function speedsOf(
  fileName: string,
  table: Table,
  format?: ColumnFormat,
): ({ speed: Float64Array } & Warned) | undefined {
  const values = table.numbers.v_train;
  if (!values) return undefined;
  const isDecoded = table.bindings.some(({ field, statedUnit }) => field.name === 'v_train' && statedUnit);
  if (isDecoded || format?.unit || format?.scale) return { speed: values, warnings: [] };
  const remedy = 'If it is in km/h, name the column "V_TRAIN [km/h]".';
  const speed = values.map((steps, row) => {
    if (steps === V_TRAIN.standstill) return 0;
    if (Number.isNaN(steps) || (Number.isInteger(steps) && steps >= 0 && steps < V_TRAIN.standstill))
      return steps <= V_TRAIN.highest ? steps * V_TRAIN.step : NaN;
    throw new InputError(fileName, `V_TRAIN is ${steps}, which is no count of 5 km/h. ${remedy}`, table.lines[row]);
  });
  const different = [...new Set(values)].filter((steps) => steps <= V_TRAIN.highest);
  const looksDecoded = different.length >= FEWEST_TELLING_SPEEDS && different.every((steps) => steps % 5 === 0);
  const doubt = `${fileName}: V_TRAIN is read in steps of 5 km/h, but all its values are multiples of 5. ${remedy}`;
  return { speed, warnings: looksDecoded ? [doubt] : [] };
}
