import { type DuckDBDataChunk, DuckDBInstance, type DuckDBResult, DuckDBTypeId } from '@duckdb/node-api';
import { messageOf, UserError } from '../../base/errors.ts';
import { LAKE_FOLDERS } from '../../lake/layout.ts';
import { type ResultPage, type SqlEngine, sqlText, type SqlValue } from '../../lake/sql/engine.ts';
import { SQL_TYPES, VIEW_NAMES, viewSql } from '../../lake/sql/views.ts';
import { PARTITION_COLUMN, TABLE_NAMES, type TableName, TABLES } from '../../model/tables.ts';
import type { FolderStore } from './folder-store.ts';

/** An embedded DuckDB that shows a local lake as Athena shows a deployed one. */
export async function openDuckDb(lake: FolderStore): Promise<SqlEngine> {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const setup = await instance.connect();
  try {
    await setup.run("SET GLOBAL TimeZone = 'UTC'");
    for (const table of TABLE_NAMES) await setup.run(`CREATE VIEW ${table} AS ${await tableSql(lake, table)}`);
    for (const view of VIEW_NAMES) await setup.run(`CREATE VIEW ${view} AS ${viewSql(view)}`);
  } catch (error) {
    throw new UserError(
      `The lake ${lake.root} cannot be read: ${messageOf(error)}\n"railtruth run" writes damaged tables again.`,
    );
  } finally {
    setup.closeSync();
  }

  return {
    async *pages(sql: string): AsyncIterable<ResultPage> {
      // A connection streams one result at a time, and callers may read several.
      const connection = await instance.connect();
      try {
        // Not streamed: there, an error in mid-result would look like the result's end.
        const result = await connection.run(sql).catch((error: unknown) => {
          throw new UserError(`The query failed: ${messageOf(error)}`);
        });
        const columns = result.deduplicatedColumnNames();
        if (result.chunkCount === 0) yield { columns, rows: [] };
        for (let i = 0; i < result.chunkCount; i++) yield { columns, rows: plainRows(result, result.getChunk(i)) };
      } finally {
        connection.closeSync();
      }
    },
    close: async () => instance.closeSync(),
  };
}

async function tableSql(lake: FolderStore, table: TableName): Promise<string> {
  const columns = [...TABLES[table].columns, PARTITION_COLUMN];
  const folder = `${LAKE_FOLDERS.tables}${table}/`;
  if (!(await lake.list(folder)).some(({ key }) => key.endsWith('.parquet'))) {
    return `SELECT ${columns.map(({ name, type }) => `CAST(NULL AS ${SQL_TYPES[type]}) AS ${name}`).join(', ')} WHERE false`;
  }
  const files = sqlText(`${lake.root.replace(/[*?[]/g, '[$&]')}/${folder}*/*.parquet`);
  const options = 'hive_partitioning = true, hive_types_autocast = false';
  return `SELECT ${columns.map(({ name }) => name).join(', ')} FROM read_parquet(${files}, ${options})`;
}

function plainRows(result: DuckDBResult, chunk: DuckDBDataChunk): SqlValue[][] {
  const rows = Array.from({ length: chunk.rowCount }, (): SqlValue[] => []);
  for (let column = 0; column < result.columnCount; column++) {
    const convert = converterFor(result.columnTypeId(column));
    const vector = chunk.getColumnVector(column);
    for (let row = 0; row < rows.length; row++) {
      const value = vector.getItem(row);
      rows[row].push(value === null ? null : convert(value));
    }
  }
  return rows;
}

function converterFor(type: DuckDBTypeId): (value: unknown) => SqlValue {
  const instant = (milliseconds: number): string | null => new Date(Math.floor(milliseconds)).toJSON();
  switch (type) {
    case DuckDBTypeId.TIMESTAMP:
    case DuckDBTypeId.TIMESTAMP_TZ:
      return (value) => instant(Number((value as { micros: bigint }).micros) / 1000);
    case DuckDBTypeId.TIMESTAMP_MS:
      return (value) => instant(Number((value as { millis: bigint }).millis));
    case DuckDBTypeId.DECIMAL:
      return (value) => Number(String(value));
    default:
      return (value) => {
        // An integer that a double cannot hold stays exact, as text.
        if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
        return typeof value === 'object' ? String(value) : (value as SqlValue);
      };
  }
}
