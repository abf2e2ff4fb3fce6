import { UserError } from '../base/errors.ts';
import { encodeName, type RunId } from '../model/uploads.ts';
import { type ObjectStore, readJson, writeJson } from './object-store.ts';

export const LAKE_FORMAT_VERSION = 1;
export const LAKE_MARKER_KEY = 'lake.json';

export interface DayId {
  vehicle: string;
  day: string;
}

/** Everything in the lake but its marker. `tables/` is for users; `work/` is what the stages hand to each other. */
export const LAKE_FOLDERS = {
  tables: 'tables/',
  /** Written by the map stage. */
  mapStates: 'work/maps/',
  mapData: 'work/map-data/',
  /** Written by the preprocess stage. A slice is one run's share of one day. */
  runStates: 'work/runs/',
  runData: 'work/run-data/',
  slices: 'work/slices/',
  /** Written by the integrity stage. */
  integrityStates: 'work/days/',
  /** Written by the aggregate stage. */
  aggregateStates: 'work/aggregates/',
} as const;

const runPath = ({ vehicle, run }: RunId): string => `${encodeName(vehicle)}/${encodeName(run)}`;
const dayPath = ({ vehicle, day }: DayId): string => `${encodeName(vehicle)}/${day}`;

export const lakeKeys = {
  table: (table: string, { vehicle, day }: DayId): string =>
    `${LAKE_FOLDERS.tables}${table}/operating_day=${day}/${encodeName(vehicle)}.parquet`,
  mapState: (version: string): string => `${LAKE_FOLDERS.mapStates}${version}.json`,
  mapData: (version: string): string => `${LAKE_FOLDERS.mapData}${version}/`,
  runState: (id: RunId): string => `${LAKE_FOLDERS.runStates}${runPath(id)}.json`,
  runData: (id: RunId): string => `${LAKE_FOLDERS.runData}${runPath(id)}/`,
  slices: (id: DayId): string => `${LAKE_FOLDERS.slices}${dayPath(id)}/`,
  slice: (id: DayId & RunId): string => `${lakeKeys.slices(id)}${encodeName(id.run)}.json`,
  integrityState: (id: DayId): string => `${LAKE_FOLDERS.integrityStates}${dayPath(id)}.json`,
  aggregateState: (id: DayId): string => `${LAKE_FOLDERS.aggregateStates}${dayPath(id)}.json`,
};

/** The names in the keys under one of the `work/` folders: a map version, or a vehicle and then a run or day. */
export async function listNames(lake: ObjectStore, folder: string): Promise<string[][]> {
  return (await lake.list(folder))
    .filter(({ key }) => key.endsWith('.json') && !key.includes('/.'))
    .map(({ key }) => key.slice(folder.length, -'.json'.length).split('/').map(decodeURIComponent));
}

/** Whether the lake is marked. It refuses one that a later release wrote. */
export async function hasLakeMarker(lake: ObjectStore): Promise<boolean> {
  const marker = await readJson<{ formatVersion: number }>(lake, LAKE_MARKER_KEY);
  if (marker && marker.formatVersion !== LAKE_FORMAT_VERSION) {
    throw new UserError(
      `The lake has format version ${marker.formatVersion}, and this railtruth knows version ${LAKE_FORMAT_VERSION}. Upgrade railtruth.`,
    );
  }
  return marker !== undefined;
}

export async function markLake(lake: ObjectStore): Promise<void> {
  if (!(await hasLakeMarker(lake))) await writeJson(lake, LAKE_MARKER_KEY, { formatVersion: LAKE_FORMAT_VERSION });
}
