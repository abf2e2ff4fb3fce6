import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, rmSync } from 'node:fs';
import { realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { explained } from '../../base/system-errors.ts';
import { withCleanup } from './interruption.ts';

/** Writes a file that the user named. It appears whole or not at all, also after Ctrl-C. */
export async function writeOutput(
  path: string,
  content: string | Iterable<Uint8Array> | AsyncIterable<string | Uint8Array>,
): Promise<void> {
  const chunks = typeof content === 'string' ? [content] : content;
  try {
    // A pipe or a device, such as /dev/stdout, cannot be replaced.
    if ((await stat(path).catch(() => undefined))?.isFile() === false)
      return await pipeline(chunks, createWriteStream(path));
    const target = await realpath(path).catch(() => path);
    const partial = join(dirname(target), `.railtruth-${randomUUID()}.partial`);
    const write = async (): Promise<void> => {
      // The file is made only once Ctrl-C is watched, and at once, so that the cleanup always finds it.
      await pipeline(chunks, createWriteStream('', { fd: openSync(partial, 'wx') }));
      await rename(partial, target);
    };
    await withCleanup(write, { remove: () => rmSync(partial, { force: true }) });
  } catch (error) {
    throw explained(error, `${path} cannot be written`);
  }
}
