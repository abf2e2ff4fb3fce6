import { isDay } from '../base/operating-day.ts';
import { LAKE_FOLDERS, listNames } from '../lake/layout.ts';
import { classifyUpload } from '../model/uploads.ts';
import { type Job, type JobOf, type StageContext, unitOf } from './jobs.ts';

export type Stores = Pick<StageContext, 'uploads' | 'lake'>;

export function distinctJobs<T extends Job>(jobs: T[]): T[] {
  return [...new Map(jobs.map((job) => [unitOf(job), job])).values()];
}

/** The job that a map's or a run's file calls for. */
export function jobsForKey(key: string): JobOf<'map' | 'preprocess'>[] {
  const upload = classifyUpload(key);
  if (upload.kind === 'map') return [{ stage: 'map', version: upload.version }];
  return 'run' in upload ? [{ stage: 'preprocess', vehicle: upload.vehicle, run: upload.run }] : [];
}

// Each list holds what is uploaded and what the lake still has, since the latter may have to go.

export async function allMapJobs({ uploads, lake }: Stores): Promise<Job[]> {
  const uploaded = (await uploads.list('maps/')).flatMap(({ key }) => jobsForKey(key));
  const known = await listNames(lake, LAKE_FOLDERS.mapStates);
  return distinctJobs([...uploaded, ...known.map(([version]): Job => ({ stage: 'map', version }))]);
}

export async function allRunJobs({ uploads, lake }: Stores): Promise<JobOf<'preprocess'>[]> {
  const uploaded = (await uploads.list(''))
    .flatMap(({ key }) => jobsForKey(key))
    .filter((job) => job.stage === 'preprocess');
  const known = await listNames(lake, LAKE_FOLDERS.runStates);
  return distinctJobs([
    ...uploaded,
    ...known.map(([vehicle, run]) => ({ stage: 'preprocess' as const, vehicle, run })),
  ]);
}

export async function allDayJobs({ lake }: Stores): Promise<JobOf<'integrity'>[]> {
  const days: string[][] = [];
  for (const folder of [LAKE_FOLDERS.slices, LAKE_FOLDERS.integrityStates, LAKE_FOLDERS.aggregateStates]) {
    for (const names of await listNames(lake, folder)) days.push(names);
  }
  for (const { key } of await lake.list(LAKE_FOLDERS.tables)) {
    const [, day = '', vehicle] = /operating_day=([^/]+)\/([^./][^/]*)\.parquet$/.exec(key) ?? [];
    if (isDay(day)) days.push([decodeURIComponent(vehicle), day]);
  }
  return distinctJobs(days.map(([vehicle, day]) => ({ stage: 'integrity' as const, vehicle, day })));
}
