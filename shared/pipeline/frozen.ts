import { type DayId, lakeKeys } from '../lake/layout.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';

/** Zones lie up to 26 hours apart, and a day may start up to 24 hours late. So a sample moves by three days at most. */
export const FURTHEST_MOVE = 3;

export type Freeze = Pick<Settings, 'frozenBefore'>;

export const isBeforeFreeze = (day: string, { frozenBefore }: Freeze): boolean => day < (frozenBefore ?? '');

/** A published day before `frozenBefore` is never redone or removed. It stays published when some of its files are lost. */
export async function isFrozen(lake: ObjectStore, id: DayId, settings: Freeze): Promise<boolean> {
  if (!isBeforeFreeze(id.day, settings)) return false;
  for (const key of [lakeKeys.table('runs', id), lakeKeys.table('points', id), lakeKeys.aggregateState(id)])
    if (await lake.head(key)) return true;
  return false;
}

export async function frozenAmong(
  lake: ObjectStore,
  vehicle: string,
  days: string[],
  settings: Freeze,
): Promise<string[]> {
  const verdicts = await Promise.all(days.map((day) => isFrozen(lake, { vehicle, day }, settings)));
  return days.filter((_, i) => verdicts[i]);
}

export async function areAllFrozen(
  lake: ObjectStore,
  vehicle: string,
  days: string[],
  settings: Freeze,
): Promise<boolean> {
  return (await frozenAmong(lake, vehicle, days, settings)).length === days.length;
}
