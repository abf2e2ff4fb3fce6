import { CHECKS, encodeFlags, STATUSES } from '../checks/checks.ts';
import { type Criteria, FLAG_COUNTS, judgeSamples } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { ThresholdEstimator, thresholdWarnings } from '../checks/thresholds.ts';
import { type Settings, vehicleSettings } from '../settings.ts';
import { lakeKeys } from '../storage/lake-layout.ts';
import { readJson, writeJson } from '../storage/object-store.ts';
import { batchOfRows, repeated, type RowBatch } from '../tables/arrow.ts';
import { TABLES } from '../tables/tables.ts';
import { DayTables } from './day-tables.ts';
import { fingerprintOf } from './fingerprint.ts';
import type { JobOf, Outcome, StageContext } from './jobs.ts';
import { listSlices, readParts, readSlices } from './slices.ts';
import type { DayState, Slice } from './state.ts';

/** A day up to this many samples stays in memory between the two passes. */
const KEPT_SAMPLES = 1 << 19;

/** Derives one day's thresholds and writes its points. */
export async function scoreDay(context: StageContext, job: JobOf<'integrity'>, settings: Settings): Promise<Outcome> {
  const outcome = await updatePoints(context, job, settings);
  // Also when nothing changed: the worker before may have died just here.
  await context.send([{ stage: 'aggregate', vehicle: job.vehicle, day: job.day }]);
  return outcome;
}

async function updatePoints({ lake }: StageContext, job: JobOf<'integrity'>, settings: Settings): Promise<Outcome> {
  const tables = new DayTables(lake, job, 'integrity');
  const objects = await listSlices(lake, job);
  if (objects.length === 0) {
    await tables.remove();
    await lake.delete(lakeKeys.dayState(job));
    return { result: 'removed' };
  }
  const { sigmaCaps, requiredChecks } = vehicleSettings(settings, job.vehicle);
  const slicesFingerprint = fingerprintOf(objects);
  const fingerprint = fingerprintOf(slicesFingerprint, sigmaCaps, requiredChecks);
  const old = await readJson<DayState>(lake, lakeKeys.dayState(job));
  if (old?.fingerprint === fingerprint && old.tablesFingerprint === (await tables.fingerprint()))
    return { result: 'unchanged' };

  const slices = await readSlices(lake, objects);
  const samples = slices.reduce((sum, slice) => sum + slice.samples, 0);
  const estimator = new ThresholdEstimator(sigmaCaps, samples);
  const kept = [];
  for await (const part of readParts(lake, slices)) {
    estimator.add(part.samples);
    if (samples <= KEPT_SAMPLES) kept.push(part);
  }
  const thresholds = estimator.finish();
  const criteria = { thresholds, requiredChecks };

  await tables.write('points', pointBatches(job.vehicle, kept.length > 0 ? kept : readParts(lake, slices), criteria));
  const rows = CHECKS.map(({ name }) => ({
    vehicle: job.vehicle,
    check_name: name,
    ...thresholds[name],
    cap: sigmaCaps[name],
  }));
  await tables.write('thresholds', batchOfRows(TABLES.thresholds.columns, rows));
  const tablesFingerprint = await tables.fingerprint();
  const state: DayState = {
    fingerprint,
    slicesFingerprint,
    tablesFingerprint,
    criteria,
    warnings: thresholdWarnings(thresholds),
  };
  await writeJson(lake, lakeKeys.dayState(job), state);
  return { result: 'done', samples };
}

type Part = { slice: Slice; samples: Samples };

async function* pointBatches(
  vehicle: string,
  parts: Part[] | AsyncIterable<Part>,
  criteria: Criteria,
): AsyncGenerator<RowBatch> {
  const required = encodeFlags(criteria.requiredChecks);
  for await (const { slice, samples } of parts) {
    const { length, latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, skipped } = samples;
    const { integrity, status } = judgeSamples(samples, criteria);
    yield {
      length,
      columns: {
        ...{ latitude, longitude, height, speed, roll, pitch, yaw, curvature, kilometrage, integrity, skipped },
        ...Object.fromEntries(CHECKS.map(({ name }) => [`${name}_error`, samples.errors[name]])),
        vehicle: repeated(vehicle, length),
        run_id: repeated(slice.run, length),
        recorded_at: samples.epochUs.map((epochUs) => Math.floor(epochUs / 1000)),
        epoch_us: samples.epochUs,
        edge_id: { values: slice.edgeIds, codes: samples.edge },
        edge_position: samples.edgePosition,
        along_edge: samples.alongEdge,
        track_latitude: samples.trackLatitude,
        track_longitude: samples.trackLongitude,
        flag_count: integrity.map((value) => FLAG_COUNTS[value]),
        status: { values: STATUSES, codes: status },
        running_backwards: samples.backwards,
        missing: samples.lacking.map((mask) => mask & required),
        balise_failed: samples.baliseFailed,
      },
    };
  }
}
