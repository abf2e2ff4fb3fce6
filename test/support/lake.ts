import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { queryRows } from '../../shared/lake/sql/engine.ts';
import { expandQuery } from '../../shared/lake/sql/views.ts';
import { TABLE_NAMES } from '../../shared/model/tables.ts';
import { readStatus } from '../../shared/pipeline/status/lake-status.ts';
import { openDuckDb } from '../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../shared/runtime/local/folder-store.ts';
import { runLocally } from '../../shared/runtime/local/run.ts';
import { UploadsFolder } from '../../shared/runtime/local/uploads-folder.ts';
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

export const pointCount = async (lake) => (await select(lake, 'SELECT count(*) AS n FROM points'))[0][0].n;

/** A digest of each file under a folder, by its path there. Empty if there is no such folder. */
export function filesIn(folder) {
  const paths = existsSync(folder) ? readdirSync(folder, { recursive: true }).sort() : [];
  const digestOf = (path) =>
    createHash('md5')
      .update(readFileSync(join(folder, path)))
      .digest('hex');
  return Object.fromEntries(
    paths.filter((path) => statSync(join(folder, path)).isFile()).map((path) => [path, digestOf(path)]),
  );
}

export const tableFiles = (lake) => filesIn(join(lake, 'tables'));

/** Uploads (key to text) in a folder, and their lake. */
export async function processed(files) {
  const uploads = scratchFolder(files);
  return { uploads, lake: await lakeFrom(uploads) };
}

export const statusOf = (lake, uploads?) => readStatus(new FolderStore(lake), uploads && new UploadsFolder(uploads));
