import { parquetMetadata, parquetRead, parquetSchema, type SchemaElement } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../base/errors.ts';
import { formatInstant } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { byteChunks } from '../files/text.ts';
import { timeParserFor } from '../tables/clock.ts';
import { applyUnit, type Binding, bindColumns, lackingColumn, type Table, type TableSpec } from '../tables/fields.ts';
import { parseWithHemisphere } from '../tables/numbers.ts';
import type { TimeParser } from '../tables/times.ts';

const LARGEST_PARQUET = 2 ** 30; // bytes
const MOST_ROWS = 20e6;

export async function readParquet(file: InputFile, spec: TableSpec): Promise<Table> {
  const chunks: Buffer[] = [];
  for await (const chunk of byteChunks(file, LARGEST_PARQUET)) chunks.push(chunk);
  try {
    return await decodeColumns(file.name, new Uint8Array(Buffer.concat(chunks)).buffer, spec);
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(file.name, `It is not readable Parquet (${messageOf(error)}). Export it again.`);
  }
}

async function decodeColumns(fileName: string, bytes: ArrayBuffer, spec: TableSpec): Promise<Table> {
  const metadata = parquetMetadata(bytes);
  const length = Number(metadata.num_rows);
  if (length > MOST_ROWS) throw new InputError(fileName, `It has more than ${MOST_ROWS} rows. Split it.`);
  const elements = parquetSchema(metadata).children.map(({ element }) => element);
  const bindings = bindColumns(
    fileName,
    elements.map(({ name }) => name),
    spec,
  );
  const lacking = lackingColumn(bindings, spec);
  if (lacking)
    throw new InputError(fileName, `It has no column for ${lacking}. Name it in settings.json under columns.`);

  for (const binding of bindings) applyUnit(fileName, binding, spec.columns?.[binding.field.name]);
  const valuesOf = async ({ header }: Binding): Promise<unknown[]> => {
    const pieces: { rowStart: number; columnData: ArrayLike<unknown> }[] = [];
    await parquetRead({
      file: bytes,
      metadata,
      compressors,
      columns: [header],
      onChunk: (piece) => pieces.push(piece),
      parsers: MICROSECONDS,
    });
    return pieces.sort((a, b) => a.rowStart - b.rowStart).flatMap(({ columnData }) => Array.from(columnData));
  };
  const table: Table = {
    length,
    bindings,
    numbers: {},
    texts: {},
    lines: new Float64Array(length).map((_, i) => i + 1),
    firstCells: {},
    titles: [],
    times: timeParserFor(fileName, bindings, spec),
    warnings: [],
  };
  const date = bindings.find(({ field }) => field.kind === 'date');
  const dates = date && (await valuesOf(date));
  for (const binding of bindings) {
    const values = (binding === date && dates) || (await valuesOf(binding));
    const { name, kind } = binding.field;
    const element = elements[binding.index];
    table.firstCells[name] = textOf(values[0], element);
    if (kind === 'text') table.texts[name] = values.map((value) => String(value ?? ''));
    else if (kind === 'time') table.numbers[name] = timesOf(values, element, dates, table.times);
    else if (kind !== 'date')
      table.numbers[name] = Float64Array.from(values, (value) => binding.factor * numberOf(value));
  }
  return table;
}

function numberOf(value: unknown): number {
  if (value === null || value === '') return NaN;
  return typeof value === 'string' && Number.isNaN(Number(value)) ? parseWithHemisphere(value) : Number(value);
}

function timesOf(
  values: unknown[],
  element: SchemaElement,
  dates: unknown[] | undefined,
  times: TimeParser,
): Float64Array {
  const { logical_type: type } = element;
  const isLocal = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
  return Float64Array.from(values, (value, row) => {
    times.line = row + 1;
    if (Array.isArray(value)) return times.fromTyped(Number(value[0]), isLocal);
    const text = textOf(value, element);
    // A typed date comes as its midnight.
    const date = (): string => textOf(dates?.[row]).replace(/T00:00:00.*/, '');
    return times.fromText(text) || times.fromDateAndTime(date(), text);
  });
}

const TICKS_A_SECOND: Record<string, number> = { MILLIS: 1e3, MICROS: 1e6, NANOS: 1e9 };

/** A value as a table of text would have it. */
function textOf(value: unknown, element?: SchemaElement): string {
  if (value === null || value === undefined) return '';
  if (Array.isArray(value)) return Math.abs(Number(value[0])) < 8e18 ? formatInstant(Number(value[0])) : '';
  const type = element?.logical_type;
  const unit = type?.type === 'TIME' ? type.unit : /^TIME_(.*)/.exec(element?.converted_type ?? '')?.[1];
  if (!unit) return String(value);
  const seconds = Number(value) / TICKS_A_SECOND[unit];
  return `${Math.floor(seconds / 3600)}:${Math.floor(seconds / 60) % 60}:${(seconds % 60).toFixed(6)}`;
}

/** A `Date` would lose the microseconds. The brackets tell a timestamp from a plain integer. */
const MICROSECONDS = {
  timestampFromMilliseconds: (count: bigint) => [count * 1000n],
  timestampFromMicroseconds: (count: bigint) => [count],
  timestampFromNanoseconds: (count: bigint) => [count / 1000n],
  dateFromDays: (days: number) => [days * 864e8],
};
