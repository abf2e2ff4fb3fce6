import { queryRows } from '../../shared/lake/sql/engine.ts';
import { expandQuery } from '../../shared/lake/sql/views.ts';
import { TABLE_NAMES } from '../../shared/model/tables.ts';
import { openDuckDb } from '../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { scratchFolder } from './files.ts';

/** A new lake from one clean run over a folder, or over files (key to text). */
export async function lakeFrom(uploads) {
  const lake = scratchFolder();
  const failures = (await runLocally(typeof uploads === 'string' ? uploads : scratchFolder(uploads), lake)).filter(
    ({ result }) => result === 'failed',
  );
  if (failures.length > 0) throw new Error(failures[0].reason);
  return lake;
}

/** The rows of each view or query, in this process. */
export async function select(lake, ...queries) {
  const engine = await openDuckDb(new FolderStore(lake));
  try {
    return await Promise.all(queries.map((query) => queryRows(engine, expandQuery(query))));
  } finally {
    await engine.close();
  }
}

export const allRows = (lake) => select(lake, ...TABLE_NAMES.map((table) => `SELECT * FROM ${table} ORDER BY ALL`));
