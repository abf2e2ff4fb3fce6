import { closeSync, openSync, readSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { ScratchFile } from '../../base/scratch-file.ts';
import { explained } from '../../base/system-errors.ts';
import { withScratchFolder } from './interruption.ts';

const BYTES = Float32Array.BYTES_PER_ELEMENT;

/** Gives the work an empty scratch file, and removes it afterwards. */
export function withScratchFile<T>(work: (file: ScratchFile) => Promise<T>): Promise<T> {
  return withScratchFolder(async (folder) => {
    const descriptor = openSync(join(folder, 'numbers'), 'w+');
    const write = (offset: number, values: Float32Array): void => {
      try {
        for (let done = 0; done < values.byteLength;)
          done += writeSync(descriptor, values, done, values.byteLength - done, offset * BYTES + done);
      } catch (error) {
        throw explained(error, `The temporary folder ${folder} cannot be written`);
      }
    };
    const read = (offset: number, length: number): Float32Array => {
      const values = new Float32Array(length);
      readSync(descriptor, values, 0, values.byteLength, offset * BYTES);
      return values;
    };
    return work({ write, read }).finally(() => closeSync(descriptor));
  });
}
