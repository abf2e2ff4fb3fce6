import { createHash } from 'node:crypto';
import type { ObjectStore } from '../lake/object-store.ts';
import { RESULTS_REVISION } from './results-revision.ts';

/** Stands for all that a unit of work depends on. */
export function fingerprintOf(...inputs: unknown[]): string {
  return createHash('sha256')
    .update(JSON.stringify([RESULTS_REVISION, inputs]))
    .digest('hex')
    .slice(0, 32);
}

/** Stands for files as they now lie, so that one that was deleted, or left by a stage that died, gets noticed. */
export async function fingerprintFiles(store: ObjectStore, keys: string[]): Promise<string> {
  return fingerprintOf(await Promise.all(keys.map((key) => store.head(key))));
}
