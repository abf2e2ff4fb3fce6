// On a local lake, DuckDB writes the points itself, a batch at a time. The files read as those made from rows do.
import { pMapIterable } from 'p-map';
import { joinParquet } from '../../formats/parquet/join.ts';
import type { FileWriter } from '../../lake/sql/engine.ts';
import type { Column } from '../../model/tables.ts';
import { csvChunks, csvTextSql } from './csv.ts';
import { GEO_METADATA, GEOMETRY_COLUMN, POINT_WKB_SQL } from './geo.ts';

/** Writing a file keeps only one core busy, and each batch under way takes memory. */
const BATCHES_AT_ONCE = 2;

export async function* localCsvChunks(
  fileOf: FileWriter,
  queries: string[],
  columns: Column[],
): AsyncGenerator<string | Uint8Array> {
  yield* csvChunks([{ columns: columns.map(({ name }) => name), rows: [] }]);
  yield* filesOf(fileOf, queries, columns.map(csvTextSql), 'FORMAT csv, HEADER false');
}

export function localParquetChunks(
  fileOf: FileWriter,
  queries: string[],
  columns: Column[],
): AsyncGenerator<Uint8Array> {
  const values = columns.map(({ name, type }) => (type === 'timestamp' ? `epoch_ms(${name})` : name));
  const options = 'FORMAT parquet, COMPRESSION snappy, PARQUET_VERSION v1, WRITE_BLOOM_FILTER false';
  const files = filesOf(fileOf, queries, [...values, POINT_WKB_SQL], options);
  return joinParquet([...columns, GEOMETRY_COLUMN], files, GEO_METADATA);
}

function filesOf(fileOf: FileWriter, queries: string[], values: string[], options: string): AsyncIterable<Uint8Array> {
  const list = values.map((value, i) => `${value} AS value_${i}`).join(', ');
  return pMapIterable(queries, (query) => fileOf(`SELECT ${list} FROM (${query})`, options), {
    concurrency: BATCHES_AT_ONCE,
  });
}
