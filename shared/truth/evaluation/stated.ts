// What a log may state beside its position and speed. Only requirements ask for these.
import { unknownColumn } from '../../base/columns.ts';
import type { Warned } from '../../base/errors.ts';
import type { Field, Table } from '../../formats/tables/fields.ts';

export const STATED_FIELDS: Field[] = [
  { name: 'speed_interval', kind: 'speed', aliases: 'speed_protection_level speed_confidence_interval' },
  { name: 'acceleration', kind: 'number' },
  {
    name: 'acceleration_interval',
    kind: 'number',
    aliases: 'acceleration_protection_level acceleration_confidence_interval',
  },
  // In a receiver's log, a plain "age" is that of its corrections.
  { name: 'report_age', kind: 'number', aliases: 'position_age' },
];

/** Factors to our unit, which comes first. */
const ACCELERATION_UNITS = { 'm/s²': 1, 'm/s2': 1, 'm/s^2': 1, 'cm/s²': 0.01, 'mm/s²': 0.001, g: 9.80665 };
const TIME_UNITS = { s: 1, ms: 0.001 };

/** Per row of the log, in m and s. The intervals are to each side. What is unknown is NaN. */
export type Stated = Record<'speedInterval' | 'acceleration' | 'accelerationInterval' | 'age', Float64Array>;

/** A column in an unknown unit is left out, and does not cost the log its positions. */
export function readStated(fileName: string, { numbers, bindings, length }: Table): Stated & Warned {
  const warnings: string[] = [];
  const column = (name: string, units: Record<string, number>): Float64Array => {
    const { unit = '', header } = bindings.find(({ field }) => field.name === name) ?? {};
    const factor = unit === '' ? 1 : new Map(Object.entries(units)).get(unit);
    if (factor === undefined)
      warnings.push(`${fileName}: "${header}" is left out. Give it one of the units ${Object.keys(units).join(', ')}.`);
    return numbers[name]?.map((value) => value * (factor ?? NaN)) ?? unknownColumn(length);
  };
  return {
    speedInterval: numbers.speed_interval ?? unknownColumn(length),
    acceleration: column('acceleration', ACCELERATION_UNITS),
    accelerationInterval: column('acceleration_interval', ACCELERATION_UNITS),
    age: column('report_age', TIME_UNITS),
    warnings,
  };
}
