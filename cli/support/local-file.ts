import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { InputError } from '../../shared/base/errors.ts';
import type { InputFile } from '../../shared/formats/files/input-file.ts';

/** A file that the user names on the command line. */
export async function localFile(path: string): Promise<InputFile> {
  const found = await stat(path).catch(() => undefined);
  if (!found?.isFile()) throw new InputError(path, 'There is no such file. Check the path.');
  return { name: path, size: found.size, open: () => createReadStream(path, { highWaterMark: 1 << 20 }) };
}
