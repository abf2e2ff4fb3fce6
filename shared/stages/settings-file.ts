import { InputError } from '../errors.ts';
import { readText } from '../inputs/text.ts';
import { DEFAULT_SETTINGS, parseSettings, type Settings } from '../settings.ts';
import { inputFile, type ObjectStore } from '../storage/object-store.ts';
import { SETTINGS_KEY } from '../storage/uploads-layout.ts';

export const LARGEST_SETTINGS = 4 << 20; // bytes

/** The present settings, or an `InputError`. */
export async function loadSettings(uploads: ObjectStore): Promise<Settings> {
  const object = await uploads.head(SETTINGS_KEY);
  if (!object) return DEFAULT_SETTINGS;
  return parseSettings(await readText(inputFile(uploads, object), LARGEST_SETTINGS), SETTINGS_KEY);
}

/** Bad input becomes a value, so that a stage can record it. Any other error stays one, and is retried. */
export function refusalOf(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}
