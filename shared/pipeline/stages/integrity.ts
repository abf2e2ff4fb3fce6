import { calendarOf } from '../../base/operating-day.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { type ObjectStore, type StoredObject, writeJson } from '../../lake/object-store.ts';
import { type IntegrityState, readIntegrityState } from '../../lake/state.ts';
import { ignoreDamage } from '../../lake/work-files.ts';
import { ThresholdEstimator, thresholdWarnings } from '../../method/checks/thresholds.ts';
import { commonCorrection } from '../../method/refinement/lasting-correction.ts';
import { calibrationReason } from '../../method/refinement/reasons.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { integrityFingerprint } from '../fingerprint.ts';
import { isFrozen } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import { DaySamples } from './day-samples.ts';
import { DayTables, measureTable } from './day-tables.ts';
import { planTables } from './plans.ts';
import { pointBatches, thresholdBatch } from './point-rows.ts';
import { hasUnfinishedChange, publishedSlices, requireSlicesOfPublishedRuns } from '../published-runs.ts';
import { findSlices, readSlices } from '../day-slices.ts';

/** Derives one day's thresholds and writes its points. */
export async function integrityStage(
  context: StageContext,
  job: JobOf<'integrity'>,
  settings: Settings,
): Promise<Outcome> {
  const outcome = await updatePoints(context, job, settings);
  // Sent even if nothing changed, since an earlier worker may have died between writing the tables and sending this.
  await context.send([{ ...job, stage: 'aggregate' }]);
  return outcome;
}

async function updatePoints(context: StageContext, job: JobOf<'integrity'>, settings: Settings): Promise<Outcome> {
  const { lake } = context;
  const tables = await DayTables.open(lake, job);
  const old = await readIntegrityState(lake, job);
  const { objects, fingerprint: slicesFingerprint } = await findSlices(lake, job);
  const fingerprint = integrityFingerprint(slicesFingerprint, settings, job.vehicle);
  const changingTo = tables.manifest?.changingTo;
  const frozen = await isFrozen(lake, job, settings);
  const isCurrent = old?.fingerprint === fingerprint && tables.isSettled();
  const isUnfinished = frozen && !isCurrent && (await hasUnfinishedChange(lake, job, objects, old, changingTo));
  const stays = frozen && !isUnfinished;
  const points = stays && !tables.manifest && old ? await measurePublishedPoints(lake, job, old) : undefined;
  const isWhole = (stays || isCurrent) && (await tables.areWhole(old?.tableBytes, points));
  const plan = planTables({ isFrozen: frozen, isUnfinished, hasRuns: objects.length > 0, isCurrent, isWhole });

  // With no trace of its tables, this stage had removed them before the day was frozen. The next stage finishes that.
  const hasNoTrace =
    !old && !tables.manifest && tables.faults.filter(({ problem }) => problem === 'missing').length > 1;
  if (hasNoTrace) return { result: 'unchanged' };
  if (plan === 'keep' || plan === 'mend') {
    const isMended = plan === 'mend' && old && !changingTo && (await mend(lake, job, old, tables, settings));
    // A change that cannot be finished stays marked. Without a manifest, the present calendar is the best guess.
    if (!changingTo) await tables.saveManifest(tables.manifest ? undefined : calendarOf(settings));
    return tables.outcome(Boolean(isMended));
  }
  const published = changingTo ?? old?.runs?.map(({ run }) => run);
  await requireSlicesOfPublishedRuns(context, job, objects, published);
  if (plan === 'remove') {
    await tables.remove(lakeKeys.integrityState(job), old !== undefined);
    return { result: 'removed' };
  }
  return publish(lake, job, objects, tables, { fingerprint, slicesFingerprint }, settings);
}

