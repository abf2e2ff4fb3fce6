import { InputError } from '../errors.ts';
import { readText } from '../inputs/text.ts';
import type { InputFile } from '../inputs/types.ts';
import { DEFAULT_SETTINGS, parseSettings, type Settings } from '../settings.ts';
import { inputFile, type ObjectStore } from '../storage/object-store.ts';
import { SETTINGS_KEY } from '../storage/uploads-layout.ts';

const LARGEST_SETTINGS = 4 << 20; // bytes

/** Every job asks for the settings, and they seldom change. */
const lastRead = new WeakMap<ObjectStore, { version: string; settings: Settings }>();

/** The present settings, or an `InputError`. */
export async function loadSettings(uploads: ObjectStore): Promise<Settings> {
  const object = await uploads.head(SETTINGS_KEY);
  if (!object) return DEFAULT_SETTINGS;
  const known = lastRead.get(uploads);
  if (known?.version === object.version) return known.settings;
  const settings = await readSettings(inputFile(uploads, object));
  lastRead.set(uploads, { version: object.version, settings });
  return settings;
}

export async function readSettings(file: InputFile): Promise<Settings> {
  return parseSettings(await readText(file, LARGEST_SETTINGS), file.name);
}

/** Bad input becomes a value, so that a stage can record it. Any other error stays one, and is retried. */
export function refusalOf(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
