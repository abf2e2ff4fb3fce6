import { type DayId, lakeKeys } from '../lake/layout.ts';
import type { ObjectStore } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';

export const isBeforeFreeze = (day: string, { frozenBefore = '' }: Settings): boolean => day < frozenBefore;

/** A published day before `frozenBefore` is never redone or removed. Its `runs` file, which is written last, shows that it is. */
export async function isFrozen(lake: ObjectStore, id: DayId, settings: Settings): Promise<boolean> {
  return isBeforeFreeze(id.day, settings) && (await lake.head(lakeKeys.table('runs', id))) !== undefined;
}

export async function frozenAmong(
  lake: ObjectStore,
  vehicle: string,
  days: string[],
  settings: Settings,
): Promise<string[]> {
  const verdicts = await Promise.all(days.map((day) => isFrozen(lake, { vehicle, day }, settings)));
  return days.filter((_, i) => verdicts[i]);
}

export async function areAllFrozen(
  lake: ObjectStore,
  vehicle: string,
  days: string[],
  settings: Settings,
): Promise<boolean> {
  return (await frozenAmong(lake, vehicle, days, settings)).length === days.length;
}
