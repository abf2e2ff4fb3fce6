import { createReadStream, readdirSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { InputError } from '../../base/errors.ts';
import type { InputFile } from '../../formats/files/input-file.ts';
import { sidecarsOf } from '../../formats/maps/shapefile/sidecars.ts';

/** A file that the user names on the command line. */
export async function localFile(path: string): Promise<InputFile> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) throw new InputError(path, 'There is no such file. Check the path.');
  return { name: path, size: found.size, open: () => createReadStream(path, { highWaterMark: 1 << 20 }) };
}

/** The other parts of a Shapefile, with their folder spelled as in `path`. None for any other file. */
export function sidecarPaths(path: string): string[] {
  if (!/\.shp(\.gz)?$/i.test(path)) return [];
  const folder = path.slice(0, -basename(path).length);
  return sidecarsOf(
    path,
    readdirSync(dirname(path)).map((name) => folder + name),
  );
}
