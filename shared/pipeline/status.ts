import pMap from 'p-map';
import { InputError, refusalOf } from '../base/errors.ts';
import { compareText } from '../base/text-order.ts';
import { formatInstant } from '../base/wording.ts';
import { LAKE_FOLDERS } from '../lake/layout.ts';
import { type ObjectStore, readJson } from '../lake/object-store.ts';
import type { IntegrityState, MapState, RunState } from '../lake/state.ts';
import { misplacedWarnings } from '../model/uploads.ts';
import { allRunJobs } from './inventory.ts';
import { loadSettings } from './settings-file.ts';
import { vehicleNameWarnings } from './vehicle-names.ts';

export interface LakeStatus {
  runs: RunState[];
  /** Of maps and of settings.json. */
  refusals: string[];
  /** Those that belong to no one run. */
  warnings: string[];
}

/** Every state in one of the `work/` folders, under its name. */
export async function readStates<T>(lake: ObjectStore, folder: string): Promise<[string, T][]> {
  const keys = (await lake.list(folder)).map(({ key }) => key).filter((key) => key.endsWith('.json'));
  const states = await pMap(keys, (key) => readJson<T>(lake, key), { concurrency: 32 });
  return keys.flatMap((key, i): [string, T][] => {
    const state = states[i];
    return state ? [[decodeURIComponent(key.slice(folder.length, -'.json'.length)), state]] : [];
  });
}

/** With `uploads`, it also tells of files that no stage has seen or will see. */
export async function readStatus(lake: ObjectStore, uploads?: ObjectStore): Promise<LakeStatus> {
  const runs = (await readStates<RunState>(lake, LAKE_FOLDERS.runStates)).map(([, state]) => state);
  const status: LakeStatus = { runs, refusals: [], warnings: [] };
  for (const [, map] of await readStates<MapState>(lake, LAKE_FOLDERS.mapStates)) {
    if (map.reason) (map.status === 'refused' ? status.refusals : status.warnings).push(map.reason);
    status.warnings.push(...map.warnings);
  }
  for (const [name, day] of await readStates<IntegrityState>(lake, LAKE_FOLDERS.integrityStates)) {
    status.warnings.push(...day.warnings.map((warning) => `${name}: ${warning}`));
  }
  if (uploads) {
    const known = new Set(runs.map(({ vehicle, run }) => `${vehicle}/${run}`));
    for (const { vehicle, run } of await allRunJobs({ uploads, lake })) {
      if (!known.has(`${vehicle}/${run}`)) runs.push({ vehicle, run, status: 'pending', warnings: [], days: [] });
    }
    status.warnings.push(...misplacedWarnings(await uploads.list('')));
    const settings = await loadSettings(uploads).catch(refusalOf);
    if (settings instanceof InputError) status.refusals.unshift(settings.message);
    else
      for (const vehicle of new Set(runs.map((run) => run.vehicle)))
        status.warnings.push(...vehicleNameWarnings(settings, vehicle));
  }
  warnOfOverlaps(runs);
  runs.sort((a, b) => compareText(a.vehicle, b.vehicle) || compareText(a.run, b.run));
  return status;
}

/** A vehicle is in one place at a time, so an overlap is probably the same data twice. */
export function warnOfOverlaps(runs: Pick<RunState, 'vehicle' | 'run' | 'startedUs' | 'endedUs' | 'warnings'>[]): void {
  const latest = new Map<string, { run: string; endedUs: number }>();
  for (const { vehicle, run, startedUs, endedUs, warnings } of runs.toSorted(
    (a, b) => (a.startedUs ?? 0) - (b.startedUs ?? 0),
  )) {
    if (startedUs === undefined || endedUs === undefined) continue;
    const other = latest.get(vehicle);
    if (other && startedUs < other.endedUs) {
      const span = `${formatInstant(startedUs)} to ${formatInstant(Math.min(endedUs, other.endedUs))}`;
      warnings.push(
        `It overlaps the run ${other.run} in time (${span}), and both are counted. Delete one if they are the same ride.`,
      );
    }
    if (!other || endedUs > other.endedUs) latest.set(vehicle, { run, endedUs });
  }
}
