// Lists what railtruth wrote. Copies, backups and users' own files may lie in the same folders, and are passed over.
import { isDay } from '../base/operating-day.ts';
import { TABLE_NAMES, type TableName } from '../model/tables.ts';
import { encodeName, type RunId } from '../model/uploads.ts';
import { type DayId, LAKE_FOLDERS } from './layout.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** The name that a part of a key encodes, unless `encodeName` would never give that part. */
function decodeName(part: string): string | undefined {
  const name = part.replace(/%([0-7][0-9A-F])/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return name !== '' && encodeName(name) === part ? name : undefined;
}

/** The JSON files under `prefix` that lie `depth` names deep in `folder`. */
async function listJson(
  lake: ObjectStore,
  folder: string,
  depth: number,
  prefix = folder,
): Promise<{ names: string[]; object: StoredObject }[]> {
  return (await lake.list(prefix)).flatMap((object) => {
    const names = object.key.slice(folder.length, -'.json'.length).split('/').map(decodeName);
    const isOurs = object.key.endsWith('.json') && names.length === depth && names.every((name) => name !== undefined);
    return isOurs ? { names, object } : [];
  });
}

export async function listMapVersions(lake: ObjectStore): Promise<string[]> {
  return (await listJson(lake, LAKE_FOLDERS.mapStates, 1)).map(({ names }) => names[0]).filter(isDay);
}

export async function listRuns(lake: ObjectStore): Promise<RunId[]> {
  return (await listJson(lake, LAKE_FOLDERS.runStates, 2)).map(({ names: [vehicle, run] }) => ({ vehicle, run }));
}

/** Of one vehicle or day, if `prefix` names it. */
export async function listSlices(
  lake: ObjectStore,
  prefix: string = LAKE_FOLDERS.slices,
): Promise<(DayId & RunId & { object: StoredObject })[]> {
  return (await listJson(lake, LAKE_FOLDERS.slices, 3, prefix))
    .map(({ names: [vehicle, day, run], object }) => ({ vehicle, day, run, object }))
    .filter(({ day }) => isDay(day));
}

/** The days that have a state of the integrity or the aggregate stage, some of them twice. */
export async function listDaysWithState(lake: ObjectStore): Promise<DayId[]> {
  const folders = [LAKE_FOLDERS.integrityStates, LAKE_FOLDERS.aggregateStates];
  return (await Promise.all(folders.map((folder) => listJson(lake, folder, 2))))
    .flat()
    .map(({ names: [vehicle, day] }) => ({ vehicle, day }))
    .filter(({ day }) => isDay(day));
}

/** The files of columns under the prefix of a map's or a run's data. */
export async function listData(lake: ObjectStore, prefix: string): Promise<StoredObject[]> {
  return (await lake.list(prefix)).filter(({ key }) => /\/[0-9a-f-]{36}\/[a-z]+(-\d+)?\.cbor$/.test(key));
}

/** Deletes the data under `prefix`, except that under `keptPrefix`. */
export async function deleteData(lake: ObjectStore, prefix: string, keptPrefix?: string): Promise<void> {
  for (const { key } of await listData(lake, prefix)) {
    if (keptPrefix === undefined || !key.startsWith(keptPrefix)) await lake.delete(key);
  }
}

/** The map or the run to which a file of data, or a slice, belongs. */
export function ownerOf(key: string): { version: string } | RunId {
  const [, , first, second, third] = key.split('/');
  if (key.startsWith(LAKE_FOLDERS.mapData)) return { version: first };
  const run = key.startsWith(LAKE_FOLDERS.slices) ? third.slice(0, -'.json'.length) : second;
  return { vehicle: decodeURIComponent(first), run: decodeURIComponent(run) };
}

export interface TableFile extends DayId, StoredObject {
  table: TableName;
}

/** What lies in `tables/`, hidden files apart. `others` have a key that we never write. */
export async function listTables(lake: ObjectStore): Promise<{ files: TableFile[]; others: string[] }> {
  const [files, others]: [TableFile[], string[]] = [[], []];
  for (const object of await lake.list(LAKE_FOLDERS.tables)) {
    const [, name, day = '', stem = ''] =
      /^[^/]+\/([^/]+)\/operating_day=([^/]+)\/([^/]+)\.parquet$/.exec(object.key) ?? [];
    const [table, vehicle] = [TABLE_NAMES.find((known) => known === name), decodeName(stem)];
    if (table && vehicle !== undefined && isDay(day)) files.push({ ...object, table, vehicle, day });
    else if (!/\/[._]/.test(object.key)) others.push(object.key);
  }
  return { files, others };
}

export const totalSize = (objects: (StoredObject | undefined)[]): number =>
  objects.reduce((sum, object) => sum + (object?.size ?? 0), 0);
