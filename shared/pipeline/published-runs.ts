// Compares the runs in a day's tables with its slices.
import { findRunFiles } from '../lake/find-uploads.ts';
import { type DayId, lakeKeys } from '../lake/layout.ts';
import type { ObjectStore, StoredObject } from '../lake/object-store.ts';
import { type IntegrityState, readRunState, type Slice } from '../lake/state.ts';
import { runsInTables } from '../lake/table-files.ts';
import { DamagedError } from '../lake/work-files.ts';
import { tablesOf } from '../model/tables.ts';
import type { RunId } from '../model/uploads.ts';
import type { Stores } from './inventory.ts';
import { findSlices, readableSlices } from './day-slices.ts';

const withoutSlice = (id: DayId, slices: StoredObject[], runs: string[]): string[] =>
  runs.filter((run) => !slices.some(({ key }) => key === lakeKeys.slice({ ...id, run })));

/**
 * Published rows go only when their run is known to have left the day. A run that merely lacks its slice has lost it:
 * then this throws a `DamagedError`, so that the day stays as it is until the run is redone.
 */
export async function requireSlicesOfPublishedRuns(
  stores: Stores,
  id: DayId,
  slices: StoredObject[],
  published: string[] | undefined,
): Promise<void> {
  const lost: string[] = [];
  for (const run of withoutSlice(id, slices, published ?? (await namesInTables(stores.lake, id)))) {
    if (!(await hasLeft(stores, { vehicle: id.vehicle, run }, id.day))) lost.push(lakeKeys.slice({ ...id, run }));
  }
  if (lost.length > 0) throw new DamagedError(...lost);
}

async function namesInTables(lake: ObjectStore, id: DayId): Promise<string[]> {
  return ((await runsInTables(lake, id)) ?? []).map(({ run }) => run);
}

async function hasLeft({ uploads, lake }: Stores, id: RunId, day: string): Promise<boolean> {
  const state = await readRunState(lake, id);
  if (!state) return (await findRunFiles(uploads, id)).recording.length === 0;
  return !state.held && (state.leaves?.includes(day) || !state.days.includes(day));
}

/** The uploads of a frozen day may be gone, so only the run's own word shows that it left before the day was frozen. */
export async function isKnownToHaveLeft(lake: ObjectStore, id: RunId & DayId): Promise<boolean> {
  return (await readRunState(lake, id))?.leaves?.includes(id.day) ?? false;
}

/**
 * Whether a frozen day's runs were being changed when it was frozen, and the change can be finished. If it were left
 * half done, a run that moved between two days would be in both, or in neither.
 */
export async function hasUnfinishedChange(
  lake: ObjectStore,
  id: DayId,
  objects: StoredObject[],
  state: IntegrityState | undefined,
  changingTo: string[] | undefined,
): Promise<boolean> {
  const slices = await readableSlices(lake, objects);
  if (slices.length < objects.length) return false;
  // The day was half removed when a run came back to it.
  if (!state && slices.length > 0 && !(await hasTraceOfPoints(lake, id))) return true;
  const isNewerThan = ({ runs, revision }: IntegrityState): boolean =>
    runs ? !areSameReadings(slices, runs) : slices.some((slice) => slice.revision > revision);
  if (!changingTo && !(state && isNewerThan(state))) return false;
  const published = changingTo ?? state?.runs?.map(({ run }) => run) ?? (await namesInTables(lake, id));
  for (const run of withoutSlice(id, objects, published))
    if (!(await isKnownToHaveLeft(lake, { ...id, run }))) return false;
  return true;
}

/** Damage leaves some trace. Where there is none, the integrity stage has removed its part of the day. */
export async function hasTraceOfPoints(lake: ObjectStore, id: DayId): Promise<boolean> {
  const keys = [lakeKeys.manifest(id, 'integrity'), ...tablesOf('integrity').map((table) => lakeKeys.table(table, id))];
  return (await Promise.all(keys.map((key) => lake.head(key)))).some(Boolean);
}

const areSameReadings = (a: { track: string }[], b: { track: string }[]): boolean =>
  a.map(({ track }) => track).join() === b.map(({ track }) => track).join();

/** The slices from which a day's points were written. Undefined if any of them is lost or replaced. */
export async function publishedSlices(
  lake: ObjectStore,
  id: DayId,
  state: IntegrityState,
): Promise<Slice[] | undefined> {
  const slices = await readableSlices(lake, (await findSlices(lake, id)).objects);
  if (state.runs) return areSameReadings(slices, state.runs) ? slices : undefined;
  // Format 1 did not note its runs, but it published every sample.
  const rows = await runsInTables(lake, id);
  const isPublished = ({ run, samples, revision }: Slice): boolean =>
    revision === state.revision && (rows?.some((row) => row.run === run && row.points === samples) ?? false);
  return rows?.length === slices.length && slices.every(isPublished) ? slices : undefined;
}
