import { UserError } from '../../base/errors.ts';
import { formatInstant, listSome } from '../../base/wording.ts';
import { openMap } from '../../lake/compiled-map.ts';
import type { DayId } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { queryRows, rowsOf, type SqlEngine, sqlText } from '../../lake/sql/engine.ts';
import { requireWholeTables } from '../../pipeline/status/table-faults.ts';
import type { Candidate } from './candidate.ts';
import { DrivenTrack } from './track.ts';
import { RunTruth, type TruthPoint } from './truth.ts';

interface DayOfRun {
  vehicle: string;
  run_id: string;
  operating_day: string;
  map_version: string;
  started_at: string;
  ended_at: string;
}

/** Truth is read this far (µs) around the log, for clock offsets and balises passed before it began. */
const MARGIN = 1800e6;

const spanText = (from: number, to: number): string => `${formatInstant(from)} to ${formatInstant(to)}`;
const spanOf = (row: DayOfRun): [number, number] => [
  1000 * Date.parse(row.started_at),
  1000 * Date.parse(row.ended_at) + 999,
];

/** The vehicle's runs around the candidate's log. `shiftUs` is taken off the log's times, and `maxGap` is in s. */
export async function loadTruth(
  engine: SqlEngine,
  lake: ObjectStore,
  vehicle: string,
  candidate: Candidate,
  shiftUs: number,
  maxGap: number,
): Promise<RunTruth[]> {
  const all = await queryRows<DayOfRun>(
    engine,
    'SELECT vehicle, run_id, operating_day, map_version, started_at, ended_at FROM runs ORDER BY started_at',
  );
  const own = all.filter((row) => row.vehicle === vehicle);
  if (own.length === 0) {
    const known = listSome([...new Set(all.map((row) => row.vehicle))]);
    throw new UserError(
      `There is no ground truth for the vehicle "${vehicle}". ${known ? `Give one of: ${known}.` : 'See "railtruth status".'}`,
    );
  }
  const [from, to] = candidate.span.map((time) => time - shiftUs);
  const within = (margin: number): DayOfRun[] =>
    own.filter((row) => spanOf(row)[0] <= to + margin && spanOf(row)[1] >= from - margin);
  if (within(0).length === 0) {
    const distance = (row: DayOfRun): number => Math.max(spanOf(row)[0] - to, from - spanOf(row)[1]);
    const nearest = own.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const end = own.reduce((latest, row) => Math.max(latest, spanOf(row)[1]), 0);
    throw new UserError(
      `The log and the ground truth of ${vehicle} do not overlap in time. Check the log's time zone and --vehicle.
  log:          ${spanText(from, to)}
  ground truth: ${spanText(spanOf(own[0])[0], end)}
  nearest run:  ${spanText(...spanOf(nearest))} (${nearest.run_id})`,
    );
  }

  const days = within(MARGIN);
  const isRead = (id: DayId): boolean => id.vehicle === vehicle && days.some((row) => row.operating_day === id.day);
  await requireWholeTables(lake, ['points'], isRead);
  const runs: RunTruth[] = [];
  let latest: TruthPoint | undefined;
  for (const [id, version] of new Map(days.map((row) => [row.run_id, row.map_version]))) {
    const map = await openMap(lake, version);
    if (!map) throw new UserError(`The map ${version} of run ${id} is not ready. See "railtruth status".`);
    const dayList = days.filter((row) => row.run_id === id).map((row) => sqlText(row.operating_day));
    const points = `FROM points WHERE operating_day IN (${dayList.join(', ')}) AND vehicle = ${sqlText(vehicle)}
      AND run_id = ${sqlText(id)} AND epoch_us BETWEEN ${Math.floor(from - MARGIN)} AND ${Math.ceil(to + MARGIN)}`;
    const places = await queryRows<{ x: number; y: number }>(
      engine,
      `SELECT DISTINCT round(track_longitude, 3) AS x, round(track_latitude, 3) AS y ${points} AND edge_id IS NOT NULL`,
    );
    const edges = await map.edgesNear(
      Float64Array.from(places, ({ x }) => x),
      Float64Array.from(places, ({ y }) => y),
    );
    const named = await map.edges(candidate.edgeId ?? []);
    const track = new DrivenTrack(new Map([...named.values(), ...edges].map((edge) => [edge.id, edge])));
    const run = new RunTruth(id, track, await map.balises());
    const sql = `SELECT epoch_us, status, edge_id, edge_position, along_edge, running_backwards, speed, along_track_bound ${points} ORDER BY epoch_us, kilometrage`;
    const columns: (keyof TruthPoint)[] = [
      'epochUs',
      'status',
      'edgeId',
      'position',
      'alongEdge',
      'backwards',
      'speed',
      'bound',
    ];
    for await (const { rows } of engine.pages(sql)) {
      for (const point of rowsOf<TruthPoint>({ columns, rows })) {
        // A logger may split a trip into files. The step from one to the next is truth like any other.
        const step = latest && run.times.length === 0 ? (point.epochUs - latest.epochUs) / 1e6 : NaN;
        if (latest && step > 0 && step <= maxGap) run.add(latest);
        run.add(point);
        if (!latest || point.epochUs > latest.epochUs) latest = point;
      }
    }
    for (const { run_id, started_at, ended_at } of own) {
      if (run_id === id) for (const time of [started_at, ended_at]) run.include(1000 * Date.parse(time));
    }
    runs.push(run);
  }
  return runs;
}
