import { closest } from 'fastest-levenshtein';
import { UserError } from '../../base/errors.ts';
import { runName } from '../../lake/layout.ts';
import { listRuns } from '../../lake/listing.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { readRunState, type RunState } from '../../lake/state.ts';
import type { RunId } from '../../model/uploads.ts';

/** The selection of one run's days, with the run's warnings. A run that has no points is an error that says why. */
export async function findRun(
  engine: SqlEngine,
  lake: ObjectStore,
  id: RunId,
): Promise<{ selection: Selection; warnings: string[] }> {
  const state = await readRunState(lake, id);
  // The state spares a search of all days. Frozen days may hold more of the run than it says.
  const known = state?.status === 'done' && !state.frozenDays?.length ? state.days.toSorted() : [];
  const where = whereSql({ ...id, from: known.at(0), to: known.at(-1) });
  const days = await queryRows<{ operating_day: string }>(
    engine,
    `SELECT operating_day FROM runs WHERE ${where} AND point_count > 0 ORDER BY operating_day`,
  );
  if (days.length === 0) {
    throw new UserError(
      state ? `${runName(id)} has no points, since ${describe(state)}` : await unknownRun(engine, lake, id),
    );
  }
  const stale =
    state && state.status !== 'done' ? [`These are the run’s earlier results, since ${describe(state)}`] : [];
  return {
    selection: { ...id, from: days[0].operating_day, to: days[days.length - 1].operating_day },
    warnings: [...stale, ...(state?.warnings ?? [])],
  };
}

function describe({ status, reason }: RunState): string {
  if (status === 'waiting') return `it waits for ${reason}.`;
  if (status === 'refused') return `it is refused: ${reason}`;
  return status === 'pending'
    ? 'it is still being processed.'
    : 'it is not yet in the tables, or repeats another run. See "railtruth status".';
}

async function unknownRun(engine: SqlEngine, lake: ObjectStore, id: RunId): Promise<string> {
  const published = await queryRows<RunId>(engine, 'SELECT DISTINCT vehicle, run_id AS run FROM runs ORDER BY 1, 2');
  const names = [...published, ...(await listRuns(lake))].map(runName);
  const hint = names.length > 0 ? `Did you mean "${closest(runName(id), names)}"?` : 'It has no runs at all.';
  return `The lake has no run "${runName(id)}". ${hint}`;
}
