import { createHash } from 'node:crypto';
import type { ObjectStore } from '../lake/object-store.ts';
import { RESULTS_REVISION } from './results-revision.ts';

/** A hash of the inputs of a unit of work. While it stays the same, the work need not be done again. */
export function fingerprintOf(...inputs: unknown[]): string {
  return createHash('sha256')
    .update(JSON.stringify([RESULTS_REVISION, inputs]))
    .digest('hex')
    .slice(0, 32);
}

/** A hash of the files' present versions. It changes when one is deleted, or is replaced by a stage that then dies. */
export async function fingerprintFiles(store: ObjectStore, keys: string[]): Promise<string> {
  return fingerprintOf(await Promise.all(keys.map((key) => store.head(key))));
}
