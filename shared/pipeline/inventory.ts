import { groupMapFiles, groupRunFiles } from '../lake/find-uploads.ts';
import { runName } from '../lake/layout.ts';
import { listDaysWithState, listMapVersions, listRuns, listSlices, listTables } from '../lake/listing.ts';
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

export async function allMapJobs({ uploads, lake }: Stores): Promise<JobOf<'map'>[]> {
  const versions = new Set([...groupMapFiles(await uploads.list('maps/')).keys(), ...(await listMapVersions(lake))]);
  return [...versions].map((version) => ({ stage: 'map', version }));
}

export async function allRunJobs({ uploads, lake }: Stores): Promise<JobOf<'preprocess'>[]> {
  const known = await listRuns(lake);
  const jobs = new Map<string, JobOf<'preprocess'>>();
  for (const { vehicle, run } of [...groupRunFiles(await uploads.list('')).values(), ...known])
    jobs.set(runName({ vehicle, run }), { stage: 'preprocess', vehicle, run });
  const withState = new Set(known.map(runName));
  for (const { vehicle, run, day } of await listSlices(lake)) {
    const name = runName({ vehicle, run });
    if (!withState.has(name))
      jobs.set(name, { stage: 'preprocess', vehicle, run, repairDays: [...(jobs.get(name)?.repairDays ?? []), day] });
  }
  return [...jobs.values()];
}

export async function allDayJobs({ lake }: Pick<Stores, 'lake'>): Promise<JobOf<'integrity'>[]> {
  const days = [...(await listSlices(lake)), ...(await listDaysWithState(lake)), ...(await listTables(lake)).files];
  return distinctJobs(days.map(({ vehicle, day }) => ({ stage: 'integrity' as const, vehicle, day })));
}
