import * as z from 'zod';
import { groupRunFiles } from '../../lake/find-uploads.ts';
import { logName, runName } from '../../lake/layout.ts';
import { listRuns, totalSize } from '../../lake/listing.ts';
import { readMemory } from '../../lake/marker.ts';
import { type ObjectStore, type StoredObject, writeJson } from '../../lake/object-store.ts';
import { readState } from '../../lake/work-files.ts';
import { LOGS_PREFIX } from '../../model/uploads.ts';
import { clearAttempts, noteAttempt } from '../../pipeline/attempts.ts';
import { allEvaluateJobs, allLogJobs } from '../../pipeline/log-jobs.ts';
import { reprocessJobs } from '../../pipeline/dispatch/dispatch.ts';
import { allDayJobs, allMapJobs, allRunJobs } from '../../pipeline/inventory.ts';
import { type Job, type StageContext, type StageName, unitOf } from '../../pipeline/jobs.ts';
import { type PublishedDay, readPublished } from '../../pipeline/published.ts';
import { foreseenRemovals, type Removal } from '../../pipeline/removals.ts';
import { lakeSettings, rememberUploads } from '../../pipeline/source.ts';
import { type JobReport, localContext } from './batch.ts';
import { FolderStore } from './folder-store.ts';
import { requireMounted, requireOwnLake, requireUploads } from './guards.ts';
import { withCleanup } from './interruption.ts';
import { lockLake } from './lock.ts';
import { JobPool } from './pool.ts';
import { UploadsFolder } from './uploads-folder.ts';

const SOURCE_KEY = 'work/source.json';

/** With some 50,000 new samples, other threads are started at once. */
const BYTES_BEFORE_THREADS = 5e6;

export interface LocalRunOptions {
  /** Redo the runs of these days even if nothing changed. */
  reprocess?: { from?: string; to?: string };
  /** For a dry run: an empty folder that takes all changes in the lake's place. */
  scratch?: string;
  /** The module that other threads run. Without it there is one thread. */
  workerFile?: URL;
  /** Sees the lake before anything changes, and what will go from it. It may stop the run by throwing. */
  onStart?(published: PublishedDay[], removals: Removal[]): Promise<void>;
  onProgress?(stage: StageName, done: number, total: number): void;
  onWait?(): void;
  /** It hears only this thread. */
  onRead?: StageContext['onRead'];
}

/** The uploads folder from which a local lake was last brought up to date. */
export async function uploadsFolderOf(
  lake: ObjectStore,
  onDamage?: (key: string) => void,
): Promise<string | undefined> {
  return (await readState(lake, SOURCE_KEY, z.object({ uploads: z.string() }), onDamage))?.uploads;
}

/** Brings a local lake up to date, and tells how each job went. */
export async function runLocally(
  uploadsFolder: string,
  lakeFolder: string,
  options: LocalRunOptions = {},
): Promise<JobReport[]> {
  const [uploads, lake] = [new UploadsFolder(uploadsFolder), new FolderStore(lakeFolder)];
  const folders = { uploads: uploads.root, lake: lake.root, scratch: options.scratch };
  const objects = await requireUploads(uploads);
  await requireOwnLake(lake, uploads);
  const release =
    options.scratch === undefined
      ? await lockLake(lake.root, () => options.onWait?.()).catch((error: unknown) =>
          Promise.reject(lake.writeFailure(error)),
        )
      : undefined;
  const context = { ...localContext(folders), onRead: options.onRead };
  const pool = new JobPool(folders, context, options.workerFile);
  const remove = (): void => {
    if (release) lake.clearStaging();
    release?.();
  };
  return withCleanup(
    async () => {
      const { days } = await readPublished(lake);
      const removals = foreseenRemovals(days, objects, await lakeSettings({ uploads, lake }));
      const logs = uploads.emptyLinks.size > 0 ? await allLogJobs({ uploads, lake }) : [];
      requireMounted(uploads, [
        ...removals.map(({ missing }) => missing),
        ...logs.map((id) => LOGS_PREFIX + logName(id)),
      ]);
      await options.onStart?.(days, removals);

      // What a killed run left may be the very thing that fills the disk.
      if (release) lake.clearStaging();
      await recallEarlierFreeze(context.lake);
      // Whoever names a folder means that one, so it needs no admission as a stack's bucket does.
      await rememberUploads(context);
      if ((await uploadsFolderOf(lake)) !== uploads.root)
        await writeJson(context.lake, SOURCE_KEY, { uploads: uploads.root });
      if ((await newRecordingBytes(objects, lake)) >= BYTES_BEFORE_THREADS) pool.startThreads();
      await clearAttempts(context.lake);
      const reports = await workUntilSettled(pool, context, options);
      await noteFailures(context.lake, reports);
      return reports;
    },
    { stop: () => pool.close(), remove },
  );
}

