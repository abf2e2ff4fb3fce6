import type { TableStage } from '../model/tables.ts';
import { encodeName, type LogId, type RunId } from '../model/uploads.ts';

export const LAKE_MARKER_KEY = 'lake.json';

export const WORK_FOLDER = 'work/';

/** Damage to the marker alone must not thaw a day. */
export const MARKER_COPY_KEY = 'work/marker.json';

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
  /** Written by the log stage. A piece is one log's share of one day of UTC. */
  logStates: 'work/logs/',
  logPieces: 'work/log-pieces/',
  /** Written by the evaluate stage. */
  evaluationStates: 'work/evaluations/',
  /** Each stage that writes tables has a folder of its name in here. */
  manifests: 'work/manifests/',
  /** Written around each job, by whatever runs it. */
  attempts: 'work/attempts/',
  /** A note for each job that was dropped because settings.json, or the uploads as a whole, were refused. */
  blocked: 'work/blocked/',
} as const;

const runPath = ({ vehicle, run }: RunId): string => `${encodeName(vehicle)}/${encodeName(run)}`;
const logPath = ({ system, log }: LogId): string => `${encodeName(system)}/${encodeName(log)}`;
const dayPath = ({ vehicle, day }: DayId): string => `${encodeName(vehicle)}/${day}`;

export const lakeKeys = {
  table: (table: string, { vehicle, day }: DayId): string =>
    `${LAKE_FOLDERS.tables}${table}/operating_day=${day}/${encodeName(vehicle)}.parquet`,
  mapState: (version: string): string => `${LAKE_FOLDERS.mapStates}${version}.json`,
  mapData: (version: string): string => `${LAKE_FOLDERS.mapData}${version}/`,
  formerLines: (version: string): string => `${lakeKeys.mapData(version)}former/`,
  runState: (id: RunId): string => `${LAKE_FOLDERS.runStates}${runPath(id)}.json`,
  runData: (id: RunId): string => `${LAKE_FOLDERS.runData}${runPath(id)}/`,
  vehicleSlices: (vehicle: string): string => `${LAKE_FOLDERS.slices}${encodeName(vehicle)}/`,
  slices: (id: DayId): string => `${LAKE_FOLDERS.slices}${dayPath(id)}/`,
  slice: (id: DayId & RunId): string => `${lakeKeys.slices(id)}${encodeName(id.run)}.json`,
  integrityState: (id: DayId): string => `${LAKE_FOLDERS.integrityStates}${dayPath(id)}.json`,
  aggregateState: (id: DayId): string => `${LAKE_FOLDERS.aggregateStates}${dayPath(id)}.json`,
  logState: (id: LogId): string => `${LAKE_FOLDERS.logStates}${encodeName(id.vehicle)}/${logPath(id)}.json`,
  vehiclePieces: (vehicle: string): string => `${LAKE_FOLDERS.logPieces}${encodeName(vehicle)}/`,
  logPieces: (id: DayId): string => `${LAKE_FOLDERS.logPieces}${dayPath(id)}/`,
  logPiece: (id: DayId & LogId): string => `${lakeKeys.logPieces(id)}${logPath(id)}.cbor`,
  evaluationState: (id: DayId): string => `${LAKE_FOLDERS.evaluationStates}${dayPath(id)}.json`,
  manifests: (stage: TableStage): string => `${LAKE_FOLDERS.manifests}${stage}/`,
  manifest: (id: DayId, stage: TableStage): string => `${lakeKeys.manifests(stage)}${dayPath(id)}.json`,
};

export const dayName = ({ vehicle, day }: DayId): string => `${vehicle}/${day}`;
export const logName = ({ system, vehicle, log }: LogId): string => `${system}/${vehicle}/${log}`;
export const runName = ({ vehicle, run }: RunId): string => `${vehicle}/${run}`;
