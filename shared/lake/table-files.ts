// Reads table files without SQL, for when the states in work/ cannot say what is in them.
import type { AsyncBuffer, FileMetaData } from 'hyparquet';
import type { TableName } from '../model/tables.ts';
import { type DayId, lakeKeys } from './layout.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

const LONGEST_FOOTER = 1 << 23; // bytes

/** Takes some values of a column, from the row `rowStart` on. */
type ChunkHandler = (chunk: { columnName: string; rowStart: number; columnData: ArrayLike<unknown> }) => void;

/** Decodes a file, a row group at a time. False if it is missing or unreadable, or if railtruth did not write it. */
async function decodeFile(
  lake: ObjectStore,
  key: string,
  columns: string[] | undefined,
  onChunk: ChunkHandler,
): Promise<boolean> {
  const bytes = await lake.read(key);
  if (!bytes) return false;
  const { parquetMetadata, parquetRead } = await import('hyparquet');
  const { gunzipSync } = await import('node:zlib');
  const compressors = { GZIP: (packed: Uint8Array): Uint8Array => new Uint8Array(gunzipSync(packed)) };
  const slice = (start: number, end?: number): ArrayBuffer => new Uint8Array(bytes.subarray(start, end)).buffer;
  const file: AsyncBuffer = { byteLength: bytes.length, slice };
  try {
    const metadata: FileMetaData = parquetMetadata(slice(-LONGEST_FOOTER));
    if (!metadata.created_by?.startsWith('railtruth')) return false;
    let rowStart = 0;
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      await parquetRead({ file, metadata, columns, compressors, rowStart, rowEnd, onChunk });
      rowStart = rowEnd;
    }
    return true;
  } catch {
    return false;
  }
}

/** Whether every column of a file can be decoded. That finds most damage to a file that has no checksum. */
export const isReadableTable = (lake: ObjectStore, { key }: StoredObject): Promise<boolean> =>
  decodeFile(lake, key, undefined, () => undefined);

/**
 * Some columns of one vehicle's file of a table. Undefined if the file is missing or unreadable, or if railtruth did
 * not write it under that name.
 */
export async function readOwnTable(
  lake: ObjectStore,
  table: TableName,
  id: DayId,
  columns: string[],
): Promise<Record<string, unknown[]> | undefined> {
  const values: Record<string, unknown[]> = { vehicle: [], ...Object.fromEntries(columns.map((name) => [name, []])) };
  const chunks: Parameters<ChunkHandler>[0][] = [];
  if (!(await decodeFile(lake, lakeKeys.table(table, id), Object.keys(values), (chunk) => chunks.push(chunk))))
    return undefined;
  for (const { columnName, columnData } of chunks.sort((a, b) => a.rowStart - b.rowStart))
    for (let i = 0; i < columnData.length; i++) values[columnName].push(columnData[i]);
  return values.vehicle[0] === id.vehicle ? values : undefined;
}

export interface PublishedRun {
  run: string;
  points: number;
}

export interface RunInTables extends PublishedRun {
  /** Its samples lie from the one to the other. */
  startedUs: number;
  endedUs: number;
}

/** The runs in one day's tables, by the tables themselves. Undefined if they are missing, unreadable or not ours. */
export async function runsInTables(lake: ObjectStore, id: DayId): Promise<RunInTables[] | undefined> {
  const columns =
    (await readOwnTable(lake, 'runs', id, ['run_id', 'point_count', 'started_at', 'ended_at'])) ??
    (await readOwnTable(lake, 'points', id, ['run_id', 'recorded_at']));
  if (!columns) return undefined;
  const { recorded_at: times, started_at: starts = times, ended_at: ends = times, point_count: counts } = columns;
  const runs = new Map<string, RunInTables>();
  columns.run_id.map(String).forEach((run, i) => {
    const found = runs.get(run) ?? { run, points: 0, startedUs: Infinity, endedUs: -Infinity };
    found.points += Number(counts?.[i] ?? 1);
    // These times are cut to the millisecond.
    found.startedUs = Math.min(found.startedUs, 1000 * Number(starts[i]));
    found.endedUs = Math.max(found.endedUs, 1000 * Number(ends[i]) + 999);
    runs.set(run, found);
  });
  return [...runs.values()];
}
