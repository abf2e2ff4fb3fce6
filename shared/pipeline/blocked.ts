// While settings.json or the uploads as a whole are refused, jobs are dropped. They leave notes in the lake, so that a
// thorough sweep makes up for them later.

import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { InputError, refusalOf } from '../base/errors.ts';
import { LAKE_FOLDERS } from '../lake/layout.ts';
import { hasObjects, type ObjectStore, pagesOf, type StoredObject, writeJson } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';
import { allMapJobs, type Stores } from './inventory.ts';
import type { StageContext, Sweep } from './jobs.ts';
import { settingsOfOwnUploads } from './source.ts';

/** Deleting so many takes a minute. Any that are left only make the next sweep thorough too. */
const MOST_NOTES = 50_000;

export const noteMissedWork = (lake: ObjectStore): Promise<void> =>
  writeJson(lake, `${LAKE_FOLDERS.blocked}${randomUUID()}.json`, {});

export const hasMissedWork = (lake: ObjectStore): Promise<boolean> => hasObjects(lake, LAKE_FOLDERS.blocked);

/** The present settings, or a refusal, for a worker that will then drop its job. */
export async function settingsForWork(stores: Stores): Promise<Settings | InputError> {
  const settings = await settingsOfOwnUploads(stores, 'event').catch(refusalOf);
  if (!(settings instanceof InputError)) return settings;
  await noteMissedWork(stores.lake);
  // They may have been mended just now, and their event handled before the note was there.
  return settingsOfOwnUploads(stores, 'event').catch(refusalOf);
}

/** Starts a sweep, which is thorough if jobs were dropped. Or returns the refusal that stops all work. */
export async function catchUp(
  context: StageContext,
  { isThorough, findsNew }: Pick<Sweep, 'isThorough' | 'findsNew'> = {},
): Promise<InputError | undefined> {
  const settings = await settingsForWork(context);
  if (settings instanceof InputError) return settings;
  // Only the notes that are seen here are deleted. A later one is for a later sweep.
  const notes: StoredObject[] = [];
  for await (const page of pagesOf(context.lake, LAKE_FOLDERS.blocked)) if (notes.push(...page) >= MOST_NOTES) break;
  const maps = (await allMapJobs(context)).map((job) => ({ ...job, isRoutine: true }));
  await context.send([...maps, { stage: 'sweep', isThorough: isThorough || notes.length > 0, findsNew }]);
  await pMap(notes, ({ key }) => context.lake.delete(key), { concurrency: 32 });
  return undefined;
}
