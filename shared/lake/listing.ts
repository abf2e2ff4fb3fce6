// Lists what railtruth wrote. Copies, backups and users' own files may lie in the same folders, and are passed over.
import { isDay } from '../base/operating-day.ts';
import { TABLE_NAMES, TABLES, TRUTH_STAGES, type TableName } from '../model/tables.ts';
import { encodeName, type LogId, type RunId } from '../model/uploads.ts';
import { type DayId, LAKE_FOLDERS, lakeKeys } from './layout.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** The name that a part of a key encodes, unless `encodeName` would never give that part. */
function decodeName(part: string): string | undefined {
  const name = part.replace(/%([0-7][0-9A-F])/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
  return name !== '' && encodeName(name) === part ? name : undefined;
}

/** The names in the key of a file that lies `depth` names deep in `folder`. Undefined for any other key. */
function namesIn(key: string, folder: string, depth: number, extension = '.json'): string[] | undefined {
  const names = key.slice(folder.length, -extension.length).split('/').map(decodeName);
  const isOurs = key.startsWith(folder) && key.endsWith(extension) && names.length === depth;
  return isOurs && names.every((name) => name !== undefined) ? names : undefined;
}

export function runOfStateKey(key: string): RunId | undefined {
  const names = namesIn(key, LAKE_FOLDERS.runStates, 2);
  return names && { vehicle: names[0], run: names[1] };
}

export function sliceOfKey(key: string): (DayId & RunId) | undefined {
  const [vehicle, day, run] = namesIn(key, LAKE_FOLDERS.slices, 3) ?? [];
  return day && isDay(day) ? { vehicle, day, run } : undefined;
}

/** Where the integrity and the aggregate stage keep a file for each day: their states and their manifests. */
export const DAY_FOLDERS = [
  LAKE_FOLDERS.integrityStates,
  LAKE_FOLDERS.aggregateStates,
  ...TRUTH_STAGES.map(lakeKeys.manifests),
];

/** For a file in one of `DAY_FOLDERS`. */
export function dayOfStateKey(key: string): DayId | undefined {
  const folder = DAY_FOLDERS.find((start) => key.startsWith(start));
  const [vehicle, day] = (folder && namesIn(key, folder, 2)) || [];
  return day && isDay(day) ? { vehicle, day } : undefined;
}

export function tableOfKey(key: string): (DayId & { table: TableName }) | undefined {
  const [, name, day = '', stem = ''] = /^tables\/([^/]+)\/operating_day=([^/]+)\/([^/]+)\.parquet$/.exec(key) ?? [];
  const [table, vehicle] = [TABLE_NAMES.find((known) => known === name), decodeName(stem)];
  return table && vehicle !== undefined && isDay(day) ? { table, vehicle, day } : undefined;
}

export function logOfStateKey(key: string): LogId | undefined {
  const names = namesIn(key, LAKE_FOLDERS.logStates, 3);
  return names && { vehicle: names[0], system: names[1], log: names[2] };
}

/** Its day is one of UTC. */
export function pieceOfKey(key: string): (DayId & LogId) | undefined {
  const [vehicle, day, system, log] = namesIn(key, LAKE_FOLDERS.logPieces, 4, '.cbor') ?? [];
  return day && isDay(day) ? { vehicle, day, system, log } : undefined;
}

/** For a state, a manifest or a table file of the evaluate stage. */
export function evaluatedDayOfKey(key: string): DayId | undefined {
  const file = tableOfKey(key);
  if (file) return TABLES[file.table].stage === 'evaluate' ? file : undefined;
  const [vehicle, day] =
    namesIn(key, LAKE_FOLDERS.evaluationStates, 2) ?? namesIn(key, lakeKeys.manifests('evaluate'), 2) ?? [];
  return day && isDay(day) ? { vehicle, day } : undefined;
}

export async function listMapVersions(lake: ObjectStore): Promise<string[]> {
  return (await lake.list(LAKE_FOLDERS.mapStates))
    .flatMap(({ key }) => namesIn(key, LAKE_FOLDERS.mapStates, 1) ?? [])
    .filter(isDay);
}

export async function listRuns(lake: ObjectStore): Promise<RunId[]> {
  return (await lake.list(LAKE_FOLDERS.runStates)).flatMap(({ key }) => runOfStateKey(key) ?? []);
}

/** Of one vehicle or day, if `prefix` names it. */
export async function listSlices(
  lake: ObjectStore,
  prefix: string = LAKE_FOLDERS.slices,
): Promise<(DayId & RunId & { object: StoredObject })[]> {
  return (await lake.list(prefix)).flatMap((object) => {
    const slice = sliceOfKey(object.key);
    return slice ? { ...slice, object } : [];
  });
}

/** The days that have a state or a manifest, most of them several times. */
export async function listDaysWithState(lake: ObjectStore): Promise<DayId[]> {
  const listings = await Promise.all(DAY_FOLDERS.map((folder) => lake.list(folder)));
  return listings.flat().flatMap(({ key }) => dayOfStateKey(key) ?? []);
}

/** The files of columns under the prefix of a map's or a run's data. */
export async function listData(lake: ObjectStore, prefix: string): Promise<StoredObject[]> {
  return (await lake.list(prefix)).filter(({ key }) => /\/[0-9a-f-]{36}\/[a-z]+(-\d+)?\.cbor$/.test(key));
}

/** Deletes the data under `prefix`, except that under the `kept` prefixes. */
export async function deleteData(lake: ObjectStore, prefix: string, kept: (string | undefined)[] = []): Promise<void> {
  for (const { key } of await listData(lake, prefix)) {
    if (!kept.some((other) => other !== undefined && key.startsWith(other))) await lake.delete(key);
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
    const file = tableOfKey(object.key);
    if (file) files.push({ ...object, ...file });
    else if (!/\/[._]/.test(object.key)) others.push(object.key);
  }
  return { files, others };
}

/** Those of the tables' files that one vehicle's day has. */
export async function findTableFiles(
  lake: ObjectStore,
  { vehicle, day }: DayId,
  tables: TableName[],
): Promise<TableFile[]> {
  const objects = await Promise.all(tables.map((table) => lake.head(lakeKeys.table(table, { vehicle, day }))));
  return objects.flatMap((object, i) => (object ? { ...object, vehicle, day, table: tables[i] } : []));
}

export const totalSize = (objects: (StoredObject | undefined)[]): number =>
  objects.reduce((sum, object) => sum + (object?.size ?? 0), 0);
