import pMap from 'p-map';
import { InputError, refusalOf, UserError } from '../../base/errors.ts';
import { compareText } from '../../base/text-order.ts';
import { listSome } from '../../base/wording.ts';
import { groupRunFiles, noRunFiles } from '../../lake/find-uploads.ts';
import { type DayId, dayName, runName } from '../../lake/layout.ts';
import { listMapVersions, listRuns } from '../../lake/listing.ts';
import { readMemory } from '../../lake/marker.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readMapState, readRunState } from '../../lake/state.ts';
import { damageMessage } from '../../lake/work-files.ts';
import { misplacedWarnings, type RunId } from '../../model/uploads.ts';
import { type Failure, readFailures } from '../attempts.ts';
import { type LogStatus, readLogStatuses, type UploadFacts } from './log-status.ts';
import { addRepeats, type RunStatus, warnOfCopies } from './copies.ts';
import { filesFingerprint, runFingerprint } from '../fingerprint.ts';
import { isBeforeFreeze } from '../frozen.ts';
import { jobsForKey, type Stores } from '../inventory.ts';
import { type Job, unitOf } from '../jobs.ts';
import { type PublishedDay, readPublished } from '../published.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import { presentFreeze, settingsOfOwnUploads } from '../source.ts';
import { type DamagedTable, describeFaults } from './table-faults.ts';
import { vehicleNameWarnings } from './vehicle-names.ts';

export interface OutOfDateDay extends DayId {
  /** `upgrade`: another release made its results. `pending`: its tables are not yet those of its runs. */
  cause: 'upgrade' | 'pending';
}

export interface LakeStatus {
  runs: RunStatus[];
  logs: LogStatus[];
  days: PublishedDay[];
  outOfDate: OutOfDateDay[];
  failures: Failure[];
  /** Table files that are missing or have the wrong size, or in which a stage has found damage. */
  damagedTables: DamagedTable[];
  /** The version of railtruth that last worked on the lake. The first two releases did not note it. */
  writtenBy?: string;
  /** Days before this one are frozen. */
  frozenBefore?: string;
  /** Of maps, of areas, of settings.json, and of the uploads as a whole. */
  refusals: string[];
  /** Those that belong to no one run. */
  warnings: string[];
}

/** With `uploads`, it also tells of files that no stage has seen or will see. */
export async function readStatus(lake: ObjectStore, uploads?: ObjectStore): Promise<LakeStatus> {
  const damaged: string[] = [];
  const onDamage = (key: string): void => void damaged.push(key);
  const { days, foreignKeys } = await readPublished(lake, { onDamage });
  const states = await pMap(
    await listRuns(lake),
    async (id): Promise<RunStatus> => {
      const state = await readRunState(lake, id, onDamage);
      return { ...(state ?? unseenRun(id)), ...id, repeats: [] };
    },
    { concurrency: 32 },
  );
  const runs = states.filter(({ isNoLog }) => !isNoLog);
  const { frozenBefore } = await presentFreeze(lake, uploads);
  const frozenDays = days.filter(({ day, isChanging }) => isBeforeFreeze(day, { frozenBefore }) && !isChanging);
  const frozen = new Set(frozenDays.map(dayName));
  const status: LakeStatus = {
    runs,
    logs: [],
    days,
    outOfDate: outOfDateDays(days, runs).filter((day) => !frozen.has(dayName(day))),
    failures: await readFailures(lake),
    damagedTables: await describeFaults(lake, days, { frozenBefore }),
    writtenBy: (await readMemory(lake))?.writtenBy,
    frozenBefore,
    refusals: [],
    warnings: [
      ...states.flatMap(({ isNoLog, reason = '' }) => (isNoLog ? reason : [])),
      ...lostWorkWarnings(frozenDays),
    ],
  };
  const { warnings } = status;

  for (const version of await listMapVersions(lake)) {
    const map = await readMapState(lake, version, onDamage);
    if (map?.reason) (map.status === 'refused' ? status.refusals : warnings).push(map.reason);
    warnings.push(...(map?.warnings ?? []));
  }
  for (const day of days)
    warnings.push(...(day.integrity?.warnings ?? []).map((warning) => `${dayName(day)}: ${warning}`));
  if (foreignKeys.length > 0) {
    warnings.push(
      `The lake has files that are unreadable or not its own: ${listSome(foreignKeys)}. Local queries pass over them, but other tools may count them. Move them out of tables/.`,
    );
  }
  addRepeats(runs, days);
  warnOfCopies(runs, days);
  markUnpublished(runs, days, frozen);
  const uploaded =
    uploads &&
    (await compareWithUploads(status, { uploads, lake }, new Set(states.map(runName))).catch((error: unknown) => {
      if (!(error instanceof UserError)) throw error;
      return void warnings.push(error.message);
    }));
  const ofLogs = await readLogStatuses(lake, { days, failures: status.failures, frozenBefore, onDamage }, uploaded);
  status.logs = ofLogs.logs;
  status.refusals.push(...ofLogs.refusals);
  warnings.push(...ofLogs.warnings);
  if (damaged.length > 0) warnings.push(damageMessage(damaged.sort()));
  markFailed(runs, status.failures);
  runs.sort((a, b) => compareText(a.vehicle, b.vehicle) || compareText(a.run, b.run));
  return status;
}

