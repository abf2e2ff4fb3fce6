import { unknownColumn } from '../../base/columns.ts';
import { lakeKeys } from '../../lake/layout.ts';
import { writeJson } from '../../lake/object-store.ts';
import { type IntegrityState, readIntegrityState, type Slice } from '../../lake/state.ts';
import { type Criteria, FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import type { Samples } from '../../method/checks/samples.ts';
import { ThresholdEstimator, thresholdWarnings } from '../../method/checks/thresholds.ts';
import { commonCorrection } from '../../method/refinement/lasting-correction.ts';
import { calibrationReason } from '../../method/refinement/reasons.ts';
import { CHECKS, encodeFlags, STATUSES } from '../../model/checks.ts';
import { batchOfRows, repeated, type RowBatch } from '../../model/row-batch.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { TABLES } from '../../model/tables.ts';
import { integrityFingerprint } from '../fingerprint.ts';
import { isFrozen } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { RESULTS_REVISION } from '../results-revision.ts';
import { DaySamples } from './day-samples.ts';
import { DayTables } from './day-tables.ts';
import { requireSlicesOfPublishedRuns } from './published-runs.ts';
import { findSlices } from './slices.ts';

/** Derives one day's thresholds and writes its points. */
export async function integrityStage(
  context: StageContext,
  job: JobOf<'integrity'>,
  settings: Settings,
): Promise<Outcome> {
  const outcome = await updatePoints(context, job, settings);
  // Sent even if nothing changed, since an earlier worker may have died between writing the tables and sending this.
  await context.send([{ stage: 'aggregate', vehicle: job.vehicle, day: job.day }]);
  return outcome;
}

async function updatePoints(context: StageContext, job: JobOf<'integrity'>, settings: Settings): Promise<Outcome> {
  const { lake } = context;
  if (await isFrozen(lake, job, settings)) return { result: 'unchanged' };
  const tables = new DayTables(lake, job, 'integrity');
  const { objects, fingerprint: slicesFingerprint } = await findSlices(lake, job);
  const { sigmaCaps, requiredChecks, alongTrackLimit } = vehicleSettings(settings, job.vehicle);
  const fingerprint = integrityFingerprint(slicesFingerprint, settings, job.vehicle);
  const old = await readIntegrityState(lake, job);
  if (old?.fingerprint === fingerprint && old.tablesFingerprint === (await tables.describe()).tablesFingerprint)
    return { result: 'unchanged' };

  await requireSlicesOfPublishedRuns(context, job, objects, old?.runs);
  if (objects.length === 0) {
    await tables.remove({ hasState: old !== undefined });
    await lake.delete(lakeKeys.integrityState(job));
    return { result: 'removed' };
  }

  const day = await DaySamples.open(lake, objects);
  const estimator = new ThresholdEstimator(sigmaCaps, day.count);
  for (const slice of day.slices) for await (const { samples } of day.of(slice)) estimator.add(samples);
  const thresholds = estimator.finish();
  const calibrationFault = calibrationFaultOf(day);
  const criteria = { thresholds, requiredChecks, alongTrackLimit, boundsWithheld: calibrationFault !== undefined };

  await tables.write('points', pointBatches(job.vehicle, day, criteria));
  const rows = CHECKS.map(({ name }) => ({
    vehicle: job.vehicle,
    check_name: name,
    ...thresholds[name],
    cap: sigmaCaps[name],
  }));
  await tables.write('thresholds', batchOfRows(TABLES.thresholds.columns, rows));
  const state: IntegrityState = {
    fingerprint,
    slicesFingerprint,
    ...(await tables.describe()),
    revision: Math.min(RESULTS_REVISION, ...day.slices.map(({ revision }) => revision)),
    runs: day.slices.map(({ run, track, mapVersion, calibration }) => ({ run, track, mapVersion, calibration })),
    repeats: day.repeats,
    criteria,
    warnings: [
      ...thresholdWarnings(thresholds),
      ...(calibrationFault ? [`No point has an along-track bound, since ${calibrationReason(calibrationFault)}`] : []),
    ],
  };
  await writeJson(lake, lakeKeys.integrityState(job), state);
  return { result: 'done', samples: day.count };
}

/** A run that repeats another is no second witness. */
function calibrationFaultOf({ slices, repeats }: DaySamples): string | undefined {
  return commonCorrection(
    slices.flatMap(({ run, lasting }) => (lasting && !repeats.some((repeat) => repeat.run === run) ? lasting : [])),
  );
}

async function* pointBatches(vehicle: string, day: DaySamples, criteria: Criteria): AsyncGenerator<RowBatch> {
  for (const slice of day.slices)
    for await (const { samples } of day.of(slice)) yield pointBatch(vehicle, slice, samples, criteria);
}

function pointBatch(vehicle: string, slice: Slice, samples: Samples, criteria: Criteria): RowBatch {
  const { length, latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, skipped } = samples;
  const { integrity, status, bound, boundFailed } = judgeSamples(samples, criteria);
  const unknown = unknownColumn(bound ? 0 : length);
  const derived = {
    recordedAt: new Float64Array(length),
    flagCount: new Float64Array(length),
    missing: new Float64Array(length),
  };
  derive(samples, integrity, encodeFlags(criteria.requiredChecks), derived);
  return {
    length,
    columns: {
      ...{ latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, integrity, skipped },
      ...Object.fromEntries(CHECKS.map(({ name }) => [`${name}_error`, samples.errors[name]])),
      vehicle: repeated(vehicle, length),
      run_id: repeated(slice.run, length),
      recorded_at: derived.recordedAt,
      epoch_us: samples.epochUs,
      edge_id: { values: slice.edgeIds, codes: samples.edge },
      edge_position: samples.edgePosition,
      along_edge: samples.alongEdge,
      track_latitude: samples.trackLatitude,
      track_longitude: samples.trackLongitude,
      flag_count: derived.flagCount,
      status: { values: STATUSES, codes: status },
      running_backwards: samples.backwards,
      missing: derived.missing,
      balise_failed: samples.baliseFailed,
      bound_failed: boundFailed ?? unknown,
      along_track_correction: samples.alongTrackCorrection ?? unknown,
      along_track_bound: bound ?? unknown,
    },
  };
}

function derive(
  { epochUs, lacking }: Samples,
  integrity: Uint8Array,
  required: number,
  { recordedAt, flagCount, missing }: Record<'recordedAt' | 'flagCount' | 'missing', Float64Array>,
): void {
  for (let i = 0; i < integrity.length; i++) {
    recordedAt[i] = Math.floor(epochUs[i] / 1000);
    flagCount[i] = FLAG_COUNTS[integrity[i]];
    missing[i] = lacking[i] & required;
  }
}
