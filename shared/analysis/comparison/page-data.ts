// What the page shows beyond the verdicts. Every query gives a result whose size does not grow with the campaign.
import { queryRows, type SqlEngine, sqlText } from '../../lake/sql/engine.ts';
import type { SystemComparison } from './compare.ts';
import { IS_MISS, judgedSql, type Miss, sqlDouble } from './judging.ts';
import { JUDGED_QUANTITIES } from './quantities.ts';
import type { Requirement, RequirementSet } from './requirements.ts';
import { SUM_US } from './scope.ts';
import { binSql, type ErrorDistribution } from './side-by-side.ts';
import { countedVerdicts, type VerdictRow, verdictRows } from './verdict-table.ts';
import type { NotMeasured } from './verdicts.ts';

/** The sample at which a system misses a requirement by most, in one run. Values are in `unit`. */
export interface WorstEvent {
  system: string;
  requirement: string;
  vehicle: string;
  operating_day: string;
  run_id: string;
  epoch_us: number;
  area: string | null;
  edge_id: string | null;
  judgement: Miss;
  excess: number;
  unit: string;
  /** The samples around it. `seconds` count from the event. */
  samples: ({ seconds: number } & Record<'error' | 'doubt' | 'stated' | 'allowed', number | null>)[];
}

interface GridCell {
  latitude: number;
  longitude: number;
}

export interface FailedCell extends GridCell {
  system: string;
  requirement: string;
  us: number;
}

/** The largest sizes (m) among the samples at about one distance. */
export interface OdometryBin {
  system: string;
  distance: number;
  error: number;
  stated: number | null;
}

export interface TruthShare {
  basis: string;
  undecided: string | null;
  us: number;
  mean_bound: number | null;
  max_bound: number | null;
  mean_speed_bound: number | null;
}

export interface ComparisonPage {
  isSimulated: boolean;
  sets: RequirementSet[];
  systems: { name: string; counts: string }[];
  rows: VerdictRow[];
  notMeasured: NotMeasured[];
  distributions: ErrorDistribution[];
  odometry: OdometryBin[];
  track: GridCell[];
  failures: FailedCell[];
  events: WorstEvent[];
  truth: TruthShare[];
  runs: Record<'count' | 'inferred' | 'leftOut', number> & Record<'vehicles' | 'days' | 'maps', string[]>;
}

const EVENTS_PER_REQUIREMENT = 2;
const EVENT_REACH_US = 40e6;

/** A log at a high rate is thinned to about so many samples for an event's plot. */
const EVENT_SAMPLES = 200;

/** The map's grid has so many cells across the campaign, but none smaller than about 20 m (°). */
const GRID = { cells: 400, finest: 0.0002 };

const DISTANCE_STEP = 1.05;

async function eventsOf(engine: SqlEngine, requirement: Requirement, where: string): Promise<WorstEvent[]> {
  const { unit, factor } = JUDGED_QUANTITIES[requirement.quantity];
  const inUnit = (value: string): string => `${value} * ${sqlDouble(factor)}`;
  const events = await queryRows<
    Pick<WorstEvent, 'system' | 'vehicle' | 'operating_day' | 'run_id' | 'epoch_us' | 'excess'>
  >(
    engine,
    `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY system ORDER BY excess DESC, epoch_us) AS place FROM (
       SELECT system, vehicle, operating_day, run_id, max_by(epoch_us, excess) AS epoch_us, ${inUnit('max(excess)')} AS excess
       FROM ${judgedSql(requirement, where)} WHERE ${IS_MISS} GROUP BY 1, 2, 3, 4))
     WHERE place <= ${EVENTS_PER_REQUIREMENT} ORDER BY system, place`,
  );
  const windows = events.map(
    ({ system, vehicle, operating_day, epoch_us }) =>
      `(operating_day = ${sqlText(operating_day)} AND system = ${sqlText(system)} AND vehicle = ${sqlText(vehicle)}
        AND epoch_us BETWEEN ${epoch_us - EVENT_REACH_US} AND ${epoch_us + EVENT_REACH_US})`,
  );
  const around = await queryRows<
    Pick<WorstEvent, 'system' | 'vehicle' | 'epoch_us' | 'area' | 'edge_id' | 'judgement'> &
      Omit<WorstEvent['samples'][number], 'seconds'>
  >(
    engine,
    `SELECT system, vehicle, epoch_us, area, edge_id, judgement, ${inUnit('sample_error')} AS error, ${inUnit('doubt')} AS doubt,
       ${inUnit('stated_width')} AS stated, ${inUnit('most_limit')} AS allowed
     FROM ${judgedSql(requirement, `(${windows.join(' OR ') || 'false'})`)} ORDER BY epoch_us, excess DESC NULLS LAST`,
  );
  return events.map((event) => {
    const own = around
      .filter(({ system, vehicle }) => system === event.system && vehicle === event.vehicle)
      .filter(({ epoch_us }) => Math.abs(epoch_us - event.epoch_us) <= EVENT_REACH_US);
    const [{ area, edge_id, judgement }] = own.filter(({ epoch_us }) => epoch_us === event.epoch_us);
    const timed = own.map(({ epoch_us, error, doubt, stated, allowed }) => ({
      seconds: (epoch_us - event.epoch_us) / 1e6,
      error,
      doubt,
      stated,
      allowed,
    }));
    const stride = Math.ceil(own.length / EVENT_SAMPLES);
    const samples = timed.filter(({ seconds }, i) => i % stride === 0 || seconds === 0);
    return { ...event, area, edge_id, judgement, requirement: requirement.id, unit, samples };
  });
}

