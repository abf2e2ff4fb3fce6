import { splitIntoDays } from '../../base/operating-day.ts';
import { findRunFiles, type RunFiles } from '../../lake/find-uploads.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { deleteData, listData, listSlices, totalSize } from '../../lake/listing.ts';
import { type ObjectStore, writeJson } from '../../lake/object-store.ts';
import { readRunState, type RunState } from '../../lake/state.ts';
import { encodeFlags } from '../../model/checks.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import type { RunId } from '../../model/uploads.ts';
import { filesFingerprint, runFingerprint } from '../fingerprint.ts';
import { areAllFrozen } from '../frozen.ts';
import type { Stores } from '../inventory.ts';
import type { Job, JobOf, Outcome, StageContext } from '../jobs.ts';
import { MapIndex } from '../map-index.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import { frozenPartOf, noteFrozenDays } from './frozen-run.ts';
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
  const save = (state: RunState): Promise<void> => writeJson(lake, lakeKeys.runState(id), state);
  const sendDays = (days: string[]): Promise<void> =>
    context.send(days.map((day) => ({ stage: 'integrity', vehicle: id.vehicle, day })));

  const old = await readRunState(lake, id);
  const files = await findRunFiles(uploads, id);
  const inputs = { filesFingerprint: filesFingerprint(files), recordingVersion: files.recording.at(0)?.version };
  const fingerprint = runFingerprint(inputs.filesFingerprint, settings, id.vehicle);
  if (old && (await mustStay(lake, job, old, files, settings))) {
    if (!job.repairDays) await sendDays(old.days);
    return { result: 'unchanged' };
  }
  if (
    !job.force &&
    !job.repairDays &&
    old?.fingerprint === fingerprint &&
    (await stillHolds(context, id, old, settings))
  ) {
    await sendDays(old.days);
    return { result: 'unchanged' };
  }

  const { state, result, awaitedMap, isArchived } = await prepareRun(context, id, files, settings);
  if (awaitedMap !== undefined) {
    const repairs: Job[] = [{ stage: 'map', version: awaitedMap, resume: job }];
    return { result: 'waiting', reason: `maps/${awaitedMap}/ to be compiled`, repairs };
  }
  const earlierDays = union(old?.days ?? job.repairDays ?? (await findDays(lake, id)), job.repairDays ?? []);
  const spans = result ? splitIntoDays(result.placement.recording.epochUs, settings) : [];
  const ownDays = spans.map(({ day }) => day);
  const frozen = await frozenPartOf(lake, id, earlierDays, ownDays, settings);
  const openDays = ownDays.filter((day) => !frozen.days.includes(day));
  const days = union(state.held ? earlierDays : openDays, frozen.kept).sort();
  const touched = union(earlierDays, days);
  if (!state.held) {
    const leaves = touched.filter((day) => !days.includes(day));
    // If this worker dies in the next lines, the next one reads here which days it may have touched.
    if (touched.length > 0)
      await save({ ...id, status: 'pending', warnings: [], revision: RESULTS_REVISION, days: touched, leaves });
    const required = encodeFlags(vehicleSettings(settings, id.vehicle).requiredChecks);
    if (result && openDays.length > 0)
      Object.assign(state, await writeSlices(lake, id, result, spans, openDays, required));
    for (const day of leaves) await lake.delete(lakeKeys.slice({ ...id, day }));
    await deleteData(lake, lakeKeys.runData(id), [state.dataPrefix, ...frozen.dataPrefixes]);
  }
  // A held run or a frozen day cannot be repaired. The day would only ask again, without end.
  await sendDays(touched.filter((day) => !job.repairDays || !(state.held || frozen.days.includes(day))));
  if (days.length === 0 && Object.values(files).every((objects) => objects.length === 0)) {
    await lake.delete(lakeKeys.runState(id));
    return { result: old || touched.length > 0 ? 'removed' : 'unchanged' };
  }
  noteFrozenDays(state, frozen, days);
  await save({
    ...state,
    ...inputs,
    fingerprint: isArchived ? undefined : fingerprint,
    days,
    bytes: await storedBytes(lake, id, days),
  });
  return {
    result: state.status as Outcome['result'],
    reason: state.reason,
    samples: result?.placement.recording.length,
  };
}

/** Whether a published run is left as it is, although its uploads may be gone or its settings new. */
async function mustStay(
  lake: ObjectStore,
  job: JobOf<'preprocess'>,
  old: RunState,
  files: RunFiles,
  settings: Settings,
): Promise<boolean> {
  if (old.status !== 'done' || old.days.length === 0) return false;
  const version = files.recording.at(0)?.version;
  // An upgrade must not empty a lake whose uploads have expired. A deletion that sends its own event still counts.
  const lacksFile = version === undefined || (old.routeSource === 'given' && files.route.length === 0);
  if (job.isRoutine && old.revision !== RESULTS_REVISION && lacksFile) return true;
  // Another recording under the same name may be of other days.
  const isSameRide = version === undefined || version === old.recordingVersion;
  return isSameRide && areAllFrozen(lake, job.vehicle, union(old.days, old.frozenDays ?? []), settings);
}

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
