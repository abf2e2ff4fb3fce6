import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type DuckDBDataChunk, DuckDBInstance, type DuckDBMaterializedResult, DuckDBTypeId } from '@duckdb/node-api';
import { messageOf, UserError } from '../../base/errors.ts';
import { LAKE_FOLDERS } from '../../lake/layout.ts';
import { listDaysWithState, listTables, type TableFile } from '../../lake/listing.ts';
import { type ResultPage, type SqlEngine, sqlText, type SqlValue } from '../../lake/sql/engine.ts';
import { tablesReadBy, viewsReadBy } from '../../lake/sql/named-days.ts';
import { SQL_TYPES, VIEW_NAMES, type ViewName, viewSql } from '../../lake/sql/views.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import { listedColumns, PARTITION_COLUMN, TABLE_NAMES, type TableName, TABLES } from '../../model/tables.ts';
import { damageText, findDamage } from '../../pipeline/status/table-faults.ts';
import type { FolderStore } from './folder-store.ts';
import { withScratchFolder } from './interruption.ts';

const OPTIONS = {
  autoinstall_known_extensions: 'false',
  // It would keep every file that was read in memory, as the system already does.
  enable_external_file_cache: 'false',
};

/** Our statements have the small table on the right. DuckDB guesses sizes from the number of files, and may swap them. */
const JOINS_AS_WRITTEN = "SET GLOBAL disabled_optimizers = 'join_order,build_side_probe_side'";

/**
 * An embedded DuckDB that shows a local lake as Athena shows a deployed one. Defining a table or view looks at each of
 * its files, so if only our own statements will come, that is left until one names it.
 */
export async function openDuckDb(lake: FolderStore, isForOwnSql = false): Promise<SqlEngine> {
  const files = await ownTableFiles(lake);
  const instance = await DuckDBInstance.create(':memory:', OPTIONS);
  // A connection runs one statement at a time, and callers may start several.
  const execute = async (sql: string): Promise<DuckDBMaterializedResult> => {
    const connection = await instance.connect();
    // Not streamed: there, an error in mid-result would look like the result's end.
    return connection.run(sql).finally(() => connection.closeSync());
  };
  const setUp = (sql: string): Promise<unknown> =>
    execute(sql).catch((error: unknown) => fail(lake, `The lake ${lake.root} cannot be read`, error, TABLE_NAMES));
  const defined = new Map<string, Promise<unknown>>();
  const define = async (tables: TableName[], views: ViewName[]): Promise<void> => {
    for (const name of [...tables, ...views]) {
      if (!defined.has(name)) defined.set(name, setUp(`CREATE VIEW ${name} AS ${definitionOf(name, lake, files)}`));
      await defined.get(name);
    }
  };
  await setUp("SET GLOBAL TimeZone = 'UTC'");
  await (isForOwnSql ? setUp(JOINS_AS_WRITTEN) : define(TABLE_NAMES, VIEW_NAMES));

  const run = async (sql: string): Promise<DuckDBMaterializedResult> => {
    await define(tablesReadBy(sql), viewsReadBy(sql));
    const tables = isForOwnSql ? tablesReadBy(sql) : TABLE_NAMES;
    return execute(sql).catch((error: unknown) => fail(lake, 'The query failed', error, tables));
  };
  return {
    async *pages(sql: string): AsyncIterable<ResultPage> {
      const result = await run(sql);
      const columns = result.deduplicatedColumnNames();
      if (result.chunkCount === 0) yield { columns, rows: [] };
      for (let i = 0; i < result.chunkCount; i++) yield { columns, rows: plainRows(result, result.getChunk(i)) };
    },
    fileOf: (sql, options) =>
      withScratchFolder(async (folder) => {
        const path = join(folder, 'result');
        await run(`COPY (${sql}) TO ${sqlText(path)} (${options})`);
        return readFile(path);
      }),
    close: async () => instance.closeSync(),
  };
}

/** How DuckDB begins its message when the statement itself is wrong. It finds that before it reads any rows. */
const STATEMENT_ERROR = /^(Parser|Catalog|Binder) Error/;

/** DuckDB often does not name a damaged file, so the tables that it may have read are compared with their checksums. */
async function fail(lake: FolderStore, what: string, error: unknown, tables: TableName[]): Promise<never> {
  const message = messageOf(error);
  const damage = STATEMENT_ERROR.test(message) ? [] : await findDamage(lake, tables, { depth: 'all' });
  const isOfFile = message.includes(`${lake.root}/${LAKE_FOLDERS.tables}`);
  const remedy = damage.length > 0 ? damageText(damage) : isOfFile ? '"railtruth verify" says what to do.' : '';
  throw new UserError(`${what}: ${message}\n${remedy}`.trimEnd());
}

function definitionOf(name: TableName | ViewName, lake: FolderStore, files: TableFile[]): string {
  if (!Object.hasOwn(TABLES, name)) return viewSql(name as ViewName);
  // DuckDB takes each path as a pattern.
  const paths = files.flatMap(({ table, key }) =>
    table === name ? sqlText(`${lake.root}/${key}`.replace(/[*?[]/g, '[$&]')) : [],
  );
  return tableSql(name as TableName, paths);
}

/**
 * The files are named one by one, and the day is taken from the last folder alone. A pattern, or DuckDB's own reading
 * of partitions, would also take in backups, hidden files and the names of folders above the lake.
 */
function tableSql(table: TableName, paths: string[]): string {
  const { columns } = TABLES[table];
  const ordered = listedColumns(table);
  if (paths.length === 0)
    return `SELECT ${ordered.map(({ name, type }) => `CAST(NULL AS ${SQL_TYPES[type]}) AS ${name}`).join(', ')} WHERE false`;
  const day = `regexp_extract(filename, '=([0-9-]+).[^=]*$', 1) AS ${PARTITION_COLUMN.name}`;
  // With a schema, a column that an older file lacks is null.
  const schema = columns.map(
    ({ name, type }) => `'${name}': {name: '${name}', type: '${SQL_TYPES[type]}', default_value: NULL}`,
  );
  return `SELECT ${ordered.map((column) => (column === PARTITION_COLUMN ? day : column.name)).join(', ')}
    FROM read_parquet([${paths.join(', ')}], hive_partitioning = false, filename = true, schema = MAP {${schema.join(', ')}})`;
}

/** Without copies under another name, such as "MEWA12 copy.parquet", and users' own files. */
async function ownTableFiles(lake: FolderStore): Promise<TableFile[]> {
  const { files } = await listTables(lake);
  const vehicles = new Set((await listDaysWithState(lake)).map(({ vehicle }) => vehicle));
  for (const file of files.toSorted((a, b) => a.size - b.size)) {
    if (!vehicles.has(file.vehicle) && (await readOwnTable(lake, file.table, file, []))) vehicles.add(file.vehicle);
  }
  return files.filter(({ vehicle }) => vehicles.has(vehicle));
}

function plainRows(result: DuckDBMaterializedResult, chunk: DuckDBDataChunk): SqlValue[][] {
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
