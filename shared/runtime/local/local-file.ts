import { createReadStream, readdirSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { InputError } from '../../base/errors.ts';
import { isGridFile } from '../../formats/coordinates/ntv2.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { sidecarsOf } from '../../formats/maps/shapefile/sidecars.ts';

/** A file that the user names on the command line. */
export async function localFile(path: string): Promise<InputFile> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) throw new InputError(path, 'There is no such file. Check the path.');
  return { name: path, size: found.size, open: () => createReadStream(path, { highWaterMark: 1 << 20 }) };
}

/** The files that a map file is read with: a Shapefile's other parts, and correction grids. Spelled as in `path`. */
export function sidecarPaths(path: string): string[] {
  const folder = path.slice(0, -basename(path).length);
  const beside = readdirSync(dirname(path))
    .filter((name) => !name.startsWith('.'))
    .map((name) => folder + name);
  return [...sidecarsOf(path, beside), ...beside.filter(isGridFile)];
}