async function publish(
  lake: ObjectStore,
  id: DayId,
  objects: StoredObject[],
  tables: DayTables,
  fingerprints: Pick<IntegrityState, 'fingerprint' | 'slicesFingerprint'>,
  settings: Settings,
): Promise<Outcome> {
  const { sigmaCaps, requiredChecks, refusedFixKinds, alongTrackLimit } = vehicleSettings(settings, id.vehicle);
  const day = await DaySamples.open(lake, await readSlices(lake, objects));
  const estimator = new ThresholdEstimator(sigmaCaps, day.count);
  for (const slice of day.slices) for await (const { samples } of day.of(slice)) estimator.add(samples);
  const thresholds = estimator.finish();
  const calibrationFault = calibrationFaultOf(day);
  const criteria = {
    thresholds,
    requiredChecks,
    refusedFixKinds,
    alongTrackLimit,
    boundsWithheld: calibrationFault !== undefined,
  };

  await tables.beginChange(day.slices.map(({ run }) => run));
  await tables.write('points', pointBatches(id.vehicle, day, criteria));
  await tables.write('thresholds', thresholdBatch(id.vehicle, criteria, sigmaCaps));
  const state: IntegrityState = {
    ...fingerprints,
    revision: Math.min(RESULTS_REVISION, ...day.slices.map(({ revision }) => revision)),
    runs: day.slices.map(({ run, track, mapVersion, calibration }) => ({ run, track, mapVersion, calibration })),
    repeats: day.repeats,
    skipsOverlaps: true,
    sigmaCaps,
    criteria,
    warnings: [
      ...thresholdWarnings(thresholds),
      ...(calibrationFault ? [`No point has an along-track bound, since ${calibrationReason(calibrationFault)}`] : []),
    ],
  };
  await writeJson(lake, lakeKeys.integrityState(id), state);
  await tables.saveManifest();
  return { result: 'done', samples: day.count };
}

/** Writes a frozen day's damaged tables again, by the criteria with which it was published. Tells whether it wrote any. */
async function mend(
  lake: ObjectStore,
  id: DayId,
  state: IntegrityState,
  tables: DayTables,
  settings: Settings,
): Promise<boolean> {
  const faults = tables.faults.length;
  const [lacksPoints, lacksThresholds] = [tables.isDamaged('points'), tables.isDamaged('thresholds')];
  const writePoints = async (): Promise<void> => {
    const day = await publishedSamples(lake, id, state);
    if (day) await tables.write('points', pointBatches(id.vehicle, day, state.criteria), state);
  };
  if (lacksPoints) await writePoints().catch(ignoreDamage);
  // Earlier formats did not note their caps. They fill one column, and change no verdict.
  const caps = state.sigmaCaps ?? vehicleSettings(settings, id.vehicle).sigmaCaps;
  if (lacksThresholds) await tables.write('thresholds', thresholdBatch(id.vehicle, state.criteria, caps));
  return tables.faults.length < faults;
}

/**
 * A file that gets its first checksum may be damaged already. From format 2 on, the slices tell its very bytes.
 * Undefined if they cannot.
 */
async function measurePublishedPoints(
  lake: ObjectStore,
  id: DayId,
  state: IntegrityState,
): Promise<{ size: number; checksum: number } | undefined> {
  const measurePoints = async (): ReturnType<typeof measurePublishedPoints> => {
    const day = await publishedSamples(lake, id, state);
    const isChecked = day?.slices.every(({ checksums }) => checksums !== undefined);
    return day && isChecked ? measureTable('points', pointBatches(id.vehicle, day, state.criteria), state) : undefined;
  };
  return measurePoints().catch(ignoreDamage);
}

async function publishedSamples(lake: ObjectStore, id: DayId, state: IntegrityState): Promise<DaySamples | undefined> {
  const slices = await publishedSlices(lake, id, state);
  return slices && DaySamples.open(lake, slices, state);
}

/** A run that repeats another is no second witness. */
function calibrationFaultOf({ slices, repeats }: DaySamples): string | undefined {
  return commonCorrection(
    slices.flatMap(({ run, lasting }) => (lasting && !repeats.some((repeat) => repeat.run === run) ? lasting : [])),
  );
}
