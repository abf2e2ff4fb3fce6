// Which systems are compared, and the time that each must answer for but has no sample in.
import { closest } from 'fastest-levenshtein';
import { UserError } from '../../base/errors.ts';
import { queryRows, type SqlEngine, sqlText } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';

export interface ComparisonOptions extends Selection {
  /** All, if absent. */
  systems?: string[];
  /** Leaves out the samples that no run covers. */
  withinRuns?: boolean;
}

/** s. A sample vouches for no longer than this. ETCS position reports come more often. */
const LONGEST_SAMPLE = 10;

/** Time is summed in whole µs, so that sums are exact. A row of no duration must still count. */
export const SUM_US = `sum(greatest(CAST(round(least(coalesce(duration, 0), ${LONGEST_SAMPLE}) * 1e6) AS bigint), 1))`;

/** Time with no sample. A null area is unknown. */
export interface Absence {
  system: string;
  area: string | null;
  judgement: 'outage' | 'not_logged' | 'missed_run' | 'sparse';
  us: number;
}

export interface JudgedRunDay {
  vehicle: string;
  operating_day: string;
  run_id: string;
  started_at: string;
  ended_at: string;
  map_version: string;
  route_source: string;
}

export interface Scope {
  /** A condition for candidate_errors and candidate_outages. */
  where: string;
  systems: string[];
  /** Those of them with a sample that could be compared. */
  compared: string[];
  /** The kinds of area that they were in. */
  areas: string[];
  runs: JudgedRunDay[];
  /** Runs of the systems' vehicles that lie before or after all logs. */
  runsLeftOut: string[];
  absences: Absence[];
}

interface SystemPresence extends Pick<JudgedRunDay, 'vehicle' | 'operating_day'> {
  system: string;
  run_id: string | null;
  area: string | null;
  compared: number;
}

const unique = <T>(items: T[]): T[] => [...new Set(items)];

const keyOf = ({ vehicle, operating_day, run_id }: Omit<SystemPresence, 'system' | 'area' | 'compared'>): string =>
  JSON.stringify([vehicle, operating_day, run_id]);

function chosenSystems(found: string[], { systems: named }: ComparisonOptions): string[] {
  if (found.length === 0) {
    throw new UserError(
      'No system has samples here. Upload logs to candidates/<system>/<vehicle>/ and process them, or choose other days. "railtruth status" tells what a log waits for.',
    );
  }
  const chosen = named?.map((name) => name.normalize()) ?? found;
  for (const name of chosen)
    if (!found.includes(name))
      throw new UserError(`No system "${name}" has samples here. Did you mean "${closest(name, found)}"?`);
  return unique(chosen);
}

/** With a period, all its runs count. Otherwise those do from the first to the last that any of the systems has logged. */
function judgedRuns(runs: JudgedRunDay[], presences: SystemPresence[], { from, to }: Selection): JudgedRunDay[] {
  const logged = new Set(presences.map(keyOf));
  return unique(presences.map(({ vehicle }) => vehicle)).flatMap((vehicle) => {
    const own = runs.filter((run) => run.vehicle === vehicle);
    const isLogged = own.map((run) => logged.has(keyOf(run)));
    const first = from === undefined ? isLogged.indexOf(true) : 0;
    const last = to === undefined ? isLogged.lastIndexOf(true) : own.length - 1;
    return own.slice(Math.max(first, 0), last + 1);
  });
}

export async function scopeOf(engine: SqlEngine, options: ComparisonOptions): Promise<Scope> {
  const selected = whereSql(options) + (options.withinRuns ? ' AND run_id IS NOT NULL' : '');
  const all = await queryRows<SystemPresence>(
    engine,
    `SELECT system, vehicle, operating_day, run_id, area, sum(compared) AS compared FROM (
       SELECT system, vehicle, operating_day, run_id, area, CASE WHEN along_track_error IS NULL THEN 0 ELSE 1 END AS compared
       FROM candidate_errors WHERE ${selected}
       UNION ALL SELECT system, vehicle, operating_day, run_id, area, 0 FROM candidate_outages WHERE ${selected})
     GROUP BY 1, 2, 3, 4, 5 ORDER BY 1`,
  );
  const systems = chosenSystems(unique(all.map(({ system }) => system)), options);
  const presences = all.filter(({ system }) => systems.includes(system));
  const where = `${selected} AND system IN (${systems.map(sqlText).join(', ')})`;
  const recorded = await queryRows<JudgedRunDay>(
    engine,
    `SELECT vehicle, operating_day, run_id, started_at, ended_at, map_version, route_source FROM runs
     WHERE ${whereSql(options)} AND vehicle IN (${unique(presences.map(({ vehicle }) => sqlText(vehicle))).join(', ')})
     ORDER BY started_at, run_id`,
  );
  const runs = judgedRuns(recorded, presences, options);
  const missedRuns = systems.flatMap((system) => {
    const own = presences.filter((presence) => presence.system === system);
    const [logged, vehicles] = [new Set(own.map(keyOf)), new Set(own.map(({ vehicle }) => vehicle))];
    return runs
      .filter((run) => vehicles.has(run.vehicle) && !logged.has(keyOf(run)))
      .map((run): Absence => {
        const us = 1000 * (Date.parse(run.ended_at) - Date.parse(run.started_at));
        return { system, area: null, judgement: 'missed_run', us };
      });
  });
  const outages = await queryRows<Absence>(
    engine,
    `SELECT system, area, outcome AS judgement, ${SUM_US} AS us FROM candidate_outages WHERE ${where} GROUP BY 1, 2, 3`,
  );
  const sparse = await queryRows<Absence>(
    engine,
    `SELECT system, CAST(NULL AS varchar) AS area, 'sparse' AS judgement, round(sum(duration - ${LONGEST_SAMPLE}) * 1e6) AS us
     FROM candidate_errors WHERE ${where} AND duration > ${LONGEST_SAMPLE} GROUP BY 1`,
  );
  const judged = new Set(runs);
  return {
    where,
    systems,
    compared: unique(presences.filter(({ compared }) => compared > 0).map(({ system }) => system)),
    areas: unique(presences.flatMap(({ area }) => area ?? [])).sort(),
    runs,
    runsLeftOut: unique(recorded.filter((run) => !judged.has(run)).map((run) => `${run.vehicle}/${run.run_id}`)),
    absences: [...outages, ...missedRuns, ...sparse],
  };
}
