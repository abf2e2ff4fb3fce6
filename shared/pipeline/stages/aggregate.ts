import { lakeKeys } from '../../lake/layout.ts';
import { readManifest } from '../../lake/manifest.ts';
import { readAggregateState, readIntegrityState } from '../../lake/state.ts';
import type { Settings } from '../../model/settings.ts';
import { evaluateJobsUsing } from '../log-jobs.ts';
import { aggregateFingerprint } from '../fingerprint.ts';
import { isFrozen } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { DayTables } from './day-tables.ts';
import { planTables } from './plans.ts';
import { hasTraceOfPoints, publishedSlices, requireSlicesOfPublishedRuns } from '../published-runs.ts';
import { findSlices } from '../day-slices.ts';
import { SmallTables } from './small-tables.ts';

/** It will run again, and then send another job here. */
const WAITING: Outcome = { result: 'waiting', reason: 'the integrity stage' };

/** Bins one day into the small tables, with the thresholds that the integrity stage found. */
export async function aggregateStage(
  context: StageContext,
  job: JobOf<'aggregate'>,
  settings: Settings,
): Promise<Outcome> {
  const outcome = await updateSmallTables(context, job, settings);
  // Sent even if nothing changed, since an earlier worker may have died between writing the tables and sending these.
  if (outcome !== WAITING) await context.send(await evaluateJobsUsing(context.lake, job));
  return outcome;
}

async function updateSmallTables(context: StageContext, job: JobOf<'aggregate'>, settings: Settings): Promise<Outcome> {
  const { lake } = context;
  if ((await readManifest(lake, job, 'integrity'))?.changingTo) return WAITING;
  const tables = await DayTables.open(lake, job);
  const integrity = await readIntegrityState(lake, job);
  const old = await readAggregateState(lake, job);
  const { objects, fingerprint: slicesFingerprint } = await findSlices(lake, job);
  const frozen = await isFrozen(lake, job, settings);
  const hasRuns = integrity !== undefined || objects.length > 0;
  if (!frozen && hasRuns && integrity?.slicesFingerprint !== slicesFingerprint) return WAITING;

  const changingTo = tables.manifest?.changingTo;
  const isBehindThePoints = async (): Promise<boolean> => {
    if (!integrity) return !hasRuns && (old ?? changingTo) !== undefined && !(await hasTraceOfPoints(lake, job));
    // Format 1 noted neither the runs nor this fingerprint.
    const isBehind = changingTo || !old || (integrity.runs && old.integrityFingerprint !== integrity.fingerprint);
    return Boolean(isBehind) && (await publishedSlices(lake, job, integrity)) !== undefined;
  };
  const isUnfinished = frozen && (await isBehindThePoints());
  const isCurrent =
    integrity !== undefined && old?.fingerprint === aggregateFingerprint(integrity, settings) && tables.isSettled();
  const isWhole = ((frozen && !isUnfinished) || isCurrent) && (await tables.areWhole(old?.tableBytes));
  const plan = planTables({ isFrozen: frozen, isUnfinished, hasRuns, isCurrent, isWhole });

  if (plan === 'remove') {
    const published = changingTo ?? old?.runs?.map(({ run }) => run);
    if (!frozen) await requireSlicesOfPublishedRuns(context, job, objects, published);
    return { result: (await tables.remove(lakeKeys.aggregateState(job), old !== undefined)) ? 'removed' : 'unchanged' };
  }
  const small = integrity && (await SmallTables.open(context, { id: job, integrity, old, tables, frozen }, settings));
  const samples = plan === 'publish' ? await small?.publish() : undefined;
  if (samples !== undefined) return { result: 'done', samples };

  // The tables stay. That is also the end of a frozen day's change that cannot be finished, which keeps its mark.
  if (plan === 'publish') await tables.areWhole(old?.tableBytes);
  if (changingTo) return tables.outcome(false);
  const isMended = plan === 'mend' && (await small?.mend());
  const isCarried = await small?.carryOver();
  await tables.saveManifest();
  return tables.outcome(Boolean(isMended || isCarried));
}
