import { InputError } from '../../base/errors.ts';
import { DEGREES_PER_RADIAN } from '../../base/geometry/angles.ts';
import type { ColumnFormat, ReceiverFormat, TimeFormat } from '../../model/format-settings.ts';
import type { TimeScale } from './time-scales.ts';
import type { TimeParser } from './times.ts';

export const KNOT = 1852 / 3600; // m/s

/** Factors to our unit, which comes first. */
const UNITS: Record<string, Record<string, number>> = {
  angle: {
    deg: 1,
    '°': 1,
    degree: 1,
    degrees: 1,
    rad: DEGREES_PER_RADIAN,
    radians: DEGREES_PER_RADIAN,
    gon: 0.9,
    dms: 1,
  },
  rate: { 'deg/s': 1, '°/s': 1, dps: 1, 'rad/s': DEGREES_PER_RADIAN },
  speed: {
    'm/s': 1,
    mps: 1,
    'km/h': 1 / 3.6,
    kph: 1 / 3.6,
    'mm/s': 1e-3,
    'cm/s': 0.01,
    mph: 0.44704,
    kn: KNOT,
    knots: KNOT,
  },
  length: { m: 1, mm: 1e-3, cm: 0.01, km: 1000, ft: 0.3048 },
  cant: { mm: 1, cm: 10, m: 1000 },
  gradient: { '‰': 1, permille: 1, 'mm/m': 1, '%': 10, percent: 10 },
};

/** A column to look for. A `date` completes a `time` that has none. The kinds after `number` have units. */
export interface Field {
  name: string;
  kind: 'text' | 'time' | 'date' | 'number' | 'angle' | 'rate' | 'speed' | 'length' | 'cant' | 'gradient';
  aliases?: string;
  /** For a column that is only an aid: the first header whose bare form matches is taken, and none is refused. */
  resembles?: RegExp;
  /** Text that is only passed on. Unlike an id, it may be long, and differ in every row. */
  isFreeText?: boolean;
}

export interface Binding {
  field: Field;
  index: number;
  header: string;
  unit: string;
  /** The unit as the file gives it, whatever the settings say. */
  statedUnit?: string;
  /** It was taken for a name that is only likely. */
  isGuess?: boolean;
  factor: number;
}

/** What to read from a table, whatever its format. */
export interface TableSpec {
  fields: Field[];
  columns?: Record<string, ColumnFormat | undefined>;
  timestampZone?: string;
  time?: TimeFormat;
  receiver?: ReceiverFormat;
  /** What holds where neither `time` nor the file says otherwise. */
  usualTime?: { timeScale?: TimeScale; timeEpoch?: TimeFormat['timeEpoch'] };
  /** The settings' key, with its dot, under which this file is described. */
  settingsKey?: string;
  /** For a table whose rows cost more than a recording's. */
  mostRows?: number;
  /** A speed from the receiver or the INS counts as `speed`. It is no odometer, so a recording takes none. */
  takesGnssSpeed?: boolean;
  /** Has the last word on the columns, for those that depend on each other. */
  rebind?(headers: string[], bindings: Binding[]): Binding[];
  /** What the header lacks, if anything. */
  lacks(has: (field: string) => boolean): string | undefined;
}

export interface Table {
  /** For a person. */
  format: string;
  /** The format defines its coordinates, so `crs` in the settings is about other files. */
  isWgs84?: boolean;
  length: number;
  bindings: Binding[];
  /** By field, in our units. Times are as `times` gives them. */
  numbers: Record<string, Float64Array | undefined>;
  texts: Record<string, string[] | undefined>;
  lines: Float64Array;
  /** By field, the first row's cell, to quote in messages. */
  firstCells: Record<string, string | undefined>;
  /** The first row, if its cells do not match the header's. */
  misfit?: string;
  /** The lines above the header. */
  titles: string[];
  times: TimeParser;
  /** Lines for a person, on which part of the file is read. */
  notes?: string[];
  warnings: string[];
}

