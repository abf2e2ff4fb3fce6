// The errors of all systems, over the time in which each of them gave positions.
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { sqlDouble } from './judging.ts';
import { JUDGED_QUANTITIES } from './quantities.ts';
import { type Scope, SUM_US } from './scope.ts';

const SHARED_QUANTITIES = ['position', 'speed'] as const;

/** The size of one system's error, in `unit`. */
export interface ErrorDistribution {
  system: string;
  quantity: (typeof SHARED_QUANTITIES)[number];
  unit: string;
  seconds: number;
  p50: number;
  p95: number;
  p99: number;
  max: number;
  /** Sizes, each with the share of the time in which the error is within it. */
  curve: [size: number, share: number][];
}

/** Errors are counted in bins that grow by this factor. So a percentile is at most 1% too large. */
const BIN_STEP = 1.01;
const LEAST_ERROR = 1e-4;

export const binSql = (value: string, step: number, least: number): string =>
  `floor(ln(greatest(${value}, ${sqlDouble(least)})) / ${sqlDouble(Math.log(step))})`;

const SECOND = 'floor(epoch_us / 1e6)';

/** The samples in the runs that all systems of the vehicle have logged, but for the seconds in which one is absent. */
const sharedSql = (where: string): string =>
  `(SELECT own.* FROM (SELECT *, ${SECOND} AS at_second FROM candidate_errors WHERE ${where}) own
    JOIN (SELECT vehicle, operating_day, run_id, count(*) AS systems FROM (
        SELECT DISTINCT vehicle, operating_day, run_id, system FROM candidate_errors WHERE ${where}) GROUP BY 1, 2, 3) logged
      ON own.vehicle = logged.vehicle AND own.operating_day = logged.operating_day AND own.run_id = logged.run_id
    JOIN (SELECT vehicle, count(DISTINCT system) AS systems FROM candidate_errors WHERE ${where} GROUP BY 1) aboard
      ON logged.vehicle = aboard.vehicle AND logged.systems = aboard.systems
    LEFT JOIN (SELECT DISTINCT vehicle, ${SECOND} AS at_second FROM candidate_outages WHERE ${where}) silent
      ON own.vehicle = silent.vehicle AND own.at_second = silent.at_second
    WHERE silent.vehicle IS NULL)`;

export async function distributionsOf(engine: SqlEngine, { where, systems }: Scope): Promise<ErrorDistribution[]> {
  const distributions: ErrorDistribution[] = [];
  for (const quantity of SHARED_QUANTITIES) {
    const { error, isGiven, unit, factor } = JUDGED_QUANTITIES[quantity];
    const bins = await queryRows<{ system: string; largest: number; us: number }>(
      engine,
      `SELECT system, ${binSql(`abs(${error})`, BIN_STEP, LEAST_ERROR)} AS bin, max(abs(${error})) AS largest, ${SUM_US} AS us
       FROM ${sharedSql(where)} WHERE ${isGiven} AND ${error} IS NOT NULL GROUP BY 1, 2 ORDER BY 2`,
    );
    for (const system of systems) {
      const own = bins.filter((bin) => bin.system === system);
      if (own.length === 0) continue;
      const total = own.reduce((sum, { us }) => sum + us, 0);
      let within = 0;
      const curve = own.map(({ largest, us }): [number, number] => [largest * factor, (within += us) / total]);
      const [p50, p95, p99, max] = [0.5, 0.95, 0.99, 1].map(
        (share) => curve.find(([, own]) => own >= share)?.[0] ?? NaN,
      );
      distributions.push({ system, quantity, unit, seconds: total / 1e6, p50, p95, p99, max, curve });
    }
  }
  return distributions;
}
