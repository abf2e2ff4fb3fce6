// While settings.json is refused, jobs are dropped. Their notes in the lake have the next good settings make up for them.

import { randomUUID } from 'node:crypto';
import pMap from 'p-map';
import { InputError, refusalOf } from '../base/errors.ts';
import { LAKE_FOLDERS } from '../lake/layout.ts';
import { pagesOf, type StoredObject, writeJson } from '../lake/object-store.ts';
import type { Settings } from '../model/settings.ts';
import { allMapJobs, type Stores } from './inventory.ts';
import type { StageContext } from './jobs.ts';
import { loadSettings } from './settings-file.ts';

/** Deleting so many takes a minute. Any that are left only make the next sweep thorough too. */
const MOST_NOTES = 50_000;

/** The present settings, or their refusal, for a worker that will then drop its job. */
export async function settingsForWork({ uploads, lake }: Stores): Promise<Settings | InputError> {
  const settings = await loadSettings(uploads).catch(refusalOf);
  if (!(settings instanceof InputError)) return settings;
  await writeJson(lake, `${LAKE_FOLDERS.blocked}${randomUUID()}.json`, {});
  // They may have been mended just now, and their event handled before the note was there.
  return loadSettings(uploads).catch(refusalOf);
}

/** Starts the sweep that new settings call for, or returns their refusal. */
export async function catchUp(context: StageContext, isThorough = false): Promise<InputError | undefined> {
  const settings = await settingsForWork(context);
  if (settings instanceof InputError) return settings;
  // Only the notes that are seen here are deleted. A later one is for a later sweep.
  const notes: StoredObject[] = [];
  for await (const page of pagesOf(context.lake, LAKE_FOLDERS.blocked)) if (notes.push(...page) >= MOST_NOTES) break;
  const maps = (await allMapJobs(context)).map((job) => ({ ...job, isRoutine: true }));
  await context.send([...maps, { stage: 'sweep', isThorough: isThorough || notes.length > 0 }]);
  await pMap(notes, ({ key }) => context.lake.delete(key), { concurrency: 32 });
  return undefined;
}
