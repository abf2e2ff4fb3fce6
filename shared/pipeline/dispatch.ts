import { InputError } from '../base/errors.ts';
import { versionValidOn } from '../lake/find-uploads.ts';
import { dayName } from '../lake/layout.ts';
import { markLake } from '../lake/marker.ts';
import { readRunState } from '../lake/state.ts';
import { misplacedWarnings, SETTINGS_KEY } from '../model/uploads.ts';
import { catchUp, settingsForWork } from './blocked.ts';
import { allDayJobs, allMapJobs, allRunJobs, distinctJobs, jobsForKey, type Stores } from './inventory.ts';
import type { Job, StageContext, Sweep } from './jobs.ts';
import { sweep } from './sweep.ts';

/** Sends the jobs that changes to these uploads call for. */
export async function dispatch(
  context: StageContext,
  keys: string[],
): Promise<{ warnings: string[]; refusal?: string }> {
  await markLake(context.lake);
  const warnings = misplacedWarnings(keys.map((key) => ({ key })));
  await context.send(distinctJobs(keys.flatMap(jobsForKey)));
  const refusal = keys.includes(SETTINGS_KEY) ? await catchUp(context) : undefined;
  return { warnings, refusal: refusal?.message };
}

/** Does one part of a sweep. Returns the refusal of the settings, if that stops it. */
export async function dispatchSweep(context: StageContext, message: Sweep): Promise<string | undefined> {
  const settings = await settingsForWork(context);
  if (settings instanceof InputError) return settings.message;
  await sweep(context, message, settings);
  return undefined;
}

/** Jobs that redo every run with a sample in the span of days, and its map, changed or not. */
export async function reprocessJobs(stores: Stores, { from, to }: { from?: string; to?: string }): Promise<Job[]> {
  const isInSpan = (day: string): boolean => day >= (from ?? day) && day <= (to ?? day);
  const runs: Job[] = [];
  const [firstDays, runDays] = [new Set<string>(), new Set<string>()];
  for (const job of await allRunJobs(stores)) {
    const state = await readRunState(stores.lake, job);
    const days = state?.firstDay ? [state.firstDay, ...state.days] : [];
    if (days.length > 0 && !days.some(isInSpan)) continue;
    runs.push({ ...job, force: true });
    if (state?.firstDay) firstDays.add(state.firstDay);
    for (const day of state?.days ?? []) runDays.add(dayName({ vehicle: job.vehicle, day }));
  }
  const maps = await allMapJobs(stores);
  const versions = maps.map(({ version }) => version);
  const used = new Set([...firstDays].map((day) => versionValidOn(day, versions)));
  // No run leads to a day whose runs have gone together with their states.
  const days = (await allDayJobs(stores)).filter((job) => isInSpan(job.day) && !runDays.has(dayName(job)));
  return [...maps.map((job) => ({ ...job, force: used.has(job.version) })), ...runs, ...days];
}
