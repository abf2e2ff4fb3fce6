import { InputError } from '../errors.ts';
import { DEGREES_PER_RADIAN } from '../geometry/angles.ts';
import type { ColumnFormat } from './format-settings.ts';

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
  speed: { 'm/s': 1, mps: 1, 'km/h': 1 / 3.6, kph: 1 / 3.6, 'mm/s': 1e-3, 'cm/s': 0.01, mph: 0.44704, kn: 1852 / 3600 },
  length: { m: 1, mm: 1e-3, cm: 0.01, km: 1000, ft: 0.3048 },
  cant: { mm: 1, cm: 10, m: 1000 },
  gradient: { '‰': 1, permille: 1, 'mm/m': 1, '%': 10, percent: 10 },
};

/** A column to look for. A `date` completes a `time` that has none. The kinds after `number` have units. */
export interface Field {
  name: string;
  kind: 'text' | 'time' | 'date' | 'number' | 'angle' | 'rate' | 'speed' | 'length' | 'cant' | 'gradient';
  aliases?: string;
}

export interface Binding {
  field: Field;
  index: number;
  header: string;
  unit: string;
  factor: number;
}

const bare = (text: string): string =>
  text
    .normalize()
    .toLowerCase()
    .replace(/[\s_./+#-]/g, '');

/** The unit that a header gives if it names the field ('' for none), or undefined if it does not. */
function unitIn(header: string, names: string[], field: Field): string | undefined {
  const [, name = header, bracketed = ''] = /^(.*?)\s*[[(](.*)[\])]$/.exec(header) ?? [];
  if (names.includes(bare(name))) return bracketed;
  return Object.keys(UNITS[field.kind] ?? {}).find((unit) => names.some((known) => bare(name) === known + bare(unit)));
}

export function bindColumns(
  fileName: string,
  headers: string[],
  fields: Field[],
  formats: Record<string, ColumnFormat | undefined>,
): Binding[] {
  const claimed = Object.values(formats).map((format) => format?.name && bare(format.name));
  return fields.flatMap((field) => {
    const given = formats[field.name]?.name;
    const find = (names: string[]): Binding[] =>
      headers.flatMap((header, index) => {
        const unit =
          given && bare(header) === bare(given)
            ? (unitIn(header, [bare(header.replace(/[[(].*/, ''))], field) ?? '')
            : unitIn(header, names.map(bare), field);
        return unit === undefined || (!given && claimed.includes(bare(header)))
          ? []
          : [{ field, index, header, unit, factor: 1 }];
      });
    const own = find([given ?? field.name]);
    const found = own.length > 0 || given ? own : find(field.aliases?.split(' ') ?? []);
    if (found.length > 1) {
      throw new InputError(
        fileName,
        `The columns ${found.map(({ header }) => `"${header}"`).join(' and ')} could each be ${field.name}. Name one in settings.json, under columns.${field.name}.`,
      );
    }
    return found;
  });
}

export function applyUnit(fileName: string, binding: Binding, format: ColumnFormat | undefined): void {
  const units = UNITS[binding.field.kind];
  const unit = format?.unit ?? (binding.unit || Object.keys(units ?? {})[0]) ?? '';
  if (binding.field.kind === 'time' && /gps|tai|local/i.test(binding.unit) && !format?.unit) {
    throw new InputError(
      fileName,
      `"${binding.header}" may not be UTC. Give GPS time as GPS_WEEK and GPS_TOW, or set the vehicle's timestampZone and columns.timestamp.unit to "s".`,
    );
  }
  const known = Object.entries(units ?? {}).find(([name]) => bare(name) === bare(unit));
  if (units && !known) {
    throw new InputError(
      fileName,
      `The unit "${unit}" of "${binding.header}" is unknown. Set columns.${binding.field.name}.unit in settings.json to one of ${Object.keys(units).join(', ')}.`,
    );
  }
  binding.unit = known?.[0] ?? unit;
  binding.factor = (known?.[1] ?? 1) * (format?.scale ?? 1);
}
