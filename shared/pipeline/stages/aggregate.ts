import { lakeKeys } from '../../lake/layout.ts';
import { writeJson } from '../../lake/object-store.ts';
import { type AggregateState, readAggregateState, readIntegrityState, type Slice } from '../../lake/state.ts';
import { carryOver } from '../../method/availability/carry.ts';
import { CellBins } from '../../method/availability/cells.ts';
import { MaskCounts } from '../../method/availability/mask-counts.ts';
import { SegmentBins } from '../../method/availability/segments.ts';
import type { CheckedPassage } from '../../method/checks/balises.ts';
import { FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import { CHECKS, perCheck, STATUSES } from '../../model/checks.ts';
import { batchOfRows } from '../../model/row-batch.ts';
import { type Settings, vehicleSettings } from '../../model/settings.ts';
import { type TableName, TABLES } from '../../model/tables.ts';
import { fingerprintOf } from '../fingerprint.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { DaySamples } from './day-samples.ts';
import { DayTables } from './day-tables.ts';
import { LaterMaps } from './later-maps.ts';
import { requireSlicesOfPublishedRuns } from './published-runs.ts';
import { findSlices, readCourses } from './slices.ts';

type Row = Parameters<typeof batchOfRows>[1][number];

/** Bins one day into the small tables, with the thresholds that the integrity stage found. */
export async function aggregateStage(
  context: StageContext,
  job: JobOf<'aggregate'>,
  settings: Settings,
): Promise<Outcome> {
  const { lake } = context;
  const { vehicle } = job;
  const tables = new DayTables(lake, job, 'aggregate');
  const integrity = await readIntegrityState(lake, job);
  const old = await readAggregateState(lake, job);
  const { objects, fingerprint: slicesFingerprint } = await findSlices(lake, job);
  if (!integrity && objects.length === 0) {
    await requireSlicesOfPublishedRuns(context, job, objects, old?.runs);
    await tables.remove({ hasState: old !== undefined });
    await lake.delete(lakeKeys.aggregateState(job));
    return { result: 'removed' };
  }
  // The slices have changed since the integrity stage ran. It will run again, and then send another job here.
  if (integrity?.slicesFingerprint !== slicesFingerprint) return { result: 'waiting', reason: 'the integrity stage' };

  const maps = await LaterMaps.open(lake, integrity.runs?.map(({ mapVersion }) => mapVersion) ?? []);
  const { segmentLength, h3Resolutions } = settings;
  const fingerprint = fingerprintOf(integrity.fingerprint, segmentLength, h3Resolutions, maps.fingerprints);
  if (old?.fingerprint === fingerprint && old.tablesFingerprint === (await tables.describe()).tablesFingerprint)
    return { result: 'unchanged' };

  const day = await DaySamples.open(lake, objects);
  const cells = new CellBins(h3Resolutions);
  const [segments, carried] = [new SegmentBins(segmentLength), new SegmentBins(segmentLength)];
  const total = new MaskCounts();
  const rows: Row[] = [];
  const runs: AggregateState['runs'] = [];
  for (const slice of day.slices) {
    const courses = await readCourses(lake, slice);
    const successions = await maps.successionsOf(slice, courses);
    courses.forEach((course, i) => (course.label = successions[i] ? 1 : 0));
    const model = { ...settings, ...vehicleSettings(settings, vehicle), ...slice.calibration, ...integrity.criteria };
    for (const bins of [segments, carried]) bins.startRun();
    const counts = new MaskCounts();
    let [distance, startedUs, endedUs] = [0, Infinity, 0];
    for await (const { samples, metres } of day.of(slice)) {
      const verdicts = judgeSamples(samples, integrity.criteria);
      cells.add(samples, verdicts);
      segments.add(courses, { ...samples, ...verdicts });
      if (successions.some(Boolean)) {
        const onLaterMaps = carryOver(samples, verdicts, successions, model);
        carried.add(onLaterMaps.courses, onLaterMaps.points);
      }
      counts.add(samples, verdicts);
      distance += metres;
      [startedUs, endedUs] = [Math.min(startedUs, samples.epochUs[0]), samples.epochUs[samples.length - 1]];
    }
    total.include(counts);
    const points = counts.tally().point_count;
    runs.push({ run: slice.run, track: slice.track, points });
    // A run that only repeats others has no row.
    if (points > 0) rows.push({ distance, ...runRow(slice, counts, startedUs, endedUs) });
  }

  const writeRows = (table: TableName, some: Row[]): Promise<void> =>
    tables.write(
      table,
      batchOfRows(
        TABLES[table].columns,
        some.map((row) => ({ vehicle, ...row })),
      ),
    );
  await writeRows('flags', total.flags().map(flagRow));
  await tables.write('cells', cells.batch(vehicle));
  await tables.write('carried_segments', carried.batch(vehicle, 'last_map_version'));
  await tables.write('segments', segments.batch(vehicle, 'superseded'));
  await writeRows('runs', rows);
  await writeRows('balise_passages', day.passages().map(passageRow));
  const state: AggregateState = {
    fingerprint,
    integrityFingerprint: integrity.fingerprint,
    ...(await tables.describe()),
    runs,
    nearFailedBalises: total.nearFailedBalises,
    counts: total.tally(),
    incomplete: perCheck((check) =>
      integrity.criteria.requiredChecks.includes(check.name) ? total.incompleteLacking(check) : 0,
    ),
  };
  await writeJson(lake, lakeKeys.aggregateState(job), state);
  return { result: 'done', samples: state.counts.point_count };
}

function runRow(slice: Slice, counts: MaskCounts, startedUs: number, endedUs: number): Row {
  return {
    ...{ run_id: slice.run, map_version: slice.mapVersion, route_source: slice.routeSource },
    started_at: Math.floor(startedUs / 1000),
    ended_at: Math.floor(endedUs / 1000),
    ...counts.tally(),
    ...Object.fromEntries(CHECKS.map((check) => [`${check.name}_skipped`, counts.skipping(check)])),
  };
}

function flagRow({ integrity, status, points }: ReturnType<MaskCounts['flags']>[number]): Row {
  return { integrity, flag_count: FLAG_COUNTS[integrity], status: STATUSES[status], point_count: points };
}

function passageRow({ run, passage }: { run: string; passage: CheckedPassage }): Row {
  return {
    run_id: run,
    recorded_at: Math.floor(passage.epochUs / 1000),
    epoch_us: passage.epochUs,
    balise_id: passage.baliseId,
    edge_id: passage.edgeId,
    edge_position: passage.edgePosition,
    along_track_error: passage.error,
    outcome: passage.outcome,
  };
}
