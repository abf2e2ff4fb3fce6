import { findRunFiles, type RunFiles } from '../../lake/find-uploads.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { deleteData, listData, listSlices, totalSize } from '../../lake/listing.ts';
import { type ObjectStore, writeJson } from '../../lake/object-store.ts';
import { readRunState, type RunState } from '../../lake/state.ts';
import type { Settings } from '../../model/settings.ts';
import type { RunId } from '../../model/uploads.ts';
import { filesFingerprint, runFingerprint } from '../fingerprint.ts';
import { areAllFrozen } from '../frozen.ts';
import type { Stores } from '../inventory.ts';
import type { Job, JobOf, Outcome, StageContext } from '../jobs.ts';
import { MapIndex } from '../map-index.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import { FrozenDays, noteLeftOut } from './frozen-run.ts';
import { type DayFacts, type DayPlan, mustRead, planDays, type RunFacts } from './plans.ts';
import { prepareRun } from './prepare-run.ts';
import { writeSlices } from './slices.ts';

/** Brings one run's slices up to date, and then sends an integrity job for each day that it is in or has left. */
export async function preprocessStage(
  context: StageContext,
  job: JobOf<'preprocess'>,
  settings: Settings,
): Promise<Outcome> {
  const { uploads, lake } = context;
  const id = { vehicle: job.vehicle, run: job.run };
  const isRepair = job.repairDays !== undefined;
  const save = (state: RunState): Promise<void> => writeJson(lake, lakeKeys.runState(id), state);
  const sendDays = (plan: DayPlan[]): Promise<void> =>
    context.send(
      plan.flatMap(({ day, isScored }) => (isScored ? { stage: 'integrity', vehicle: id.vehicle, day } : [])),
    );

  const old = await readRunState(lake, id);
  const files = await findRunFiles(uploads, id);
  const inputs = { filesFingerprint: filesFingerprint(files), recordingVersion: files.recording.at(0)?.version };
  const fingerprint = runFingerprint(inputs.filesFingerprint, settings, id.vehicle);
  if (old && !mustRead(await factsOf(context, job, old, files, fingerprint, settings))) {
    const unread = old.days.map((day): DayFacts => ({ day, hasSamples: false, state: 'open' }));
    await sendDays(planDays({ isHeld: true, isRepair }, unread));
    return { result: 'unchanged' };
  }

  const frozen = new FrozenDays(lake, id, settings, begunDays(old));
  const prepared = await prepareRun(context, id, files, settings, (epochUs) => frozen.split(epochUs));
  const { state, result, awaitedMap, isArchived, noLogWarning } = prepared;
  if (awaitedMap !== undefined) {
    const repairs: Job[] = [{ stage: 'map', version: awaitedMap, resume: job }];
    return { result: 'waiting', reason: `maps/${awaitedMap}/ to be compiled`, repairs };
  }
  const spans = result?.spans ?? [];
  const earlierDays = union(old?.days ?? job.repairDays ?? (await findDays(lake, id)), job.repairDays ?? []);
  const allDays = union(earlierDays, daysOf(spans)).sort();
  const facts = await frozen.factsOf(allDays, old?.status === 'pending' ? [] : (old?.days ?? []), spans);
  const plan = planDays({ isHeld: state.held ?? false, isRepair }, facts);
  const daysTo = (action: DayPlan['slice']): string[] => daysOf(plan.filter(({ slice }) => slice === action));
  const days = union(daysTo('write'), daysTo('keep')).sort();
  const leaves = union(old?.leaves ?? [], daysTo('delete')).filter((day) => !days.includes(day));
  const frozenDays = frozen.daysToWatch(facts);

  if (!state.held) {
    // If this worker dies in the next lines, the next one reads here which days it may have touched.
    const pending = { status: 'pending', days: union(days, daysTo('delete')), leaves, frozenDays } as const;
    if (pending.days.length > 0) await save({ ...id, ...pending, warnings: [], revision: RESULTS_REVISION });
    if (result && daysTo('write').length > 0)
      Object.assign(state, await writeSlices(lake, id, result, daysTo('write'), settings));
    for (const day of union(daysTo('delete'), daysTo('none'))) await lake.delete(lakeKeys.slice({ ...id, day }));
    await deleteData(lake, lakeKeys.runData(id), [state.dataPrefix, ...(await frozen.dataPrefixes(daysTo('keep')))]);
  }
  await sendDays(plan);
  if (days.length === 0 && Object.values(files).every((objects) => objects.length === 0)) {
    await lake.delete(lakeKeys.runState(id));
    return { result: old || plan.length > 0 ? 'removed' : 'unchanged' };
  }
  // A file that had points was a log, so its refusal stands.
  if (noLogWarning && plan.length === 0)
    Object.assign(state, { status: 'waiting', isNoLog: true, reason: noLogWarning });
  if (result) noteLeftOut(state, await frozen.daysLacking(facts, spans, result.placement.recording.epochUs), days);
  await save({
    ...state,
    ...inputs,
    fingerprint: isArchived ? undefined : fingerprint,
    days,
    leaves,
    frozenDays,
    bytes: await storedBytes(lake, id, days),
  });
  return {
    result: state.status as Outcome['result'],
    reason: state.reason,
    samples: result?.placement.recording.length,
  };
}

