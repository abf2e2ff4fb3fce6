import { InputError, refusalOf } from '../base/errors.ts';
import { versionValidOn } from '../lake/find-uploads.ts';
import { dayName } from '../lake/layout.ts';
import { markLake } from '../lake/marker.ts';
import { readRunState } from '../lake/state.ts';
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
