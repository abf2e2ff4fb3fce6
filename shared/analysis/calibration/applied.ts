import pMap from 'p-map';
import { UserError } from '../../base/errors.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { type AppliedCalibration, readIntegrityState } from '../../lake/state.ts';

/**
 * The settings with which the selected points were made, which settings.json may since have left behind.
 * Undefined if the lake does not record them.
 */
export async function appliedCalibration(
  engine: SqlEngine,
  lake: ObjectStore,
  selection: Selection,
): Promise<AppliedCalibration | undefined> {
  const sql = `SELECT DISTINCT vehicle, operating_day FROM runs WHERE ${whereSql(selection)}`;
  const days = await queryRows<{ vehicle: string; operating_day: string }>(engine, sql);
  const states = await pMap(days, ({ vehicle, operating_day: day }) => readIntegrityState(lake, { vehicle, day }), {
    concurrency: 32,
  });
  const applied = states.flatMap((state) => state?.runs?.map(({ calibration }) => calibration) ?? [undefined]);
  if (new Set(applied.map((calibration) => JSON.stringify(calibration))).size === 1) return applied[0];
  throw new UserError(
    'These days were not all processed with the same settings. Let the lake catch up first, or choose days with --from and --to.',
  );
}
