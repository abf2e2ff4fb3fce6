import { lakeKeys } from '../../lake/layout.ts';
import { readJson, writeJson } from '../../lake/object-store.ts';
import type { AggregateState, IntegrityState, Slice } from '../../lake/state.ts';
import { CellBins } from '../../method/availability/cells.ts';
import { MaskCounts } from '../../method/availability/mask-counts.ts';
import { SegmentBins } from '../../method/availability/segments.ts';
import { FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import { CHECKS, perCheck, STATUSES } from '../../model/checks.ts';
import { batchOfRows } from '../../model/row-batch.ts';
import type { Settings } from '../../model/settings.ts';
import { TABLES } from '../../model/tables.ts';
import { fingerprintOf } from '../fingerprint.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { DayTables } from './day-tables.ts';
import { DayParts, listSlices, readSlices, readTrack } from './slices.ts';

type Row = Parameters<typeof batchOfRows>[1][number];

/** Bins one day into the small tables, with the thresholds that the integrity stage found. */
export async function aggregateStage(
  { lake }: StageContext,
  job: JobOf<'aggregate'>,
  settings: Settings,
): Promise<Outcome> {
  const { vehicle } = job;
  const tables = new DayTables(lake, job, 'aggregate');
  const day = await readJson<IntegrityState>(lake, lakeKeys.integrityState(job));
  if (!day) {
    await tables.remove();
    await lake.delete(lakeKeys.aggregateState(job));
    return { result: 'removed' };
  }
  const fingerprint = fingerprintOf(day.fingerprint, settings.segmentLength, settings.h3Resolutions);
  const old = await readJson<AggregateState>(lake, lakeKeys.aggregateState(job));
  if (old?.fingerprint === fingerprint && old.tablesFingerprint === (await tables.fingerprint()))
    return { result: 'unchanged' };
  const objects = await listSlices(lake, job);
  // The slices have changed since the integrity stage ran. It will run again, and then send another job here.
  if (fingerprintOf(objects) !== day.slicesFingerprint) return { result: 'waiting', reason: 'the integrity stage' };

  const slices = await readSlices(lake, objects);
  const parts = new DayParts(lake, slices);
  const cells = new CellBins(settings.h3Resolutions);
  const segments = new SegmentBins(settings.segmentLength);
  const total = new MaskCounts();
  const runs: Row[] = [];
  for (const slice of slices) {
    const lines = await readTrack(lake, slice);
    const counts = new MaskCounts();
    let [endMetres, endedUs] = [0, 0];
    for await (const samples of parts.of(slice)) {
      const verdicts = judgeSamples(samples, day.criteria);
      cells.add(samples, verdicts);
      segments.add(slice, lines, samples, verdicts);
      counts.add(samples, verdicts);
      [endMetres, endedUs] = [samples.kilometrage[samples.length - 1], samples.epochUs[samples.length - 1]];
    }
    total.include(counts);
    runs.push({
      ...{ vehicle, run_id: slice.run, map_version: slice.mapVersion, route_source: slice.routeSource },
      started_at: Math.floor(slice.startedUs / 1000),
      ended_at: Math.floor(endedUs / 1000),
      distance: endMetres - slice.startMetres,
      ...counts.tally(),
      ...Object.fromEntries(CHECKS.map((check) => [`${check.name}_skipped`, counts.skipping(check)])),
    });
  }

  const flags = total.flags().map(({ integrity, status, points }) => ({
    vehicle,
    integrity,
    flag_count: FLAG_COUNTS[integrity],
    status: STATUSES[status],
    point_count: points,
  }));
  await tables.write('flags', batchOfRows(TABLES.flags.columns, flags));
  await tables.write('cells', cells.batch(vehicle));
  await tables.write('segments', segments.batch(vehicle));
  await tables.write('runs', batchOfRows(TABLES.runs.columns, runs));
  await tables.write(
    'balise_passages',
    batchOfRows(
      TABLES.balise_passages.columns,
      slices.flatMap((slice) => passageRows(vehicle, slice)),
    ),
  );
  const state: AggregateState = {
    fingerprint,
    nearFailedBalises: total.nearFailedBalises,
    tablesFingerprint: await tables.fingerprint(),
    counts: total.tally(),
    incomplete: perCheck((check) =>
      day.criteria.requiredChecks.includes(check.name) ? total.incompleteLacking(check) : 0,
    ),
  };
  await writeJson(lake, lakeKeys.aggregateState(job), state);
  return { result: 'done', samples: state.counts.point_count };
}

function passageRows(vehicle: string, { run, passages }: Slice): Row[] {
  return passages.map((passage) => ({
    vehicle,
    run_id: run,
    recorded_at: Math.floor(passage.epochUs / 1000),
    epoch_us: passage.epochUs,
    balise_id: passage.baliseId,
    edge_id: passage.edgeId,
    edge_position: passage.edgePosition,
    along_track_error: passage.error,
    outcome: passage.outcome,
  }));
}
