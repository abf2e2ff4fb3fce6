import { compareSystems } from '../../../shared/analysis/comparison/compare.ts';
import { requirementsOf, SHIPPED_SETS, shippedSet } from '../../../shared/analysis/comparison/requirements.ts';
import { queryRows, sqlText } from '../../../shared/lake/sql/engine.ts';
import { SQL_TYPES } from '../../../shared/lake/sql/views.ts';
import { listedColumns } from '../../../shared/model/tables.ts';
import { openDuckDb } from '../../../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../../../shared/runtime/local/folder-store.ts';
import { scratchFolder } from '../../support/files.ts';

export const SHIPPED = requirementsOf(SHIPPED_SETS.map(shippedSet));

const MOMENT = { vehicle: 'V', operating_day: '2025-01-13', run_id: 'r1', system: 'a', area: 'mainline', duration: 1 };

/** A perfect position, beside a truth that is good to 0.5 m, 0.1 km/h and 0.01 m/s². */
const SAMPLE = {
  ...MOMENT,
  basis: 'verified',
  position_kind: 'coordinates',
  track_latitude: 47,
  track_longitude: 8,
  speed: 5,
  along_track_error: 0,
  truth_bound: 0.5,
  truth_speed_bound: 0.1 / 3.6,
  truth_acceleration_bound: 0.01,
};

export const NO_TRUTH = { basis: 'violated', along_track_error: null, truth_bound: null, speed: null };

export const run = (run_id, hour, seconds) => ({
  run_id,
  started_at: new Date(Date.UTC(2025, 0, 13, hour)).toJSON(),
  ended_at: new Date(Date.UTC(2025, 0, 13, hour, 0, seconds)).toJSON(),
});

export const times = (count, row = {}) => Array.from({ length: count }, () => row);

/** An engine whose tables hold these rows. Each system's samples are a second apart. `statements` gets all that it runs. */
export async function withTables({ samples, outages = [], runs = [run('r1', 6, 100)] }, action, statements = []) {
  const engine = await openDuckDb(new FolderStore(scratchFolder()), true);
  const counts = {};
  const nextTime = ({ system = 'a' }) => 1e6 * (counts[system] = (counts[system] ?? -1) + 1);
  const tables = {
    candidate_errors: samples.map((row) => ({ ...SAMPLE, epoch_us: nextTime(row), ...row })),
    candidate_outages: outages.map((row) => ({ ...MOMENT, outcome: 'outage', epoch_us: nextTime(row), ...row })),
    runs: runs.map((row) => ({ ...MOMENT, ...row })),
  };
  try {
    for (const [table, rows] of Object.entries(tables)) {
      const schema = Object.fromEntries(listedColumns(table).map(({ name, type }) => [name, SQL_TYPES[type]]));
      const parsed = `from_json(${sqlText(JSON.stringify(rows))}, ${sqlText(JSON.stringify([schema]))})`;
      await queryRows(engine, `SELECT 1 FROM ${table}`);
      await queryRows(engine, `CREATE OR REPLACE VIEW ${table} AS SELECT unnest(${parsed}, recursive := true)`);
    }
    return await action({ pages: (sql) => (statements.push(sql), engine.pages(sql)) });
  } finally {
    await engine.close();
  }
}

/** By one shipped requirement, or by one that is given whole. */
export function compared(requirement, tables, options = {}) {
  const chosen = typeof requirement === 'string' ? SHIPPED.find(({ id }) => id === requirement) : requirement;
  return withTables(tables, (engine) => compareSystems(engine, [chosen], options));
}

export const wordsOf = ({ verdicts }) =>
  Object.fromEntries(verdicts.map(({ system, area, verdict }) => [`${system} ${area}`, verdict]));
