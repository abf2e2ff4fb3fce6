import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UserError } from '../../base/errors.ts';
import { LAKE_FOLDERS, listNames, markLake } from '../../lake/layout.ts';
import { type ObjectStore, readJson, type StoredObject, writeJson } from '../../lake/object-store.ts';
import { classifyUpload, misplacedWarnings } from '../../model/uploads.ts';
import { reprocessJobs } from '../../pipeline/dispatch.ts';
import { allDayJobs, allMapJobs, allRunJobs, distinctJobs, jobsForKey } from '../../pipeline/inventory.ts';
import type { Job, StageName } from '../../pipeline/jobs.ts';
import { loadSettings } from '../../pipeline/settings-file.ts';
import { type JobReport, localContext } from './batch.ts';
import { FolderStore } from './folder-store.ts';
import { lockLake } from './lock.ts';
import { JobPool } from './pool.ts';

const SOURCE_KEY = 'work/source.json';

/** With some 50,000 new samples, other threads are started at once. */
const BYTES_BEFORE_THREADS = 5e6;

export interface LocalRunOptions {
  /** Redo the runs of these days even if nothing changed. */
  reprocess?: { from?: string; to?: string };
  /** The module that other threads run. Without it there is one thread. */
  workerFile?: URL;
  onProgress?(stage: StageName, done: number, total: number): void;
  onWait?(): void;
}

/** The uploads folder from which a local lake was last brought up to date. */
export async function uploadsFolderOf(lake: ObjectStore): Promise<string | undefined> {
  return (await readJson<{ uploads: string }>(lake, SOURCE_KEY))?.uploads;
}

/** Brings a local lake up to date, and tells how each job went. */
export async function runLocally(
  uploadsFolder: string,
  lakeFolder: string,
  options: LocalRunOptions = {},
): Promise<JobReport[]> {
  const folders = { uploads: resolve(uploadsFolder), lake: resolve(lakeFolder) };
  if (folders.uploads === folders.lake) throw new UserError('The lake needs a folder of its own. Give another --lake.');
  const objects = await requireUploads(uploadsFolder);
  const release = await lockLake(folders.lake, () => options.onWait?.());
  const context = localContext(folders);
  const pool = new JobPool(folders, context, options.workerFile);
  try {
    await markLake(context.lake);
    new FolderStore(folders.lake).clearStaging();
    if ((await uploadsFolderOf(context.lake)) !== folders.uploads)
      await writeJson(context.lake, SOURCE_KEY, { uploads: folders.uploads });
    const forced = options.reprocess ? await reprocessJobs(context, options.reprocess) : [];
    if ((await newRecordingBytes(objects, context.lake)) >= BYTES_BEFORE_THREADS) pool.startThreads();
    const reports: JobReport[] = [];
    const work = (stage: StageName, tasks: Job[][]): Promise<void> => {
      let done = 0;
      return pool.run(tasks, (more) => {
        reports.push(...more);
        options.onProgress?.(stage, ++done, tasks.length);
      });
    };
    const withForced = (jobs: Job[], stage: StageName): Job[][] =>
      distinctJobs(jobs.concat(forced.filter((job) => job.stage === stage))).map((job) => [job]);

    await work('map', withForced(await allMapJobs(context), 'map'));
    // Without its map, a run would be checked against an older one.
    if (reports.some(({ result }) => result === 'failed')) return reports;
    await work('preprocess', withForced(await allRunJobs(context), 'preprocess'));
    // One thread does a day's integrity and aggregate stages, so that its samples are read once.
    const days = (await allDayJobs(context)).map((job): Job[] => [job, { ...job, stage: 'aggregate' }]);
    await work('integrity', days);
    return reports;
  } finally {
    await pool.close();
    release();
  }
}

/** A wrong path must not empty the lake, and refused settings must leave it as it is. */
async function requireUploads(folder: string): Promise<StoredObject[]> {
  if (!existsSync(folder))
    throw new UserError(`The uploads folder ${folder} does not exist. Check the path; the lake is untouched.`);
  const uploads = new FolderStore(folder);
  const objects = await uploads.list('');
  if (!objects.some(({ key }) => jobsForKey(key).length > 0)) {
    const layout = 'maps/<YYYY-MM-DD>/, recordings/<vehicle>/ and routes/<vehicle>/';
    throw new UserError(
      [
        `The uploads folder ${folder} has no files in ${layout}. Check the path; the lake is untouched.`,
        ...misplacedWarnings(objects).slice(0, 5),
      ].join('\n'),
    );
  }
  await loadSettings(uploads);
  return objects;
}

async function newRecordingBytes(uploaded: StoredObject[], lake: ObjectStore): Promise<number> {
  const known = new Set((await listNames(lake, LAKE_FOLDERS.runStates)).map((names) => names.join('/')));
  return uploaded.reduce((bytes, { key, size }) => {
    const upload = classifyUpload(key);
    return upload.kind === 'recording' && !known.has(`${upload.vehicle}/${upload.run}`) ? bytes + size : bytes;
  }, 0);
}
