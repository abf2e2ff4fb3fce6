// The settings.json that init writes. One that the user wrote or changed is never replaced.
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { parseJson } from '../../shared/formats/files/json.ts';
import { readSettings } from '../../shared/formats/files/settings.ts';
import { readText } from '../../shared/formats/files/text.ts';
import { resolveSettings, type Settings, type SettingsInput } from '../../shared/model/settings.ts';
import { SETTINGS_KEY } from '../../shared/model/uploads.ts';
import { localFile } from './local-file.ts';
import { writeOutput } from './output-file.ts';

/** Hidden, so that it is no upload. It has the text that init wrote, and the part of that which init did not choose. */
const RECEIPT = '.railtruth-init.json';

type Tree = Record<string, unknown>;

const isTree = (value: unknown): value is Tree => typeof value === 'object' && value !== null && !Array.isArray(value);

/** Where both have a value, that of `over` wins. */
function merged(under: Tree, over: Tree): Tree {
  const entries = Object.entries(over).map(([key, value]) => {
    const other = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isTree(value) && isTree(other) ? merged(other, value) : value];
  });
  return { ...under, ...Object.fromEntries(entries) };
}

/** The part of `wanted` that `present` lacks or has otherwise. */
function missingFrom(present: unknown, wanted: Tree): Tree {
  const entries = Object.entries(wanted).flatMap(([key, value]) => {
    const other = isTree(present) ? present[key] : undefined;
    const missing = isTree(value) ? missingFrom(other, value) : value;
    return isDeepStrictEqual(missing, isTree(value) ? {} : other) ? [] : [[key, missing]];
  });
  return Object.fromEntries(entries);
}

const textAt = async (path: string): Promise<string> => readText(await localFile(path), 8 << 20);

async function settingsAt(path: string): Promise<Tree> {
  await readSettings(await localFile(path));
  return parseJson(await textAt(path), path) as Tree;
}

export class SettingsDraft {
  private readonly folder: string;
  /** What the user has said, and what must not change later. It wins over what is chosen. */
  private given: Tree;
  /** The content of a settings.json that is the user's. */
  private readonly own: Tree | undefined;

  private constructor(folder: string, given: Tree, own?: Tree) {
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
    if (isTree(receipt) && isTree(receipt.given) && receipt.written === (await textAt(path)))
      return new SettingsDraft(folder, merged(receipt.given, more));
    const own = await settingsAt(path);
    // Another zone would move the user's operating days.
    return new SettingsDraft(folder, merged({ timeZone: resolveSettings(own).timeZone, ...own }, more), own);
  }

  /** Before anything is chosen. */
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
  async locate(longitude: number, latitude: number): Promise<void> {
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
