import type { TableName } from '../model/tables.ts';
import { type DayId, lakeKeys } from './layout.ts';
import type { ObjectStore } from './object-store.ts';

const LONGEST_FOOTER = 1 << 23; // bytes

/**
 * Some columns of one vehicle's file of a table, read without SQL. Undefined if the file is missing or unreadable,
 * or if railtruth did not write it under that name.
 */
export async function readOwnTable(
  lake: ObjectStore,
  table: TableName,
  id: DayId,
  columns: string[],
): Promise<Record<string, unknown[]> | undefined> {
  const bytes = await lake.read(lakeKeys.table(table, id));
  if (!bytes) return undefined;
  const { parquetMetadata, parquetRead } = await import('hyparquet');
  const file = {
    byteLength: bytes.length,
    slice: (start: number, end?: number) => new Uint8Array(bytes.subarray(start, end)).buffer,
  };
  const values: Record<string, unknown[]> = { vehicle: [], ...Object.fromEntries(columns.map((name) => [name, []])) };
  try {
    const metadata = parquetMetadata(file.slice(-LONGEST_FOOTER));
    if (!metadata.created_by?.startsWith('railtruth')) return undefined;
    const chunks: { columnName: string; rowStart: number; columnData: ArrayLike<unknown> }[] = [];
    await parquetRead({ file, metadata, columns: Object.keys(values), onChunk: (chunk) => chunks.push(chunk) });
    for (const { columnName, columnData } of chunks.sort((a, b) => a.rowStart - b.rowStart))
      for (let i = 0; i < columnData.length; i++) values[columnName].push(columnData[i]);
  } catch {
    return undefined;
  }
  return values.vehicle[0] === id.vehicle ? values : undefined;
}

export interface PublishedRun {
  run: string;
  points: number;
}

/** The runs in one day's tables, by the tables themselves. Undefined if they are missing, unreadable or not ours. */
export async function runsInTables(lake: ObjectStore, id: DayId): Promise<PublishedRun[] | undefined> {
  const columns =
    (await readOwnTable(lake, 'runs', id, ['run_id', 'point_count'])) ??
    (await readOwnTable(lake, 'points', id, ['run_id']));
  if (!columns) return undefined;
  const points = new Map<unknown, number>();
  columns.run_id.forEach((run, i) => points.set(run, (points.get(run) ?? 0) + Number(columns.point_count?.[i] ?? 1)));
  return [...points].map(([run, count]) => ({ run: String(run), points: count }));
}
