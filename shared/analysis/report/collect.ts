import { wktCoordinates, wktRings } from '../../base/geometry/wkt.ts';
import { queryRows, type Row, type SqlEngine } from '../../lake/sql/engine.ts';
import { selectedSource, type Selection, whereSql } from '../../lake/sql/selection.ts';
import { type ViewDefinition, type ViewName, VIEWS, viewSql } from '../../lake/sql/views.ts';
import { CHECK_NAMES } from '../../model/checks.ts';
import { correlate, type Correlation } from './correlation.ts';

/** Name, coordinates, points, verified, then each check's violations. */
export type Area = [string, number[][], number, number, ...number[]];

export interface RunDetail {
  name: string;
  columns: Record<string, (number | null)[]>;
  thresholds: Row[];
  correlations: Correlation[];
}

export interface ReportData {
  scope: string;
  views: Record<string, Row[]>;
  layers: Record<string, Area[]>;
  details: RunDetail[];
  problems: Row[];
}

/** Points of run detail in one page. Runs are whole or absent, so nothing is thinned. */
const DETAIL_POINTS = 40_000;

const DETAIL_COLUMNS = [
  'kilometrage',
  'integrity',
  'flag_count',
  'latitude',
  'longitude',
  'track_latitude',
  'track_longitude',
  ...CHECK_NAMES.map((name) => `${name}_error`),
];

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
  return queryRows(
    engine,
    `SELECT ${DETAIL_COLUMNS.join(', ')}, speed, roll, pitch, yaw, curvature FROM points WHERE ${where} ORDER BY epoch_us`,
  );
}

export async function collectReport(
  engine: SqlEngine,
  selection: Selection,
): Promise<Omit<ReportData, 'scope' | 'problems'>> {
  const source = selectedSource(selection);
  const view = (name: ViewName, end = ''): Promise<Row[]> => {
    const { orderBy = '1' }: ViewDefinition = VIEWS[name];
    return queryRows(engine, `SELECT * FROM (${viewSql(name, source)}) v ORDER BY ${orderBy} ${end}`);
  };
  const views: ReportData['views'] = {
    runs: await selectRuns(engine, selection),
    map_faults: await view('map_faults', 'LIMIT 25'),
  };
  for (const name of [
    'network_availability',
    'daily_availability',
    'flag_count_distribution',
    'integrity_distribution',
    'check_violations',
  ] as const) {
    views[name] = await view(name);
  }
  views.thresholds = await queryRows(
    engine,
    `SELECT check_name, operating_day, threshold / (3 * cap) AS of_cap FROM ${source('thresholds')} t WHERE samples > 0 ORDER BY 2, 1, 3`,
  );

  const segments = await view('segment_availability');
  views.worst = segments
    .toSorted(
      (a, b) => Number(a.availability) - Number(b.availability) || Number(b.point_count) - Number(a.point_count),
    )
    .slice(0, 15);
  const areaOf = (name: string, row: Row, points: number[][]): Area => [
    name,
    points.map((point) => point.map((degrees) => Number(degrees.toFixed(5)))),
    Number(row.point_count),
    Number(row.verified_count),
    ...CHECK_NAMES.map((check) => Number(row[`${check}_violations`])),
  ];
  // On a large network a segment is drawn as its chord.
  const isKept = (_: unknown, i: number, all: unknown[]): boolean =>
    i === 0 || i === all.length - 1 || (segments.length < 20_000 && i % 4 === 0);
  const layers: ReportData['layers'] = {
    'Track segments': segments.map((row) =>
      areaOf(`${row.edge_id} from ${row.from_position} m`, row, wktCoordinates(String(row.wkt)).filter(isKept)),
    ),
  };
  for (const row of await view('cell_availability')) {
    const layer = (layers[`H3 cells, resolution ${row.resolution}`] ??= []);
    // A cell across 180° is drawn as its two parts.
    for (const ring of wktRings(String(row.wkt))) layer.push(areaOf(String(row.cell), row, ring.slice(1)));
  }

  const details: RunDetail[] = [];
  let room = selection.run === undefined ? DETAIL_POINTS : Infinity;
  for (const run of views.runs) {
    if (Number(run.points) > room) continue;
    room -= Number(run.points);
    const points = await pointsOf(engine, run);
    const column = (name: string): (number | null)[] =>
      points.map(({ [name]: value }) =>
        value === null ? null : Number(Number(value).toPrecision(name.endsWith('_error') ? 4 : 9)),
      );
    const thresholds = await queryRows(
      engine,
      `SELECT operating_day, check_name, sigma, threshold, capped FROM thresholds WHERE ${whereSql(daysOf(run))} ORDER BY 1, 2`,
    );
    const columns = Object.fromEntries(DETAIL_COLUMNS.map((name) => [name, column(name)]));
    details.push({ name: `${run.vehicle}/${run.run_id}`, columns, thresholds, correlations: correlate(points) });
  }
  return { views, layers, details };
}
