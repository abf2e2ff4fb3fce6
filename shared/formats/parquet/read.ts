import { parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../base/errors.ts';
import type { InputFile } from '../files/input-file.ts';
import { byteChunks } from '../files/text.ts';
import { applyUnit, bindColumns, lackingColumn, type Table, type TableSpec } from '../tables/fields.ts';
import { TimeParser } from '../tables/times.ts';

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
    spec.fields,
    spec.columns ?? {},
  );
  const lacking = lackingColumn(bindings, spec);
  if (lacking)
    throw new InputError(fileName, `It has no column for ${lacking}. Name it in settings.json under columns.`);

  const table: Table = {
    length,
    bindings,
    numbers: {},
    texts: {},
    lines: new Float64Array(length).map((_, i) => i + 1),
    warnings: [],
  };
  const times = new TimeParser(fileName, { timestampZone: 'UTC', ...spec });
  for (const binding of bindings) {
    applyUnit(fileName, binding, spec.columns?.[binding.field.name]);
    const { logical_type: type } = elements[binding.index];
    const isLocal = type?.type === 'TIMESTAMP' && !type.isAdjustedToUTC;
    const timestamp = (us: bigint): number => (isLocal ? times.fromLocal(Number(us), `${us} µs`) : Number(us));
    const pieces: { rowStart: number; columnData: ArrayLike<unknown> }[] = [];
    await parquetRead({
      file: bytes,
      metadata,
      compressors,
      columns: [binding.header],
      onChunk: (piece) => pieces.push(piece),
      parsers: MICROSECONDS,
    });
    const values = pieces.sort((a, b) => a.rowStart - b.rowStart).flatMap(({ columnData }) => Array.from(columnData));
    const { name, kind } = binding.field;
    if (kind === 'text') table.texts[name] = values.map((value) => String(value ?? ''));
    else {
      table.numbers[name] = Float64Array.from(values, (value) => {
        if (value === null || value === '') return NaN;
        if (kind !== 'time') return binding.factor * Number(value);
        return Array.isArray(value) ? timestamp(value[0] as bigint) : times.fromText(String(value));
      });
    }
  }
  return table;
}

/** A `Date` would lose the microseconds. The brackets tell a timestamp from a plain integer. */
const MICROSECONDS = {
  timestampFromMilliseconds: (count: bigint) => [count * 1000n],
  timestampFromMicroseconds: (count: bigint) => [count],
  timestampFromNanoseconds: (count: bigint) => [count / 1000n],
};
