import { isInPeriod } from '../../base/operating-day.ts';
import type { DayId } from '../layout.ts';
import { sqlText } from './engine.ts';
import type { TableSource } from './views.ts';

export interface Selection {
  from?: string;
  to?: string;
  vehicle?: string;
  run?: string;
}

export function whereSql({ from, to, vehicle, run }: Selection): string {
  const conditions = Object.entries({
    'operating_day >=': from,
    'operating_day <=': to,
    'vehicle =': vehicle,
    'run_id =': run,
  });
  return (
    conditions
      .flatMap(([left, value]) => (value === undefined ? [] : `${left} ${sqlText(value.normalize())}`))
      .join(' AND ') || 'true'
  );
}

/** Whether a vehicle's day may hold something of the selection. */
export const isSelectedDay =
  (selection: Selection) =>
  (id: DayId): boolean =>
    isInPeriod(id.day, selection) && id.vehicle === (selection.vehicle?.normalize() ?? id.vehicle);

/** The binned tables have no run_id, so a selected run selects its vehicle's whole days there. */
export function selectedSource(selection: Selection): TableSource {
  const where = whereSql(selection);
  const ofRun = `vehicle || '/' || operating_day IN (SELECT vehicle || '/' || operating_day FROM runs WHERE ${where})`;
  return (table) =>
    `(SELECT * FROM ${table} WHERE ${selection.run === undefined || table === 'points' ? where : ofRun})`;
}
