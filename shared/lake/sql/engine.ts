/** Numbers are numbers, and a timestamp is ISO 8601 text in UTC, such as 2019-05-02T06:00:00.000Z. */
export type SqlValue = string | number | boolean | null;

export type Row = Record<string, SqlValue>;

/** A share of a result. An empty result is one page with no rows, so that its columns are known. */
export interface ResultPage {
  columns: string[];
  rows: SqlValue[][];
}

/** The bytes of the file that DuckDB's COPY makes of a query, with these options. */
export type FileWriter = (sql: string, options: string) => Promise<Uint8Array>;

/** DuckDB on a folder, or Athena on a deployment. Both know the same tables and views. */
export interface SqlEngine {
  /** A failed query is a `UserError`. */
  pages(sql: string): AsyncIterable<ResultPage>;
  /** Only DuckDB has this. */
  fileOf?: FileWriter;
  close(): Promise<void>;
}

export function rowsOf<T = Row>({ columns, rows }: ResultPage): T[] {
  return rows.map((values) => Object.fromEntries(columns.map((name, i) => [name, values[i]])) as T);
}

export async function queryRows<T = Row>(engine: SqlEngine, sql: string): Promise<T[]> {
  const pages: T[][] = [];
  for await (const page of engine.pages(sql)) pages.push(rowsOf<T>(page));
  return pages.flat();
}

/** A string literal, the same in Athena and DuckDB. */
export function sqlText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}
