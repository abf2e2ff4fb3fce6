// The settings.json that init writes. One that the user wrote or changed is never replaced.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../formats/files/json.ts';
import { LARGEST_SETTINGS, readSettings } from '../formats/files/settings.ts';
import { readText } from '../formats/files/text.ts';
import { resolveSettings, type Settings, type SettingsInput } from '../model/settings.ts';
import { SETTINGS_KEY } from '../model/uploads.ts';
import { localFile } from '../runtime/local/local-file.ts';
import { writeOutput } from '../runtime/local/output-file.ts';

/**
 * Tells init's own settings.json from one that the user has edited. It holds the text that init wrote, and the settings
 * that the user gave. It is hidden, so that the pipeline passes over it.
 */
const RECEIPT = '.railtruth-init.json';

type JsonObject = Record<string, unknown>;

const isJsonObject = (value: unknown): value is JsonObject =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Where both have a value, that of `over` wins. */
function merged(under: JsonObject, over: JsonObject): JsonObject {
  const entries = Object.entries(over).map(([key, value]) => {
    const other = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isJsonObject(value) && isJsonObject(other) ? merged(other, value) : value];
  });
  return { ...under, ...Object.fromEntries(entries) };
}

/** The part of `wanted` that `present` lacks, or in which it differs. */
function missingFrom(present: unknown, wanted: JsonObject): JsonObject {
  const entries = Object.entries(wanted).flatMap(([key, value]) => {
    const other = isJsonObject(present) ? present[key] : undefined;
    if (!isJsonObject(value)) return isDeepStrictEqual(value, other) ? [] : [[key, value]];
    const missing = missingFrom(other, value);
    return Object.keys(missing).length === 0 ? [] : [[key, missing]];
  });
  return Object.fromEntries(entries);
}

/** Bytes. The receipt holds the settings twice. */
const LARGEST_TEXT = 2 * LARGEST_SETTINGS;

const textAt = async (path: string): Promise<string> => readText(await localFile(path), LARGEST_TEXT);

/** The settings as they are written, without defaults. Invalid ones are refused. */
async function settingsAt(path: string): Promise<JsonObject> {
  await readSettings(await localFile(path));
  return parseJson(await textAt(path), path) as JsonObject;
}

export class SettingsDraft {
  private readonly folder: string;
  /** What the user has said, and what must not change later. It wins over what is chosen. */
  private given: JsonObject;
  /** The content of a settings.json that is the user's. */
  private readonly own: JsonObject | undefined;

  private constructor(folder: string, given: JsonObject, own?: JsonObject) {
    this.folder = folder;
    this.given = given;
    this.own = own;
  }

  static async open(folder: string, settingsPath: string | undefined): Promise<SettingsDraft> {
    const path = join(folder, SETTINGS_KEY);
    const more = settingsPath === undefined ? {} : await settingsAt(settingsPath);
    if (!existsSync(path)) return new SettingsDraft(folder, more);
    const receipt = (await textAt(join(folder, RECEIPT))
      .then(JSON.parse)
      .catch(() => undefined)) as unknown;
    if (isJsonObject(receipt) && isJsonObject(receipt.given) && receipt.written === (await textAt(path)))
      return new SettingsDraft(folder, merged(receipt.given, more));
    const own = await settingsAt(path);
    // The zone stays, even if it is the default. Another would move the user's operating days.
    return new SettingsDraft(folder, merged({ timeZone: resolveSettings(own).timeZone, ...own }, more), own);
  }

  /** The settings for the trial: those that are given, and none that init chooses from it. */
  settings(): Settings {
    return resolveSettings(merged({ featuresFromLine: true }, this.given), 'The settings');
  }

  hasBogieDistance(vehicle: string): boolean {
    return (this.given as SettingsInput).vehicles?.[vehicle]?.bogieDistance !== undefined;
  }

  give(more: SettingsInput): void {
    this.given = merged(this.given, more);
  }

  /** The first place that a recording has fixes the zone of operating days. */
  async setTimeZoneOnce(longitude: number, latitude: number): Promise<void> {
    this.given.timeZone ??= (await import('@photostructure/tz-lookup')).default(latitude, longitude);
  }

  /** Returns what became of the file, for a person. */
  async save(chosen: SettingsInput): Promise<string> {
    const path = join(this.folder, SETTINGS_KEY);
    // A vehicle's chosen settings would override the user's general ones.
    const vehicles = Object.entries(chosen.vehicles ?? {}).map(([name, own]) => [
      name,
      Object.fromEntries(Object.entries(own).filter(([key]) => !(key in this.given))),
    ]);
    const wanted = merged(
      { ...chosen, ...(chosen.vehicles && { vehicles: Object.fromEntries(vehicles) }) },
      this.given,
    );
    const overruled = Object.keys(missingFrom(wanted, chosen));
    const precedence = overruled.length > 0 ? ` Your settings win over what fits: ${overruled.join(', ')}.` : '';
    if (this.own) {
      const missing = missingFrom({ timeZone: resolveSettings(this.own).timeZone, ...this.own }, wanted);
      const advice =
        Object.keys(missing).length > 0 ? ` To use what fits, add this to it:\n${JSON.stringify(missing)}` : '';
      return `${path} is your own, and is left as it is.${precedence}${advice}`;
    }
    const written = `${JSON.stringify(wanted, null, 2)}\n`;
    mkdirSync(this.folder, { recursive: true });
    await writeOutput(join(this.folder, RECEIPT), JSON.stringify({ given: this.given, written }));
    await writeOutput(path, written);
    return `The settings are in ${path}. Once you edit it, init leaves it alone.${precedence}`;
  }
}
