import { findRunFiles } from '../../lake/find-uploads.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import type { StoredObject } from '../../lake/object-store.ts';
import { readRunState } from '../../lake/state.ts';
import { runsInTables } from '../../lake/table-files.ts';
import { DamagedError } from '../../lake/work-files.ts';
import type { RunId } from '../../model/uploads.ts';
import type { Stores } from '../inventory.ts';

/**
 * Published rows go only when their run is known to have left the day. A run that merely lacks its slice has lost it:
 * then this throws a `DamagedError`, so that the day stays as it is until the run is redone.
 */
export async function requireSlicesOfPublishedRuns(
  stores: Stores,
  id: DayId,
  slices: StoredObject[],
  published: { run: string }[] | undefined,
): Promise<void> {
  const present = new Set(slices.map(({ key }) => key));
  const lost: string[] = [];
  for (const { run } of published ?? (await runsInTables(stores.lake, id)) ?? []) {
    const key = lakeKeys.slice({ ...id, run });
    if (!present.has(key) && !(await hasLeft(stores, { vehicle: id.vehicle, run }, id.day))) lost.push(key);
  }
  if (lost.length > 0) throw new DamagedError(...lost);
}

async function hasLeft({ uploads, lake }: Stores, id: RunId, day: string): Promise<boolean> {
  const state = await readRunState(lake, id);
  if (!state) return (await findRunFiles(uploads, id)).recording.length === 0;
  return !state.held && (state.leaves?.includes(day) || !state.days.includes(day));
}
