// The whole way from a traced map: survey it, and then check later runs against the surveyed one.
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { SurveySummary } from '../shared/analysis/survey/output/summary.ts';
import { wrap180 } from '../shared/base/geometry/angles.ts';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { directionBetween, lengthOf, pointAt } from '../shared/base/geometry/polyline.ts';
import { Projector } from '../shared/base/geometry/projector.ts';
import { addDays } from '../shared/base/operating-day.ts';
import { queryRows, sqlText } from '../shared/lake/sql/engine.ts';
import { profileAt } from '../shared/method/map/profile.ts';
import { type Edge, FEATURE_NAMES, type FeatureName } from '../shared/model/edge.ts';
import { openDuckDb } from '../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import type { SimulationOptions } from '../shared/simulation/options.ts';
import { writeSimulation } from '../shared/simulation/write.ts';
import { readMapIn, setAside, surveyIn, traceMap } from './survey.ts';

/** A true error, and the standard error or the bound that was stated for it. */
export interface StatedError {
  error: number;
  stated: number;
}

export type MapErrors = Record<FeatureName | 'lateral', StatedError[]>;

/** The rows of some SQL, which may read CSV files too. */
async function rowsOf<Row>(lake: string, sql: string): Promise<Row[]> {
  const engine = await openDuckDb(new FolderStore(lake));
  return queryRows<Row>(engine, sql).finally(() => engine.close());
}

/** Of every surveyed row of a map's features, against the true map. */
export async function mapErrors(folder: string, truth: Map<string, Edge>): Promise<MapErrors> {
  const surveyed = await readMapIn(folder);
  const projectors = new Map([...truth].map(([id, edge]) => [id, new Projector(edge)]));
  const errors: MapErrors = { lateral: [], cant: [], gradient: [], curvature: [], azimuth: [] };
  const sql = `SELECT * FROM read_csv(${sqlText(join(folder, 'features.csv'))}) WHERE source = 'surveyed'`;
  for (const row of await rowsOf<Record<string, number | null> & { edge_id: string }>(folder, sql)) {
    const [own, exact] = [surveyed, truth].map((map) => map.get(row.edge_id) as Edge);
    const position = Number(row.position);
    const foot = (projectors.get(row.edge_id) as Projector).project(...pointAt(own, position));
    // A traced joint lies a little before or beyond the true one.
    if (foot.position <= 0 || foot.position >= lengthOf(exact)) continue;
    errors.lateral.push({ error: foot.distance, stated: Number(row.lateral_error) });
    for (const name of FEATURE_NAMES.filter((feature) => row[`${feature}_error`] !== null)) {
      const valueOn = (edge: Edge, at: number): number => profileAt(edge.features[name], at, false, name === 'azimuth');
      const difference = valueOn(own, position) - valueOn(exact, foot.position);
      errors[name].push({
        error: Math.abs(name === 'azimuth' ? wrap180(difference) : difference),
        stated: Number(row[`${name}_error`]),
      });
    }
  }
  return errors;
}

export interface LaterRuns {
  points: number;
  /** Along the track, of each verified point, with its bound. */
  verified: StatedError[];
}

/** `truthSql` gives `epoch_us`, and the true `edge_id` and `edge_position` on the map `truth`. */
export async function judgeLater(lake: string, truthSql: string, truth: Map<string, Edge>): Promise<LaterRuns> {
  type Row = Record<'edge_id' | 'status', string> & Record<'edge_position' | 'x' | 'y' | 'bound', number>;
  const rows = await rowsOf<Row>(
    lake,
    `SELECT t.edge_id, t.edge_position, status, track_longitude AS x, track_latitude AS y, along_track_bound AS bound
    FROM points JOIN (${truthSql}) t USING (epoch_us)`,
  );
  const scale = new LocalScale();
  const verified = rows
    .filter(({ status }) => status === 'verified')
    .map(({ edge_id: id, edge_position: at, x, y, bound }) => {
      const edge = truth.get(id) as Edge;
      const [longitude, latitude] = pointAt(edge, at);
      const [east, north] = directionBetween(edge, at - 1, at + 1);
      scale.at(latitude);
      return {
        error: Math.abs((x - longitude) * scale.east * east + (y - latitude) * scale.north * north),
        stated: bound,
      };
    });
  return { points: rows.length, verified };
}

export interface TracedTrial {
  summary: SurveySummary;
  map: MapErrors;
  later: LaterRuns;
}

/** The survey has all days but the last `laterDays`. Those get its settings if `isCalibrated`, and else the defaults. */
export async function tracedTrial(
  folder: string,
  options: SimulationOptions & { days: number },
  { laterDays, isCalibrated }: { laterDays: number; isCalibrated: boolean },
): Promise<TracedTrial> {
  const uploads = join(folder, 'uploads');
  const settings = { requiredChecks: ['geometry' as const] };
  const simulation = await writeSimulation(uploads, {
    ...options,
    days: options.days + laterDays,
    balises: false,
    settings,
  });
  const { firstDay, vehicle } = simulation.options;
  await traceMap(uploads, simulation);
  setAside(folder, vehicle, addDays(firstDay, options.days));
  const summary = await surveyIn(folder);

  const design = join(folder, 'design');
  const { seed, layout, networkLength } = simulation.options;
  await writeSimulation(design, { seed, layout, networkLength, firstDay, faults: 'none', days: 1, runMinutes: 1 });
  const truth = await readMapIn(join(design, 'maps', firstDay));

  const [later, lake] = [join(folder, 'later'), join(folder, 'later-lake')];
  cpSync(join(folder, 'surveyed'), join(later, 'maps', firstDay), { recursive: true });
  writeFileSync(
    join(later, 'settings.json'),
    JSON.stringify({ method: 'refined', ...(isCalibrated && summary.settings) }),
  );
  await runLocally(later, lake);
  const files = sqlText(join(uploads, 'simulation/truth', vehicle, '*.csv'));
  const truthSql = `SELECT epoch_us(timestamp) AS epoch_us, edge_id, edge_position FROM read_csv(${files})`;
  return {
    summary,
    map: await mapErrors(join(folder, 'surveyed'), truth),
    later: await judgeLater(lake, truthSql, truth),
  };
}

/** The 95th percentile of the errors, and their RMS in units of what was stated. That is 1 for true standard errors. */
export function sizesOf(errors: StatedError[]): { p95: number; ratio: number } {
  const sorted = Float64Array.from(errors, ({ error }) => error).sort();
  const squares = errors.reduce((sum, { error, stated }) => sum + (error / stated) ** 2, 0);
  return { p95: sorted[Math.ceil(0.95 * sorted.length) - 1], ratio: Math.sqrt(squares / errors.length) };
}
