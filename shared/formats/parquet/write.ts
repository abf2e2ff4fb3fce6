// Whole Parquet writers for JavaScript take a value at a time, or write pages that not every reader takes. So the
// pages are laid out here, a column at a time; headers, footer, run lengths and Snappy come from libraries.
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { RowBatch } from '../../model/row-batch.ts';
import { ColumnChunk, type FileColumn, type RowGroup, schemaOf, sizeOf } from './column-chunk.ts';

/** A row group ends once it has so many. This bounds the memory, and lets a query skip most of a long day. */
const ROW_GROUP_ROWS = 1 << 17;

const LARGE_PIECE = 1 << 14; // bytes

export const MAGIC = Buffer.from('PAR1');

/**
 * A Parquet file in pieces, with what every reader takes: version 1 pages, plain or dictionary encoding, Snappy or gzip.
 * A column must be coded, or recurring, in all batches or in none.
 */
export async function* encodeParquet(
  columns: FileColumn[],
  batches: Iterable<RowBatch> | AsyncIterable<RowBatch>,
  metadata?: Record<string, string>,
): AsyncGenerator<Uint8Array> {
  const groups: RowGroup[] = [];
  let chunks = columns.map((column) => new ColumnChunk(column));
  let pending: Uint8Array[] = [MAGIC];
  let [offset, rows] = [MAGIC.length, 0];
  const endGroup = (): void => {
    const described = chunks.map((chunk) => {
      const { pieces, description } = chunk.finish(offset);
      pending.push(...pieces);
      offset += sizeOf(pieces);
      return { file_offset: 0n, meta_data: description };
    });
    const size = described.reduce((sum, { meta_data }) => sum + meta_data.total_uncompressed_size, 0n);
    groups.push({ columns: described, total_byte_size: size, num_rows: BigInt(rows) });
    [chunks, rows] = [columns.map((column) => new ColumnChunk(column)), 0];
  };

  for await (const batch of batches) {
    if (batch.length === 0) continue;
    chunks.forEach((chunk, i) => chunk.add(batch.columns[columns[i].name], batch.length));
    if ((rows += batch.length) < ROW_GROUP_ROWS) continue;
    endGroup();
    yield* joinSmall(pending);
    pending = [];
  }
  if (rows > 0) endGroup();
  yield* joinSmall([...pending, footerOf(columns, groups, metadata), MAGIC]);
}

/** Joins runs of small pieces, which spares many writes. Large ones are not worth copying. */
function joinSmall(pieces: Uint8Array[]): Uint8Array[] {
  const runs: Uint8Array[][] = [[]];
  for (const piece of pieces) {
    if (piece.length < LARGE_PIECE) runs[runs.length - 1].push(piece);
    else runs.push([piece], []);
  }
  return runs.filter((run) => run.length > 0).map((run) => (run.length > 1 ? Buffer.concat(run) : run[0]));
}

export function footerOf(
  columns: FileColumn[],
  groups: RowGroup[],
  metadata: Record<string, string> | undefined,
): Uint8Array {
  const writer = new ByteWriter();
  writeMetadata(writer, {
    version: 1,
    created_by: 'railtruth version 1',
    schema: [{ name: 'schema', num_children: columns.length }, ...columns.map(schemaOf)],
    num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
    row_groups: groups,
    key_value_metadata: metadata && Object.entries(metadata).map(([key, value]) => ({ key, value })),
    metadata_length: 0,
  });
  return writer.getBytes();
}
