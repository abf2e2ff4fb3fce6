import type * as Wasm from 'parquet-wasm/node';
import { encodeBatch, type RowBatch } from './arrow.ts';
import type { Column } from './tables.ts';

/** Bounds the writer's memory, and lets a query on one run or hour skip the rest of a long day. */
const ROW_GROUP_ROWS = 1 << 17;

/** Nearly every value of these differs, so a dictionary would only cost time. */
const isDistinct = ({ name, type }: Column): boolean =>
  type === 'double' || type === 'timestamp' || ['epoch_us', 'wkt', 'cell'].includes(name);

/** Worked out to the last bit, so that Snappy finds nothing to save. */
const isNoise = ({ name }: Column): boolean =>
  /^(edge_position|track_l\w+|kilometrage|(curvature|longitudinal|geometry)_error|curvature)$/.test(name);

/** Queries pick rows by these, and skip row groups by their least and greatest value. */
const isSelective = ({ name }: Column): boolean =>
  ['run_id', 'recorded_at', 'epoch_us', 'latitude', 'longitude', 'edge_id'].includes(name);

/**
 * A Parquet file in pieces, with what every reader takes: version 1 pages, plain or dictionary encoding, Snappy.
 * There must be at least one batch, and a column must be coded in all of them or in none.
 */
export async function* encodeParquet(
  columns: Column[],
  batches: Iterable<RowBatch> | AsyncIterable<RowBatch>,
  metadata?: Record<string, string>,
): AsyncGenerator<Uint8Array> {
  const wasm = await import('parquet-wasm/node');
  // The writer turns an error of its source into a bare string, so the error itself travels beside it.
  let failure: { error: unknown } | undefined;
  const recordBatches = (async function* (): AsyncGenerator<Wasm.RecordBatch> {
    try {
      for await (const batch of batches) {
        const table = wasm.Table.fromIPCStream(encodeBatch(columns, batch));
        const parts = table.recordBatches();
        table.free();
        yield* parts;
      }
    } catch (error) {
      failure = { error };
    }
  })();
  const first = await recordBatches.next();
  if (first.done) throw failure?.error ?? new Error('A Parquet file needs at least one batch of rows.');
  const source = new ReadableStream<Wasm.RecordBatch>(
    {
      start: (controller) => controller.enqueue(first.value),
      async pull(controller): Promise<void> {
        const next = await recordBatches.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
    },
    { highWaterMark: 0 },
  );
  for await (const chunk of await wasm.transformParquetStream(source, writerProperties(wasm, columns, metadata))) {
    if (failure) break;
    yield chunk as Uint8Array;
  }
  if (failure) throw failure.error;
}

function writerProperties(
  wasm: typeof Wasm,
  columns: Column[],
  metadata?: Record<string, string>,
): Wasm.WriterProperties {
  let builder = new wasm.WriterPropertiesBuilder()
    .setWriterVersion(wasm.WriterVersion.V1)
    .setCompression(wasm.Compression.SNAPPY)
    .setStatisticsEnabled(wasm.EnabledStatistics.None)
    .setMaxRowGroupSize(ROW_GROUP_ROWS);
  for (const column of columns) {
    if (isDistinct(column)) builder = builder.setColumnDictionaryEnabled(column.name, false);
    if (isNoise(column)) builder = builder.setColumnCompression(column.name, wasm.Compression.UNCOMPRESSED);
    if (isSelective(column)) builder = builder.setColumnStatisticsEnabled(column.name, wasm.EnabledStatistics.Chunk);
  }
  if (metadata) builder = builder.setKeyValueMetadata(new Map(Object.entries(metadata)));
  return builder.build();
}