/** A lake of an earlier format knows what is frozen only through the uploads folder that it was made from. */
async function recallEarlierFreeze(lake: ObjectStore): Promise<void> {
  const folder = (await readMemory(lake)) ? undefined : await uploadsFolderOf(lake);
  if (folder !== undefined) await rememberUploads({ uploads: new FolderStore(folder), lake });
}

/** Goes through all stages, and again for as long as one asks for a repair that has not been tried. */
async function workUntilSettled(pool: JobPool, context: StageContext, options: LocalRunOptions): Promise<JobReport[]> {
  const reports: JobReport[] = [];
  const work = (stage: StageName, tasks: Job[][]): Promise<void> => {
    let done = 0;
    return pool.run(tasks, (more) => {
      reports.push(...more);
      options.onProgress?.(stage, ++done, tasks.length);
    });
  };
  const tried = new Set<string>();
  let extra = options.reprocess ? await reprocessJobs(context, options.reprocess) : [];
  do {
    await work('map', tasksOf(await allMapJobs(context), extra, 'map'));
    await work('preprocess', tasksOf(await allRunJobs(context), extra, 'preprocess'));
    // One thread does a day's integrity and aggregate stages, so that its samples are read once.
    const days = tasksOf(await allDayJobs(context), extra, 'integrity');
    await work(
      'integrity',
      days.map((jobs) => jobs.flatMap(withAggregateJob)),
    );
    await work('log', tasksOf(await allLogJobs(context), extra, 'log'));
    await work('evaluate', tasksOf(await allEvaluateJobs(context), extra, 'evaluate'));
    const repairs = reports
      .flatMap((report) => ('repairs' in report && report.repairs) || [])
      .flatMap((job) => (job.stage === 'map' && job.resume ? [{ ...job, resume: undefined }, job.resume] : job));
    const untried = new Map(repairs.map((job) => [JSON.stringify(job), job]));
    for (const text of tried) untried.delete(text);
    for (const text of untried.keys()) tried.add(text);
    extra = [...untried.values()];
  } while (extra.length > 0 && !reports.some(({ result }) => result === 'failed'));
  return reports;
}

const withAggregateJob = (job: Job): Job[] =>
  job.stage === 'integrity' ? [job, { ...job, stage: 'aggregate' }] : [job];

/** So that `status` can tell of them. On a full disk even that fails, and the run's own summary has to do. */
async function noteFailures(lake: ObjectStore, reports: JobReport[]): Promise<void> {
  for (const { job: work, result, reason: error } of reports) {
    if (result === 'failed')
      await noteAttempt(lake, { work, number: 1, isLast: true, deadline: 0, error }).catch(() => undefined);
  }
}

/** A task for each unit of work, since no two jobs of a unit may run at once. Extra jobs replace its usual one. */
function tasksOf(usual: Job[], extra: Job[], stage: StageName): Job[][] {
  const tasks = new Map<string, Job[]>();
  for (const job of extra) if (job.stage === stage) tasks.set(unitOf(job), [...(tasks.get(unitOf(job)) ?? []), job]);
  return [...tasks.values(), ...usual.filter((job) => !tasks.has(unitOf(job))).map((job) => [job])];
}

async function newRecordingBytes(uploaded: StoredObject[], lake: ObjectStore): Promise<number> {
  const known = new Set((await listRuns(lake)).map(runName));
  return totalSize(
    [...groupRunFiles(uploaded)].flatMap(([name, { files }]) => (known.has(name) ? [] : files.recording)),
  );
}
