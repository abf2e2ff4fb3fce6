import { InputError, refusalOf } from '../base/errors.ts';
import { lakeKeys, markLake } from '../lake/layout.ts';
import { readJson } from '../lake/object-store.ts';
import type { RunState } from '../lake/state.ts';
import { misplacedWarnings, SETTINGS_KEY } from '../model/uploads.ts';
import { allDayJobs, allMapJobs, allRunJobs, distinctJobs, jobsForKey, type Stores } from './inventory.ts';
import type { Job, StageContext } from './jobs.ts';
import { loadSettings } from './settings-file.ts';

/** Sends the jobs that changes to these uploads call for. */
export async function dispatch(
  context: StageContext,
  keys: string[],
): Promise<{ warnings: string[]; refusal?: string }> {
  await markLake(context.lake);
  const warnings = misplacedWarnings(keys.map((key) => ({ key })));
  let jobs: Job[] = keys.flatMap(jobsForKey);
  if (keys.includes(SETTINGS_KEY)) {
    const settings = await loadSettings(context.uploads).catch(refusalOf);
    if (settings instanceof InputError) return { warnings, refusal: settings.message };
    // Everything: while settings were refused, the jobs of every stage were dropped.
    jobs = jobs.concat(await allMapJobs(context), await allRunJobs(context), await allDayJobs(context));
  }
  await context.send(distinctJobs(jobs));
  return { warnings };
}

/** Jobs that redo every run with a sample in the span of days, changed or not. */
export async function reprocessJobs(stores: Stores, { from, to }: { from?: string; to?: string }): Promise<Job[]> {
  const jobs = await allMapJobs(stores);
  const isInSpan = (day: string): boolean => day >= (from ?? day) && day <= (to ?? day);
  for (const job of await allRunJobs(stores)) {
    const state = await readJson<RunState>(stores.lake, lakeKeys.runState(job));
    const days = state?.firstDay ? [state.firstDay, ...state.days] : [];
    if (days.length === 0 || days.some(isInSpan)) jobs.push({ ...job, force: true });
  }
  return jobs;
}