function lostWorkWarnings(frozenDays: PublishedDay[]): string[] {
  const names = frozenDays
    .filter(
      ({ integrity, aggregate, faults }) =>
        aggregate?.isUncarried || (faults.length === 0 && !(integrity && aggregate)),
    )
    .map(dayName);
  if (names.length === 0) return [];
  return [
    `Frozen days have lost files in work/: ${listSome(names)}. Their tables stay, but cannot be mended or carried over to a later map, so track that such a map renames counts twice. Restore work/ from a backup, or lower frozenBefore if you still have their uploads.`,
  ];
}

function unseenRun({ vehicle, run }: RunId): RunStatus {
  return { vehicle, run, status: 'pending', revision: RESULTS_REVISION, warnings: [], days: [], repeats: [] };
}

/** Whether both stages have published a day with the present slice of a run. The first release noted no runs. */
function hasPublished(day: PublishedDay | undefined, { run, dataPrefix }: RunStatus): boolean {
  return [day?.integrity, day?.aggregate].every((state) => {
    if (!state?.runs) return state !== undefined && dataPrefix === undefined;
    return state.runs.some((slice) => slice.run === run && slice.track.startsWith(dataPrefix ?? ''));
  });
}

/** A run is done only once its rows are in the tables. */
function markUnpublished(runs: RunStatus[], days: PublishedDay[], frozen: Set<string>): void {
  const byName = new Map(days.map((day) => [dayName(day), day]));
  for (const run of runs) {
    const nameOf = (day: string): string => dayName({ ...run, day });
    run.isFrozen = run.days.length > 0 && run.days.every((day) => frozen.has(nameOf(day)));
    const open = run.days.filter((day) => {
      const published = byName.get(nameOf(day));
      // A frozen day keeps an earlier reading of a run.
      if (frozen.has(nameOf(day))) return published?.aggregate?.runs?.every((own) => own.run !== run.run);
      return !hasPublished(published, run);
    });
    if (run.status === 'done' && open.length > 0)
      Object.assign(run, { status: 'pending', reason: `not yet in the tables of ${open.join(', ')}` });
  }
}

/** A run has failed if its own job has, or if it is pending and a job that it waits for has. */
function markFailed(runs: RunStatus[], failures: Failure[]): void {
  const causes = new Map<string, string>();
  for (const { work, cause } of failures) {
    const jobs = work.stage === 'dispatch' ? work.keys.flatMap(jobsForKey) : work.stage === 'sweep' ? [] : [work];
    for (const job of jobs) causes.set(unitOf(job), cause);
    if (work.stage === 'map' && work.resume) causes.set(unitOf(work.resume), `maps/${work.version}/: ${cause}`);
  }
  for (const run of runs) {
    const { vehicle } = run;
    const ofDays = run.days.flatMap((day): Job[] => [
      { stage: 'integrity', vehicle, day },
      { stage: 'aggregate', vehicle, day },
    ]);
    const jobs: Job[] = [{ stage: 'preprocess', vehicle, run: run.run }, ...(run.status === 'pending' ? ofDays : [])];
    const reason = jobs.map((job) => causes.get(unitOf(job))).find(Boolean);
    if (reason) Object.assign(run, { status: 'failed', reason });
  }
}

function outOfDateDays(days: PublishedDay[], runs: RunStatus[]): OutOfDateDay[] {
  const runsByDay = new Map<string, RunStatus[]>();
  for (const run of runs) {
    for (const name of run.days.map((day) => dayName({ ...run, day })))
      runsByDay.set(name, [...(runsByDay.get(name) ?? []), run]);
  }
  return days.flatMap((published): OutOfDateDay[] => {
    const { vehicle, day, integrity, aggregate } = published;
    if (integrity && integrity.revision !== RESULTS_REVISION) return [{ vehicle, day, cause: 'upgrade' }];
    const expected = runsByDay.get(dayName(published)) ?? [];
    const isCurrent =
      integrity !== undefined &&
      aggregate?.integrityFingerprint === integrity.fingerprint &&
      expected.length === integrity.runs?.length &&
      expected.every((run) => run.status !== 'pending' && hasPublished(published, run));
    return isCurrent ? [] : [{ vehicle, day, cause: 'pending' }];
  });
}

async function compareWithUploads(
  { runs, warnings, refusals }: LakeStatus,
  stores: Stores,
  known: Set<string>,
): Promise<UploadFacts | undefined> {
  const objects = await stores.uploads.list('');
  const uploaded = groupRunFiles(objects);
  for (const [name, id] of uploaded) if (!known.has(name)) runs.push(unseenRun(id));
  warnings.push(...misplacedWarnings(objects));
  const settings = await settingsOfOwnUploads(stores, 'inspection').catch(refusalOf);
  if (settings instanceof InputError) return void refusals.unshift(settings.message);

  warnings.push(...vehicleNameWarnings(settings, [...new Set([...uploaded.values()].map(({ vehicle }) => vehicle))]));
  for (const run of runs) {
    if (run.status !== 'done' || run.isFrozen || run.revision !== RESULTS_REVISION) continue;
    const files = uploaded.get(runName(run))?.files ?? noRunFiles();
    const twice = Object.values(files).find((ofKind) => ofKind.length > 1);
    if (twice)
      run.warnings.push(
        `Only one of ${twice.map(({ key }) => key).join(' and ')} has been read. Delete or rename the other.`,
      );
    else if (run.fingerprint !== runFingerprint(filesFingerprint(files), settings, run.vehicle))
      run.warnings.push('Its files or settings have changed since it was processed.');
  }
  return { store: stores.uploads, objects, settings };
}
