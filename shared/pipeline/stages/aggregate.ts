import { settleAll } from '../../base/promises.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { type ObjectStore, writeJson } from '../../lake/object-store.ts';
import {
  type AggregateState,
  type IntegrityState,
  readAggregateState,
  readIntegrityState,
  type Slice,
} from '../../lake/state.ts';
import { CellBins } from '../../method/availability/cells.ts';
import { MaskCounts } from '../../method/availability/mask-counts.ts';
import type { CheckedPassage } from '../../method/checks/balises.ts';
import { FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import { CHECKS, perCheck, STATUSES } from '../../model/checks.ts';
import { batchOfRows } from '../../model/row-batch.ts';
import type { Settings } from '../../model/settings.ts';
import { type TableName, TABLES } from '../../model/tables.ts';
import { aggregateFingerprint } from '../fingerprint.ts';
import { isFrozen } from '../frozen.ts';
import type { JobOf, Outcome, StageContext } from '../jobs.ts';
import { MapIndex } from '../map-index.ts';
import { DaySamples } from './day-samples.ts';
import { carryDayOver, DaySegments, drivenCourses } from './day-segments.ts';
import { DayTables } from './day-tables.ts';
import { LaterMaps } from './later-maps.ts';
import { requireSlicesOfPublishedRuns } from './published-runs.ts';
import { findSlices } from './slices.ts';

type Row = Parameters<typeof batchOfRows>[1][number];

/** Bins one day into the small tables, with the thresholds that the integrity stage found. */
export async function aggregateStage(
  context: StageContext,
  job: JobOf<'aggregate'>,
  settings: Settings,
): Promise<Outcome> {
  const { lake } = context;
  const tables = new DayTables(lake, job, 'aggregate');
  const save = async (state: Omit<AggregateState, 'tablesFingerprint'>): Promise<void> =>
    writeJson(lake, lakeKeys.aggregateState(job), { ...state, ...(await tables.describe()) });
  const integrity = await readIntegrityState(lake, job);
  const old = await readAggregateState(lake, job);
  const { objects, fingerprint: slicesFingerprint } = await findSlices(lake, job);
  const frozen = await isFrozen(lake, job, settings);
  if (frozen && !(integrity && old)) return { result: 'unchanged' };
  if (!integrity && objects.length === 0) {
    await requireSlicesOfPublishedRuns(context, job, objects, old?.runs);
    const hadTables = await tables.remove({ hasState: old !== undefined });
    await lake.delete(lakeKeys.aggregateState(job));
    return { result: hadTables || old ? 'removed' : 'unchanged' };
  }
  // The slices have changed since the integrity stage ran. It will run again, and then send another job here.
  if (!integrity || (!frozen && integrity.slicesFingerprint !== slicesFingerprint))
    return { result: 'waiting', reason: 'the integrity stage' };

  const maps = new LaterMaps(lake, await (await MapIndex.open(context)).since(integrity));
  const laterMaps = maps.fingerprints;
  const fingerprint = aggregateFingerprint(integrity, settings);
  if (
    old &&
    (frozen ||
      (old.fingerprint === fingerprint && old.tablesFingerprint === (await tables.describe()).tablesFingerprint))
  ) {
    if (old.laterMaps.join() === laterMaps.join()) return { result: 'unchanged' };
    const isRewritten = await carryDayOver(lake, job, { integrity, aggregate: old }, maps, settings);
    await save({ ...old, laterMaps });
    return { result: isRewritten ? 'done' : 'unchanged' };
  }

  const totals = await binDay(lake, job, await DaySamples.open(lake, objects), integrity, maps, settings);
  const { segmentLength } = settings;
  await save({ fingerprint, integrityFingerprint: integrity.fingerprint, segmentLength, laterMaps, ...totals });
  return { result: 'done', samples: totals.counts.point_count };
}

async function binDay(
  lake: ObjectStore,
  id: DayId,
  day: DaySamples,
  integrity: IntegrityState,
  maps: LaterMaps,
  settings: Settings,
): Promise<Pick<AggregateState, 'runs' | 'counts' | 'incomplete' | 'nearFailedBalises' | 'failedBounds'>> {
  const { vehicle } = id;
  const cells = new CellBins(settings.h3Resolutions);
  const segments = new DaySegments(settings.segmentLength, integrity.criteria, settings);
  const total = new MaskCounts();
  const rows: Row[] = [];
  const runs: AggregateState['runs'] = [];
  for (const slice of day.slices) {
    const addToSegments = segments.startRun(vehicle, slice, await drivenCourses(lake, slice, maps));
    const counts = new MaskCounts();
    let [distance, startedUs, endedUs] = [0, Infinity, 0];
    for await (const { samples, metres } of day.of(slice)) {
      const verdicts = judgeSamples(samples, integrity.criteria);
      cells.add(samples, verdicts);
      addToSegments(samples, verdicts);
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

  const tables = new DayTables(lake, id, 'aggregate');
  const writeRows = (table: TableName, some: Row[]): Promise<void> =>
    tables.write(
      table,
      batchOfRows(
        TABLES[table].columns,
        some.map((row) => ({ vehicle, ...row })),
      ),
    );
  await settleAll([
    writeRows('flags', total.flags().map(flagRow)),
    tables.write('cells', cells.batch(vehicle)),
    segments.write(tables, vehicle),
    writeRows('balise_passages', day.passages().map(passageRow)),
  ]);
  // Last, since this file shows that the day is published.
  await writeRows('runs', rows);
  return {
    runs,
    nearFailedBalises: total.nearFailedBalises,
    failedBounds: total.failedBounds,
    counts: total.tally(),
    incomplete: perCheck((check) =>
      integrity.criteria.requiredChecks.includes(check.name) ? total.incompleteLacking(check) : 0,
    ),
  };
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
