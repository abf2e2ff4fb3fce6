import { queryRows, type SqlEngine, sqlText, type SqlValue } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { CHECK_NAMES, type CheckName, perCheck, type PerCheck, type Status, STATUSES } from '../../model/checks.ts';
import { fixCodeOf, type FixKind } from '../../model/fix-kinds.ts';
import type { RunId } from '../../model/uploads.ts';

const NUMBERS = {
  epochUs: 'epoch_us',
  latitude: 'latitude',
  longitude: 'longitude',
  speed: 'speed',
  roll: 'roll',
  pitch: 'pitch',
  yaw: 'yaw',
  curvature: 'curvature',
  edgePosition: 'edge_position',
  trackLatitude: 'track_latitude',
  trackLongitude: 'track_longitude',
  kilometrage: 'kilometrage',
  alongTrackCorrection: 'along_track_correction',
  alongTrackBound: 'along_track_bound',
} as const;

/** Masks, and booleans as 0 or 1. Null is 0. */
const BYTES = {
  integrity: 'integrity',
  skipped: 'skipped',
  missing: 'missing',
  alongEdge: 'along_edge',
  backwards: 'running_backwards',
  baliseFailed: 'balise_failed',
  boundFailed: 'bound_failed',
  fixRefused: 'fix_refused',
} as const;

/** A run's share of one operating day. */
export interface DayOfRun {
  day: string;
  /** `toRow` is exclusive. */
  fromRow: number;
  toRow: number;
  thresholds: PerCheck<number>;
  /** The cap stands in for σ. */
  capped: PerCheck<boolean>;
}

/** One run of the `points` table, in order of time and in that table's units. Null is NaN. */
export interface RunPoints
  extends RunId, Record<keyof typeof NUMBERS, Float64Array>, Record<keyof typeof BYTES, Uint8Array> {
  mapVersion: string;
  routeSource: 'given' | 'inferred';
  days: DayOfRun[];
  length: number;
  errors: PerCheck<Float64Array>;
  /** An index into `STATUSES`. */
  status: Uint8Array;
  /** An index into `FIX_KIND_BY_CODE`. */
  fixKind: Uint8Array;
  /** An index into `edgeIds`. */
  edge: Int32Array;
  edgeIds: string[];
}

/** A row of `runs`, with one threshold of its day. */
interface RunThresholdRow {
  vehicle: string;
  run_id: string;
  operating_day: string;
  map_version: string;
  route_source: RunPoints['routeSource'];
  point_count: number;
  check_name: CheckName;
  threshold: number;
  capped: boolean;
}

/** A query's result is held whole, so runs are fetched in batches of about so many points, and at most so many runs. */
const BATCH_POINTS = 250_000;
const BATCH_RUNS = 1000;

const LABELS = ['vehicle', 'run_id', 'operating_day', 'edge_id', 'status', 'fix_kind'];
const VALUES = [...Object.values(NUMBERS), ...CHECK_NAMES.map((name) => `${name}_error`), ...Object.values(BYTES)];

/** Neither name can hold a slash. */
const keyOf = (vehicle: SqlValue, run: SqlValue): string => `${vehicle}/${run}`;

/** The selected runs, one at a time. Of a run that `from` or `to` cuts, only the selected days are read. */
export async function* readRuns(engine: SqlEngine, selection: Selection): AsyncGenerator<RunPoints> {
  const shares = await queryRows<RunThresholdRow>(
    engine,
    `SELECT r.vehicle, run_id, r.operating_day, map_version, route_source, point_count, check_name, threshold, capped
FROM (SELECT * FROM runs WHERE ${whereSql(selection)}) r
JOIN (SELECT * FROM thresholds WHERE ${whereSql({ ...selection, run: undefined })}) t
  ON t.vehicle = r.vehicle AND t.operating_day = r.operating_day
ORDER BY r.operating_day, r.vehicle, run_id`,
  );
  for (const batch of batchesOf(shares)) {
    let builder: RunBuilder | undefined;
    for await (const { rows } of engine.pages(pointsSql(batch))) {
      for (const row of rows) {
        if (!builder?.isRunOf(row)) {
          if (builder) yield builder.finish();
          builder = new RunBuilder(batch.get(keyOf(row[0], row[1])) ?? []);
        }
        builder.add(row);
      }
    }
    if (builder) yield builder.finish();
  }
}

/** Each day comes once for each check, so only the first check's rows are counted. */
const pointCountOf = (shares: RunThresholdRow[]): number =>
  shares.reduce((sum, share) => sum + (share.check_name === CHECK_NAMES[0] ? share.point_count : 0), 0);

