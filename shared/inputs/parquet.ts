import { parquetMetadata, parquetReadObjects, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../errors.ts';
import { formatCount } from '../format.ts';
import { byteChunks } from './text.ts';
import type { InputFile } from './types.ts';

const LARGEST_PARQUET = 2 ** 30; // bytes, since it is held in memory
const MOST_GROUP_VALUES = 40_000_000;
const BATCH_ROWS = 4096;

function cellOf(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? '' : value.toISOString().slice(0, 10);
  return typeof value === 'string' ? `"${value.replaceAll('"', '""').replace(/[\r\n]/g, ' ')}"` : '';
}

/** A timestamp without a zone stays without one, so that `timestampZone` applies. */
function timestampOf(micros: unknown, isUtc: boolean): string {
  if (typeof micros !== 'bigint' || micros < 0n || micros > 10n ** 17n) return '';
  const seconds = new Date(Number(micros / 1000n)).toISOString().slice(0, 19);
  return `${seconds}.${String(micros % 1_000_000n).padStart(6, '0')}${isUtc ? 'Z' : ''}`;
}

/** The flat columns of a Parquet file, as rows for the table reader. Numbers keep every digit. */
export async function* parquetAsCsv(input: InputFile): AsyncGenerator<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of byteChunks(input, LARGEST_PARQUET)) chunks.push(chunk);
  const file = await new Blob(chunks.splice(0) as Uint8Array<ArrayBuffer>[]).arrayBuffer();
  const parsers = {
    timestampFromMilliseconds: (millis: bigint) => millis * 1000n,
    timestampFromMicroseconds: (micros: bigint) => micros,
    timestampFromNanoseconds: (nanos: bigint) => (nanos + 500n) / 1000n,
  };
  try {
    const metadata = parquetMetadata(file);
    const elements = parquetSchema(metadata).children.flatMap(({ element, children }) =>
      children.length ? [] : [element],
    );
    const columns = elements.map(({ name }) => name);
    const writers = elements.map(({ logical_type: logical, converted_type: converted, type }) => {
      if (logical?.type === 'TIMESTAMP') return (value: unknown) => timestampOf(value, logical.isAdjustedToUTC);
      return type === 'INT96' || converted?.startsWith('TIMESTAMP')
        ? (value: unknown) => timestampOf(value, true)
        : cellOf;
    });
    yield Buffer.from(`${columns.map(cellOf).join(',')}\n`);
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      if ((rowEnd - rowStart) * columns.length > MOST_GROUP_VALUES) {
        const problem = `A row group has more than the limit of ${formatCount(MOST_GROUP_VALUES)} values.`;
        throw new InputError(input.name, `${problem} Write it with smaller row groups.`);
      }
      const rows = await parquetReadObjects({ file, metadata, columns, rowStart, rowEnd, compressors, parsers });
      for (let from = 0; from < rows.length; from += BATCH_ROWS) {
        const batch = rows.slice(from, from + BATCH_ROWS);
        yield Buffer.from(
          batch.map((row) => `${columns.map((name, i) => writers[i](row[name])).join(',')}\n`).join(''),
        );
      }
      rowStart = rowEnd;
    }
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(input.name, `It cannot be read as Parquet (${messageOf(error)}). Export it again.`);
  }
}