/** The columns of a `GridCell`, and the expressions to group them by. */
async function gridOf(engine: SqlEngine, where: string): Promise<{ place: string; cell: string }> {
  const [{ height, width }] = await queryRows<Record<'height' | 'width', number | null>>(
    engine,
    `SELECT max(track_latitude) - min(track_latitude) AS height, max(track_longitude) - min(track_longitude) AS width
     FROM candidate_errors WHERE ${where}`,
  );
  const size = sqlDouble(Math.max(GRID.finest, (height ?? 0) / GRID.cells, (width ?? 0) / GRID.cells));
  return {
    place: 'round(avg(track_latitude), 5) AS latitude, round(avg(track_longitude), 5) AS longitude',
    cell: `floor(track_latitude / ${size}), floor(track_longitude / ${size})`,
  };
}

export async function comparisonPageOf(
  engine: SqlEngine,
  comparison: SystemComparison,
  about: Pick<ComparisonPage, 'isSimulated' | 'sets'>,
): Promise<ComparisonPage> {
  const { scope, requirements, verdicts, notMeasured, distributions } = comparison;
  const { where, runs } = scope;
  const placed = `${where} AND track_latitude IS NOT NULL`;
  const { place, cell } = await gridOf(engine, where);
  const [events, failures]: [WorstEvent[][], FailedCell[][]] = [[], []];
  for (const requirement of requirements) {
    const failed = verdicts.filter((own) => own.requirement === requirement.id && own.verdict === 'not met');
    if (failed.length === 0) continue;
    const inFailedArea = failed.map(({ system, area }) => `(system = ${sqlText(system)} AND area = ${sqlText(area)})`);
    const failing = `${placed} AND (${inFailedArea.join(' OR ')})`;
    events.push(await eventsOf(engine, requirement, failing));
    failures.push(
      await queryRows<FailedCell>(
        engine,
        `SELECT system, ${sqlText(requirement.id)} AS requirement, ${place}, ${SUM_US} AS us
         FROM ${judgedSql(requirement, failing)} WHERE ${IS_MISS} GROUP BY system, ${cell}`,
      ),
    );
  }
  const sorted = (names: string[]): string[] => [...new Set(names)].sort();
  const countRuns = (own: typeof runs): number => sorted(own.map((run) => `${run.vehicle}/${run.run_id}`)).length;
  return {
    ...about,
    systems: scope.systems.map((name) => ({
      name,
      counts: countedVerdicts(verdicts.filter(({ system }) => system === name)),
    })),
    rows: verdictRows(comparison),
    notMeasured,
    distributions,
    odometry: await queryRows<OdometryBin>(
      engine,
      `SELECT system, max(abs(balise_distance)) AS distance, max(abs(odometry_error)) AS error,
         max(greatest(interval_over, interval_under)) AS stated
       FROM candidate_errors WHERE ${where} AND odometry_error IS NOT NULL
       GROUP BY system, ${binSql('abs(balise_distance)', DISTANCE_STEP, 1)} ORDER BY 1, 2`,
    ),
    track: await queryRows<GridCell>(engine, `SELECT ${place} FROM candidate_errors WHERE ${placed} GROUP BY ${cell}`),
    failures: failures.flat(),
    events: events.flat(),
    truth: await queryRows<TruthShare>(
      engine,
      `SELECT basis, undecided, ${SUM_US} AS us, avg(truth_bound) AS mean_bound, max(truth_bound) AS max_bound,
         avg(truth_speed_bound) AS mean_speed_bound
       FROM candidate_errors WHERE ${where} GROUP BY 1, 2 ORDER BY 3 DESC`,
    ),
    runs: {
      count: countRuns(runs),
      inferred: countRuns(runs.filter(({ route_source }) => route_source === 'inferred')),
      leftOut: scope.runsLeftOut.length,
      vehicles: sorted(runs.map(({ vehicle }) => vehicle)),
      days: sorted(runs.map(({ operating_day }) => operating_day)),
      maps: sorted(runs.map(({ map_version }) => map_version)),
    },
  };
}
