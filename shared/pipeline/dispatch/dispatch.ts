import { InputError } from '../../base/errors.ts';
import { isInPeriod } from '../../base/operating-day.ts';
import { versionValidOn } from '../../lake/find-uploads.ts';
import { readLogState } from '../../lake/logs.ts';
import { readRunState } from '../../lake/state.ts';
import { classifyUpload, misplacedWarnings, SETTINGS_KEY } from '../../model/uploads.ts';
import { catchUp, hasMissedWork, noteMissedWork, settingsForWork } from '../blocked.ts';
import { allEvaluateJobs, allLogJobs, evaluateJobsAround, logJobsForKey } from '../log-jobs.ts';
import { allDayJobs, allMapJobs, allRunJobs, distinctJobs, jobsForKey, type Stores } from '../inventory.ts';
import type { Change, Job, StageContext, Sweep } from '../jobs.ts';
import { type Admission, admitUploads } from '../source.ts';
import { sweep } from './sweep.ts';

/** Dispatchers work side by side, so one may write what it read too long ago. It looks again, at most so often. */
const MOST_LOOKS = 4;

/** Brings the lake's memory of its uploads up to date. Uploads that are new to it have sent it no events. */
async function updateMemory(stores: Stores, admission: Admission): Promise<void> {
  for (let look = 1; look <= MOST_LOOKS; look++)
    if (!(await admitUploads(stores, admission, () => noteMissedWork(stores.lake)))) return;
}

/** Sends the jobs that changes to these uploads call for. */
export async function dispatch(
  context: StageContext,
  { keys, acceptedBucket }: Omit<Change, 'stage'>,
): Promise<{ warnings: string[]; refusal?: InputError }> {
  const isAccepted = acceptedBucket !== undefined && acceptedBucket === context.uploads.bucket;
  await updateMemory(context, { occasion: 'event', isAccepted });
  const warnings = misplacedWarnings(keys.map((key) => ({ key })));
  await context.send(distinctJobs([...keys.flatMap(jobsForKey), ...keys.flatMap(logJobsForKey)]));
  if (keys.some((key) => classifyUpload(key).kind === 'areas')) await context.send([{ stage: 'sweep' }]);
  if (keys.includes(SETTINGS_KEY)) return { warnings, refusal: await catchUp(context) };
  // This upload may be the last that was missing. If work is still blocked, its own job says so.
  if (await hasMissedWork(context.lake)) await catchUp(context);
  return { warnings };
}

/** A new release may give other results, and an adopted bucket may hold what nothing has seen. Returns any refusal. */
export async function dispatchDeployment(context: StageContext, isNew: boolean): Promise<InputError | undefined> {
  await updateMemory(context, { occasion: 'inspection' });
  return catchUp(context, { isThorough: isNew, findsNew: true });
}

/** Does one part of a sweep. Returns the refusal that stops it, if there is one. */
export async function dispatchSweep(context: StageContext, message: Sweep): Promise<InputError | undefined> {
  const settings = await settingsForWork(context);
  if (settings instanceof InputError) return settings;
  await sweep(context, message, settings);
  return undefined;
}

/** Jobs that redo every run with a sample in the span of days, and its map, changed or not. Tables that stay are read through. */
export async function reprocessJobs(stores: Stores, period: { from?: string; to?: string }): Promise<Job[]> {
  const isInSpan = (day: string): boolean => isInPeriod(day, period);
  const runs: Job[] = [];
  const firstDays = new Set<string>();
  for (const job of await allRunJobs(stores)) {
    const state = await readRunState(stores.lake, job);
    const days = state?.firstDay ? [state.firstDay, ...state.days] : [];
    if (days.length > 0 && !days.some(isInSpan)) continue;
    runs.push({ ...job, force: true });
    if (state?.firstDay) firstDays.add(state.firstDay);
  }
  const maps = await allMapJobs(stores);
  const versions = maps.map(({ version }) => version);
  const used = new Set([...firstDays].map((day) => versionValidOn(day, versions)));
  const days = (await allDayJobs(stores)).filter(({ day }) => isInSpan(day)).map((job) => ({ ...job, force: true }));
  return [
    ...maps.map((job) => ({ ...job, force: used.has(job.version) })),
    ...runs,
    ...days,
    ...(await reprocessLogJobs(stores, isInSpan)),
  ];
}

async function reprocessLogJobs(stores: Stores, isInSpan: (day: string) => boolean): Promise<Job[]> {
  const jobs: Job[] = [];
  for (const job of await allLogJobs(stores)) {
    const { days = [] } = (await readLogState(stores.lake, job)) ?? {};
    const around = days.flatMap((day) => evaluateJobsAround({ vehicle: job.vehicle, day }));
    if (days.length === 0 || around.some(({ day }) => isInSpan(day))) jobs.push(job);
  }
  jobs.push(...(await allEvaluateJobs(stores)).filter(({ day }) => isInSpan(day)));
  return jobs.map((job) => ({ ...job, force: true }));
}