async function factsOf(
  stores: Stores,
  job: JobOf<'preprocess'>,
  old: RunState,
  files: RunFiles,
  fingerprint: string,
  settings: Settings,
): Promise<RunFacts> {
  const version = files.recording.at(0)?.version;
  const isAskedFor = job.force || job.repairDays !== undefined;
  return {
    isPublished: old.status === 'done' && old.days.length > 0,
    isFrozen: await areAllFrozen(stores.lake, job.vehicle, union(old.days, old.frozenDays ?? []), settings),
    isNewRide: version !== undefined && version !== old.recordingVersion,
    lacksFile: version === undefined || (old.routeSource === 'given' && files.route.length === 0),
    isUpgrade: job.isRoutine === true && old.revision !== RESULTS_REVISION,
    isCurrent: !isAskedFor && old.fingerprint === fingerprint && (await stillHolds(stores, job, old, settings)),
  };
}

/** The days that a worker of this release found open and began to change, before it died. */
function begunDays(old: RunState | undefined): string[] {
  const frozenDays = old?.status === 'pending' ? old.frozenDays : undefined;
  return old && frozenDays ? old.days.filter((day) => !frozenDays.includes(day)) : [];
}

const daysOf = (items: { day: string }[]): string[] => items.map(({ day }) => day);

const union = (a: string[], b: string[]): string[] => [...new Set([...a, ...b])];

/** Whether a run's map and its frozen days are the same as when its state was written, and its files in the lake are whole. */
async function stillHolds(stores: Stores, id: RunId, state: RunState, settings: Settings): Promise<boolean> {
  return (
    (await (await MapIndex.open(stores)).isCurrentFor(state, settings)) &&
    (await areAllFrozen(stores.lake, id.vehicle, state.frozenDays ?? [], settings)) &&
    state.bytes === (await storedBytes(stores.lake, id, state.days)) &&
    (await hasItsSlices(stores.lake, id, state))
  );
}

/** The size alone misses a slice that was lost between being written and being measured. */
async function hasItsSlices(
  lake: ObjectStore,
  id: RunId,
  { status, days, frozenDays = [] }: RunState,
): Promise<boolean> {
  const open = status === 'done' ? days.filter((day) => !frozenDays.includes(day)) : [];
  return (await Promise.all(open.map((day) => lake.head(lakeKeys.slice({ ...id, day }))))).every(Boolean);
}

async function storedBytes(lake: ObjectStore, id: RunId, days: string[]): Promise<number> {
  const slices = await Promise.all(days.map((day) => lake.head(lakeKeys.slice({ ...id, day }))));
  return totalSize([...slices, ...(await listData(lake, lakeKeys.runData(id)))]);
}

/** The days of a run that has no state. A new run has no data either, which spares looking through all slices. */
async function findDays(lake: ObjectStore, id: RunId): Promise<string[]> {
  if ((await listData(lake, lakeKeys.runData(id))).length === 0) return [];
  const slices = await listSlices(lake, lakeKeys.vehicleSlices(id.vehicle));
  return slices.filter(({ run }) => run === id.run).map(({ day }) => day);
}
