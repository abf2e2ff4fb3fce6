import assert from 'node:assert/strict';
import { reprocessJobs } from '../../shared/pipeline/dispatch/dispatch.ts';
import { memoryStore, play } from './chaos-schedule.ts';

/** Buckets and queues in memory, with failing calls and workers that overtake each other. */
export function stackSite(pick) {
  const stores = { uploads: memoryStore('first'), lake: memoryStore('lake') };
  const chaos = { pick, faultAt: () => ['before', 'after'][pick(300)] };
  const deploy = (isNew = false) => play(stores, [], { ...chaos, messages: [{ stage: 'deployed', isNew }] });
  return {
    lake: stores.lake,
    change: (changes, afterChange) => play(stores, changes, { ...chaos, afterChange }),
    /** The stack gets an empty bucket. Then its own comes back, or the files are copied to the new one. */
    async swapUploads(files, tablesNow) {
      const [before, own] = [await tablesNow(), stores.uploads];
      stores.uploads = memoryStore('second');
      await deploy(pick(2) === 0);
      await play(
        stores,
        files.filter(([key]) => key.startsWith('maps/2018')),
        chaos,
      );
      if (before.size > 0 && files.some(([key]) => key === 'settings.json'))
        assert.deepEqual(await tablesNow(), before, 'other uploads change no table');
      if (pick(2) === 0) stores.uploads = own;
      else await play(stores, files, chaos);
      await deploy();
    },
    /** Damage sends no event, so the operator asks. */
    async reprocess() {
      await deploy(true);
      await play(stores, [], { ...chaos, messages: await reprocessJobs(stores, {}) });
    },
  };
}
