// What the stored values of a Parquet column mean.
import type { DecodedArray, SchemaElement } from 'hyparquet';
import { convert, DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import type { ColumnDecoder } from 'hyparquet/src/types.js';
import { formatInstant } from '../../base/wording.ts';
import { parseWithHemisphere } from '../tables/numbers.ts';

const TICKS_A_SECOND: Record<string, number> = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };

/** A `Date` ends a little after this. */
const LATEST_DATE_US = 8e18;

/** A `Date` would lose the microseconds. */
const parsers = {
  ...DEFAULT_PARSERS,
  timestampFromMilliseconds: (count: bigint) => Number(count) * 1000,
  timestampFromMicroseconds: Number,
  timestampFromNanoseconds: (count: bigint) => Number(count / 1000n),
  dateFromDays: (days: number) => days * 864e8,
};

const unitOf = (
  { logical_type: logical, converted_type: converted }: SchemaElement,
  type: 'TIME' | 'TIMESTAMP',
): string | undefined => (logical?.type === type ? logical.unit : converted?.split(`${type}_`)[1]);

/** Whether its values are instants or dates, which `numbersOf` gives as µs since 1970. */
export const isInstant = (element: SchemaElement): boolean =>
  element.type === 'INT96' || element.converted_type === 'DATE' || unitOf(element, 'TIMESTAMP') !== undefined;

const converted = (values: DecodedArray, element: SchemaElement): DecodedArray =>
  convert(values, { element, parsers } as unknown as ColumnDecoder);

export function numbersOf(stored: DecodedArray, element: SchemaElement): Float64Array {
  const unit = unitOf(element, 'TIMESTAMP');
  const values = unit ? stored : converted(stored, element);
  if (values instanceof Float64Array) return values;
  const numbers = new Float64Array(values.length);
  for (let i = 0; i < numbers.length; i++) {
    if (unit === 'NANOS') numbers[i] = parsers.timestampFromNanoseconds(values[i]);
    else numbers[i] = numberOf(values[i]) * (unit === 'MILLIS' ? 1000 : 1);
  }
  return numbers;
}

function numberOf(value: unknown): number {
  if (value === '') return NaN;
  return typeof value === 'string' && Number.isNaN(Number(value)) ? parseWithHemisphere(value) : Number(value);
}

/** Gives the value in each place as a table of text would have it, and nothing for -1. */
export function textsOf(stored: DecodedArray, element: SchemaElement): (place: number) => string {
  const values = isInstant(element) ? numbersOf(stored, element) : converted(stored, element);
  const ticks = TICKS_A_SECOND[unitOf(element, 'TIME') ?? ''];
  const instant = (value: number): string => (Math.abs(value) < LATEST_DATE_US ? formatInstant(value) : '');
  const timeOfDay = (value: number | bigint): string => {
    const seconds = Number(value) / ticks;
    return `${Math.floor(seconds / 3600)}:${Math.floor(seconds / 60) % 60}:${(seconds % 60).toFixed(6)}`;
  };
  const textOf = isInstant(element) ? instant : ticks ? timeOfDay : String;
  return (place) => (place < 0 ? '' : textOf(values[place]));
}
