// The rows of the aggregate stage's tables.
import type { ObjectStore } from '../../lake/object-store.ts';
import type { AggregateState, Slice } from '../../lake/state.ts';
import { CellBins } from '../../method/availability/cells.ts';
import { MaskCounts } from '../../method/availability/mask-counts.ts';
import type { CheckedPassage } from '../../method/checks/balises.ts';
import { type Criteria, FLAG_COUNTS, judgeSamples } from '../../method/checks/integrity.ts';
import type { CandidateTable } from '../../model/candidate-tables.ts';
import { CHECKS, perCheck, STATUSES } from '../../model/checks.ts';
import { batchOfRows, type RowBatch } from '../../model/row-batch.ts';
import type { Settings } from '../../model/settings.ts';
import { type TableName, TABLES } from '../../model/tables.ts';
import type { DaySamples } from './day-samples.ts';
import { DaySegments, drivenCourses } from './day-segments.ts';
import type { LaterMaps } from './later-maps.ts';

export type SmallTable = Exclude<TableName, 'points' | 'thresholds' | CandidateTable>;

type TableRow = Parameters<typeof batchOfRows>[1][number];
type Totals = Required<
  Pick<AggregateState, 'runs' | 'counts' | 'incomplete' | 'nearFailedBalises' | 'failedBounds' | 'refusedFixes'>
>;

export interface BinnedDay {
  /** Each table's rows are made only when they are asked for. */
  rows: Record<SmallTable, () => RowBatch>;
  totals: Totals;
}

export async function binDay(
  lake: ObjectStore,
  vehicle: string,
  day: DaySamples,
  criteria: Criteria,
  maps: LaterMaps,
  settings: Settings,
): Promise<BinnedDay> {
  const cells = new CellBins(settings.h3Resolutions);
  const segments = new DaySegments(criteria, settings);
  const total = new MaskCounts();
  const rows: TableRow[] = [];
  const runs: Totals['runs'] = [];
  for (const slice of day.slices) {
    const addToSegments = segments.startRun(vehicle, slice, await drivenCourses(lake, slice, maps));
    const counts = new MaskCounts();
    let [distance, startedUs, endedUs] = [0, Infinity, 0];
    for await (const { samples, metres } of day.of(slice)) {
      const verdicts = judgeSamples(samples, criteria);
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

  const batchOf = (table: TableName, some: TableRow[]): RowBatch =>
    batchOfRows(
      TABLES[table].columns,
      some.map((row) => ({ vehicle, ...row })),
    );
  return {
    rows: {
      flags: () => batchOf('flags', total.flags().map(flagRow)),
      cells: () => cells.batch(vehicle),
      segments: () => segments.own.batch(vehicle, 'superseded'),
      carried_segments: () => segments.carried.batch(vehicle, 'last_map_version'),
      balise_passages: () => batchOf('balise_passages', day.passages().map(passageRow)),
      runs: () => batchOf('runs', rows),
    },
    totals: {
      runs,
      nearFailedBalises: total.nearFailedBalises,
      failedBounds: total.failedBounds,
      refusedFixes: total.refusedFixes,
      counts: total.tally(),
      incomplete: perCheck((check) =>
        criteria.requiredChecks.includes(check.name) ? total.incompleteLacking(check) : 0,
      ),
    },
  };
}

function runRow(slice: Slice, counts: MaskCounts, startedUs: number, endedUs: number): TableRow {
  return {
    ...{ run_id: slice.run, map_version: slice.mapVersion, route_source: slice.routeSource },
    started_at: Math.floor(startedUs / 1000),
    ended_at: Math.floor(endedUs / 1000),
    ...counts.tally(),
    ...Object.fromEntries(CHECKS.map((check) => [`${check.name}_skipped`, counts.skipping(check)])),
  };
}

function flagRow({ integrity, status, points }: ReturnType<MaskCounts['flags']>[number]): TableRow {
  return { integrity, flag_count: FLAG_COUNTS[integrity], status: STATUSES[status], point_count: points };
}

function passageRow({ run, passage }: { run: string; passage: CheckedPassage }): TableRow {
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