function* batchesOf(shares: RunThresholdRow[]): Generator<Map<string, RunThresholdRow[]>> {
  const runs = new Map<string, RunThresholdRow[]>();
  for (const share of shares) {
    const key = keyOf(share.vehicle, share.run_id);
    runs.set(key, [...(runs.get(key) ?? []), share]);
  }
  let [batch, points] = [new Map<string, RunThresholdRow[]>(), 0];
  for (const [key, ofRun] of runs) {
    batch.set(key, ofRun);
    points += pointCountOf(ofRun);
    if (points < BATCH_POINTS && batch.size < BATCH_RUNS) continue;
    yield batch;
    [batch, points] = [new Map(), 0];
  }
  if (batch.size > 0) yield batch;
}

function pointsSql(batch: Map<string, RunThresholdRow[]>): string {
  const shares = [...batch.values()].flat();
  const days = shares.map((share) => share.operating_day).sort();
  const vehicles = [...new Set(shares.map(({ vehicle }) => vehicle))];
  return `SELECT ${[...LABELS, ...VALUES].join(', ')} FROM points
WHERE ${whereSql({ from: days[0], to: days.at(-1) })} AND vehicle IN (${vehicles.map(sqlText).join(', ')})
  AND vehicle || '/' || run_id IN (${[...batch.keys()].map(sqlText).join(', ')})
ORDER BY vehicle, run_id, epoch_us, kilometrage`;
}

/** Turns the rows of `pointsSql` into columns. */
class RunBuilder {
  private readonly shares: RunThresholdRow[];
  private readonly days: DayOfRun[] = [];
  private readonly edgeNumbers = new Map<string, number>();
  /** Those of `VALUES`, then the edge, the status and the kind of fix. */
  private columns: Float64Array[];
  private length = 0;

  constructor(shares: RunThresholdRow[]) {
    this.shares = shares;
    this.columns = Array.from({ length: VALUES.length + 3 }, () => new Float64Array(pointCountOf(shares)));
  }

  isRunOf([vehicle, run]: SqlValue[]): boolean {
    return run === this.shares[0].run_id && vehicle === this.shares[0].vehicle;
  }

  add(row: SqlValue[]): void {
    // While a day is being redone, `points` may be ahead of `runs`.
    if (this.length === this.columns[0].length) this.grow();
    const { columns, days, edgeNumbers } = this;
    const [day, edgeId] = [row[2] as string, row[3] as string];
    const i = this.length++;
    if (days.at(-1)?.day !== day) days.push({ day, fromRow: i, toRow: i, ...this.criteriaOn(day) });
    days[days.length - 1].toRow++;
    if (!edgeNumbers.has(edgeId)) edgeNumbers.set(edgeId, edgeNumbers.size);
    for (let column = 0; column < VALUES.length; column++)
      columns[column][i] = Number(row[LABELS.length + column] ?? NaN);
    columns[VALUES.length][i] = edgeNumbers.get(edgeId) ?? 0;
    columns[VALUES.length + 1][i] = STATUSES.indexOf(row[4] as Status);
    columns[VALUES.length + 2][i] = fixCodeOf(row[5] as FixKind | null);
  }

  finish(): RunPoints {
    const columns = this.columns.map((column) => column.subarray(0, this.length));
    const named = (name: string): Float64Array => columns[VALUES.indexOf(name)];
    const fields = <Field extends string, T>(names: Record<Field, string>, of: (name: string) => T): Record<Field, T> =>
      Object.fromEntries(Object.entries<string>(names).map(([field, name]) => [field, of(name)])) as Record<Field, T>;
    const [{ vehicle, run_id: run, map_version: mapVersion, route_source: routeSource }] = this.shares;
    return {
      vehicle,
      run,
      mapVersion,
      routeSource,
      days: this.days,
      length: this.length,
      ...fields(NUMBERS, named),
      ...fields(BYTES, (name) => new Uint8Array(named(name))),
      errors: perCheck(({ name }) => named(`${name}_error`)),
      edge: new Int32Array(columns[VALUES.length]),
      edgeIds: [...this.edgeNumbers.keys()],
      status: new Uint8Array(columns[VALUES.length + 1]),
      fixKind: new Uint8Array(columns[VALUES.length + 2]),
    };
  }

  private criteriaOn(day: string): Pick<DayOfRun, 'thresholds' | 'capped'> {
    const shares = perCheck(({ name }) =>
      this.shares.find((own) => own.operating_day === day && own.check_name === name),
    );
    return {
      thresholds: perCheck(({ name }) => shares[name]?.threshold ?? NaN),
      capped: perCheck(({ name }) => shares[name]?.capped ?? false),
    };
  }

  private grow(): void {
    this.columns = this.columns.map((column) => {
      const longer = new Float64Array(2 * column.length + 1);
      longer.set(column);
      return longer;
    });
  }
}
