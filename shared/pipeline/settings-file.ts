import { readSettings } from '../formats/files/settings.ts';
import { inputFile, type ObjectStore } from '../lake/object-store.ts';
import { DEFAULT_SETTINGS, type Settings } from '../model/settings.ts';
import { SETTINGS_KEY } from '../model/uploads.ts';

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