const bare = (text: string): string =>
  text
    .normalize()
    .toLowerCase()
    .replace(/[\s_./+#-]/g, '');

/** A header's name and the unit in its brackets, with `whole` and `name` in their bare form. */
export function partsOf(header: string): { whole: string; name: string; unit: string } {
  const [, name = header, unit = ''] = /^(.*?)\s*[[(](.*)[\])]$/.exec(header) ?? [];
  return { whole: bare(header), name: bare(name), unit };
}

/** The unit that a header gives if it has one of the bare `names` ('' for none), or undefined if it has not. */
function unitIn({ name, unit }: ReturnType<typeof partsOf>, names: string[], field: Field): string | undefined {
  if (names.includes(name)) return unit;
  const suffixes = names.filter((known) => name.startsWith(known)).map((known) => name.slice(known.length));
  if (suffixes.length === 0) return undefined;
  return Object.keys(UNITS[field.kind] ?? {}).find((known) => suffixes.includes(bare(known)));
}

/** Our spelling of a unit, if the field can have it. */
export const knownUnit = ({ kind }: Field, unit: string): string | undefined =>
  Object.keys(UNITS[kind] ?? {}).find((known) => bare(known) === bare(unit));

export function bindColumns(fileName: string, headers: string[], spec: TableSpec): Binding[] {
  const { fields, columns: formats = {} } = spec;
  const claimed = Object.values(formats).map((format) => format?.name && bare(format.name));
  const parts = headers.map(partsOf);
  const isRead = ({ name }: Field): boolean => !formats[name]?.isIgnored;
  const bindings = fields.filter(isRead).flatMap((field) => {
    const given = formats[field.name]?.name;
    const find = (names: string[]): Binding[] =>
      parts.flatMap((part, index) => {
        if (!given && claimed.includes(part.whole)) return [];
        const unit = given && part.whole === names[0] ? part.unit : unitIn(part, names, field);
        return unit === undefined ? [] : [{ field, index, header: headers[index], unit, factor: 1 }];
      });
    if (field.resembles && !given) {
      const index = parts.findIndex(({ name }) => field.resembles?.test(name));
      return index < 0 ? [] : [{ field, index, header: headers[index], unit: '', factor: 1 }];
    }
    const own = find([bare(given ?? field.name)]);
    const found = own.length > 0 || given ? own : find(field.aliases?.split(' ').map(bare) ?? []);
    if (found.length > 1) {
      throw new InputError(
        fileName,
        `The columns ${found.map(({ header }) => `"${header}"`).join(' and ')} could each be ${field.name}. Name one in settings.json, under columns.${field.name}.`,
      );
    }
    return found;
  });
  return spec.rebind?.(headers, bindings).filter(({ field }) => isRead(field)) ?? bindings;
}

export function lackingColumn(bindings: Binding[], { columns = {}, fields, lacks }: TableSpec): string | undefined {
  const has = (name: string): boolean => bindings.some(({ field }) => field.name === name);
  const named = fields.find(({ name }) => columns[name]?.name && !columns[name].isOptional && !has(name));
  return named ? `${named.name}, which settings.json calls "${columns[named.name]?.name}"` : lacks(has);
}

/** A guess is given up if its unit is unknown, so that a column which nobody asked for refuses no file. */
export function isUsableGuess({ field, unit, isGuess }: Binding, format: ColumnFormat | undefined): boolean {
  return !isGuess || unit === '' || !UNITS[field.kind] || knownUnit(field, format?.unit ?? unit) !== undefined;
}

export function applyUnit(fileName: string, binding: Binding, format: ColumnFormat | undefined): void {
  const units = UNITS[binding.field.kind];
  const unit = format?.unit ?? (binding.unit || Object.keys(units ?? {})[0]) ?? '';
  const known = knownUnit(binding.field, unit);
  if (units && !known) {
    throw new InputError(
      fileName,
      `The unit "${unit}" of "${binding.header}" is unknown. Set columns.${binding.field.name}.unit in settings.json to one of ${Object.keys(units).join(', ')}.`,
    );
  }
  binding.statedUnit = binding.unit;
  // Degrees, minutes and seconds can take three cells, even in a column that is only passed on.
  binding.unit = known ?? (bare(unit) === 'dms' ? 'dms' : unit);
  binding.factor = (known ? units[known] : 1) * (format?.scale ?? 1);
}
