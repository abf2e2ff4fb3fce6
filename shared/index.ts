import { LakeTruth } from './pipeline/status/lake-truth.ts';
import type { GroundTruth } from './truth/location/source.ts';
import { UserError } from './base/errors.ts';
import { readMarker } from './lake/marker.ts';
import { FolderStore } from './runtime/local/folder-store.ts';

/** The ground truth of a vehicle in a local lake, for `locate` and `evaluate`. */
async function truthOfLake(folder: string, vehicle: string): Promise<GroundTruth> {
  const lake = new FolderStore(folder);
  if ((await readMarker(lake)) === 'absent')
    throw new UserError(`There is no lake at ${folder}. Make one with "railtruth run <uploads> --lake ${folder}".`);
  return new LakeTruth(lake, vehicle);
}

export { checkRun, type CheckedPoint, type RunInput, type RunResult } from './method/check-run.ts';
export type { LiveSample, Sample } from './model/recording.ts';
export type { TrackEdge, TrackFeature } from './method/given-track.ts';
export { createMonitor, type MonitorInput } from './method/create-monitor.ts';
export type { Hindrance, LiveVerdict, Monitor } from './method/monitor/monitor.ts';
export { CHECKS, type Check, type CheckName, decodeFlags, encodeFlags, type Status } from './model/checks.ts';
export type { Threshold } from './method/checks/thresholds.ts';
export { InputError } from './base/errors.ts';
export type { SettingsInput } from './model/settings.ts';
export { type GroundTruth, truthOfLake };
export { truthOfRun } from './analysis/location/run-truth.ts';
export { locate, type LocatedPoint } from './analysis/location/library.ts';
export type { LocateOptions } from './truth/location/locate.ts';
export type { Basis } from './truth/location/truth.ts';
export { type CandidateSample, evaluate, type EvaluatedSample } from './analysis/evaluation/outputs/library.ts';
export type { EvaluateOptions } from './analysis/evaluation/against-truth.ts';
export type { Evaluation } from './truth/evaluation/evaluate.ts';
