import { resolveSettings, type Settings } from '../../model/settings.ts';
import type { InputFile } from './input-file.ts';
import { parseJson } from './json.ts';
import { readText } from './text.ts';

export const LARGEST_SETTINGS = 4 << 20; // bytes

export function parseSettings(text: string, fileName: string): Settings {
  return resolveSettings(parseJson(text, fileName, { uniqueKeys: true }), fileName);
}

export async function readSettings(file: InputFile): Promise<Settings> {
  return parseSettings(await readText(file, LARGEST_SETTINGS), file.name);
}
