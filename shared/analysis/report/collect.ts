import type { ObjectStore } from '../../lake/object-store.ts';
import { queryRows, type Row, type SqlEngine } from '../../lake/sql/engine.ts';
import { selectedSource, type Selection, whereSql } from '../../lake/sql/selection.ts';
import { type ViewDefinition, type ViewName, VIEWS, viewSql } from '../../lake/sql/views.ts';
import { THRESHOLD_SIGMAS } from '../../method/checks/thresholds.ts';
import { offsetsOfMaps } from '../../method/refinement/doubt/offset-findings.ts';
import { readStatus } from '../../pipeline/status/lake-status.ts';
import { Explainer } from '../findings/explain.ts';
import { readRuns } from '../findings/run-points.ts';
import { CORRELATED_COLUMNS } from './correlation-input.ts';
import type { DayThreshold, ReportData } from './data.ts';
import { misplacedFiles } from './misplaced-files.ts';
import { layersOf, mapFaultOf, weakPlacesOf } from './network.ts';
import { pack } from './packing.ts';
import { chosenRuns, holdsSimulation, qualityOf } from './quality.ts';
import { RunDigest } from './run-digest.ts';
import { SurveyedTrackTally } from './surveyed-track.ts';
import { verdictOf } from './verdict.ts';

const MAP_FAULTS = 25;

const SMALL_VIEWS = [
  'network_availability',
  'daily_availability',
  'flag_count_distribution',
  'integrity_distribution',
  'check_violations',
] as const;

export function selectRuns(engine: SqlEngine, selection: Selection): Promise<Row[]> {
  const sums = 'sum(point_count) AS points, sum(verified_count) AS verified, min(route_source) AS route';
  const days = 'min(operating_day) AS first_day, max(operating_day) AS last_day';
  return queryRows(
    engine,
    `SELECT vehicle, run_id, ${days}, ${sums} FROM runs WHERE ${whereSql(selection)} GROUP BY 1, 2 ORDER BY 3 DESC, 1, 2`,
  );
}

const daysOf = (run: Row): Selection => ({
  vehicle: String(run.vehicle),
  from: String(run.first_day),
  to: String(run.last_day),
});

export function pointsOf(engine: SqlEngine, run: Row): Promise<Row[]> {
  const where = whereSql({ ...daysOf(run), run: String(run.run_id) });
  return queryRows(engine, `SELECT ${CORRELATED_COLUMNS.join(', ')} FROM points WHERE ${where} ORDER BY epoch_us`);
}

function scopeOf(selection: Selection): string {
  const chosen = (['vehicle', 'run', 'from', 'to'] as const).flatMap((key) =>
    selection[key] ? `${key} ${selection[key]}` : [],
  );
  if (chosen.length === 0) return '';
  const whole = selection.run ? ' Figures of the network and of data quality cover that vehicle’s whole days.' : '';
  return `Selected: ${chosen.join(', ')}.${whole}`;
}

function readView(engine: SqlEngine, selection: Selection, name: ViewName, end = ''): Promise<Row[]> {
  const { orderBy = '1' }: ViewDefinition = VIEWS[name];
  return queryRows(engine, `SELECT * FROM (${viewSql(name, selectedSource(selection))}) v ORDER BY ${orderBy} ${end}`);
}

/** A function of its own, so that the rows of a large network are freed before the runs are read. */
async function readNetwork(
  engine: SqlEngine,
  selection: Selection,
): Promise<Pick<ReportData, 'layers' | 'weakPlaces' | 'mapFaults'>> {
  const segments = await readView(engine, selection, 'segment_availability');
  return {
    layers: layersOf(segments, await readView(engine, selection, 'cell_availability')),
    weakPlaces: weakPlacesOf(segments),
    mapFaults: (await readView(engine, selection, 'map_faults', `LIMIT ${MAP_FAULTS}`)).map(mapFaultOf),
  };
}

function readThresholds(engine: SqlEngine, selection: Selection): Promise<DayThreshold[]> {
  return queryRows(
    engine,
    `SELECT vehicle, operating_day AS "day", check_name AS "check", samples, sigma, threshold, capped, threshold / (${THRESHOLD_SIGMAS} * cap) AS of_cap
FROM ${selectedSource(selection)('thresholds')} t ORDER BY 2, 1, 3`,
  );
}

async function countPassages(engine: SqlEngine, selection: Selection): Promise<{ judged: number; failed: number }> {
  const [{ judged, passed }] = await queryRows<Record<string, number>>(
    engine,
    `SELECT count(*) AS judged, count(CASE WHEN outcome = 'passed' THEN 1 END) AS passed FROM balise_passages
WHERE ${whereSql(selection)} AND outcome IN ('passed', 'failed', 'off_route')`,
  );
  return { judged, failed: judged - passed };
}

export async function collectReport(
  engine: SqlEngine,
  { lake, uploads }: { lake: ObjectStore; uploads?: ObjectStore },
  selection: Selection,
): Promise<ReportData> {
  const status = await readStatus(lake, uploads);
  const quality = qualityOf(status, selection);
  const mapOffsets = offsetsOfMaps(chosenRuns(status, selection));
  const misplaced = misplacedFiles(status, selection);
  const views: ReportData['views'] = {};
  for (const name of SMALL_VIEWS) views[name] = await readView(engine, selection, name);
  const network = await readNetwork(engine, selection);

  const sizes = (await selectRuns(engine, selection)).map((run) => ({
    name: `${run.vehicle}/${run.run_id}`,
    points: Number(run.points),
  }));
  const digest = new RunDigest(sizes, [...network.weakPlaces, ...network.mapFaults]);
  const explainer = await Explainer.open(engine, lake, selection);
  const surveyedTrack = new SurveyedTrackTally(lake);
  for await (const run of readRuns(engine, selection)) {
    digest.add(run, await explainer.explain(run));
    await surveyedTrack.add(run);
  }
  const { runs, details, support } = digest.finish();

  const passages = await countPassages(engine, selection);
  return {
    scope: scopeOf(selection),
    isSimulated: await holdsSimulation(uploads),
    verdict: verdictOf({
      runs,
      support,
      passages,
      problems: quality.problems.length,
      mapOffsets,
      misplaced,
      surveyed: surveyedTrack.result,
    }),
    views,
    ...network,
    ...quality,
    thresholds: pack(await readThresholds(engine, selection)),
    runs: pack(runs),
    details,
  };
}
