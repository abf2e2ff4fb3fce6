// Sweeps a simulated lake of millions of keys, and counts what each invocation of the dispatcher does.
import { Readable } from 'node:stream';
import { lakeKeys, runName } from '../shared/lake/layout.ts';
import { runOfStateKey } from '../shared/lake/listing.ts';
import { type ObjectStore, PAGE_KEYS, type StoredObject } from '../shared/lake/object-store.ts';
import { dispatchSweep } from '../shared/pipeline/dispatch/dispatch.ts';
import { type Message, type Sweep, unitOf } from '../shared/pipeline/jobs.ts';

export interface FleetSweep {
  keys: number;
  runs: number;
  runJobs: number;
  distinctRunJobs: number;
  invocations: number;
  /** The most invocations that led to one another. Lambda stops a chain at about 16. */
  longestChain: number;
  /** The most that one invocation did, and the seconds that this takes at the latencies below. */
  most: { listings: number; reads: number; messages: number; messageBytes: number; seconds: number };
}

// Assumed seconds for a listing, a read, and a batch of ten messages.
const [LISTING, READ, BATCH] = [0.1, 0.03, 0.03];

/** A bucket with these sorted keys. It counts the requests that S3 would need. */
function countingStore(keys: string[], contentOf: (key: string) => unknown, counts: FleetSweep['most']): ObjectStore {
  const firstFrom = (key: string): number => {
    let [low, high] = [0, keys.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      [low, high] = keys[middle] < key ? [middle + 1, high] : [low, middle];
    }
    return low;
  };
  const objectOf = (key: string): StoredObject => ({ key, size: 1, version: '1' });
  const has = (key: string): boolean => (counts.reads++, keys[firstFrom(key)] === key);
  async function* pages(prefix: string, after = ''): AsyncGenerator<StoredObject[]> {
    const end = firstFrom(`${prefix}\uffff`);
    let start = Math.max(firstFrom(prefix), firstFrom(`${after}\0`));
    do {
      counts.listings++;
      yield keys.slice(start, Math.min(start + PAGE_KEYS, end)).map(objectOf);
    } while ((start += PAGE_KEYS) < end);
  }
  return {
    pages,
    async list(prefix) {
      const objects = [];
      for await (const page of pages(prefix)) objects.push(...page);
      return objects;
    },
    async folders(prefix) {
      const folders = [];
      for (let i = firstFrom(prefix); keys[i]?.startsWith(prefix); i = firstFrom(`${folders.at(-1)}\uffff`))
        folders.push(keys[i].slice(0, keys[i].indexOf('/', prefix.length) + 1));
      counts.listings += Math.max(1, Math.ceil(folders.length / PAGE_KEYS));
      return folders;
    },
    head: async (key) => (has(key) ? objectOf(key) : undefined),
    read: async (key) => (has(key) ? Buffer.from(JSON.stringify(contentOf(key))) : undefined),
    stream: () => Readable.from([]),
    write: async () => undefined,
    delete: async () => undefined,
  };
}

/** Every run was made with other settings, so every run is out of date. Each has five keys, as in a real lake. */
export async function sweepFleet({
  vehicles,
  runsPerVehicle,
  isThorough = false,
}: {
  vehicles: number;
  runsPerVehicle: number;
  isThorough?: boolean;
}): Promise<FleetSweep> {
  const [uploadKeys, lakeKeyList]: string[][] = [[], []];
  for (let v = 0; v < vehicles; v++) {
    for (let r = 0; r < runsPerVehicle; r++) {
      const id = { vehicle: `V${v}`, run: `run-${r}`, day: '2020-01-01' };
      uploadKeys.push(`recordings/${runName(id)}.csv`, `routes/${runName(id)}.csv`);
      lakeKeyList.push(lakeKeys.runState(id), lakeKeys.slice(id), `${lakeKeys.runData(id)}samples-0.cbor`);
    }
  }
  const none = { listings: 0, reads: 0, messages: 0, messageBytes: 0, seconds: 0 };
  const [counts, most] = [{ ...none }, { ...none }];
  const stateOf = (key: string): unknown => ({
    ...runOfStateKey(key),
    status: 'done',
    warnings: [],
    days: ['2020-01-01'],
  });
  const stores = {
    uploads: countingStore(uploadKeys.sort(), stateOf, counts),
    lake: countingStore(lakeKeyList.sort(), stateOf, counts),
  };

  const queue: { message: Sweep; chain: number }[] = [{ message: { stage: 'sweep', isThorough }, chain: 2 }];
  const jobs: string[] = [];
  for (const { message, chain } of queue) {
    Object.assign(counts, none);
    const send = async (messages: Message[]): Promise<void> => {
      counts.messages += messages.length;
      for (const sent of messages) {
        counts.messageBytes = Math.max(counts.messageBytes, JSON.stringify(sent).length);
        if (sent.stage === 'sweep') queue.push({ message: sent, chain: chain + 1 });
        if (sent.stage === 'backfill') jobs.push(...sent.jobs.map(unitOf));
      }
    };
    await dispatchSweep({ ...stores, send }, message);
    // Reads go 32 at a time, and batches of messages 8 at a time.
    counts.seconds = counts.listings * LISTING + (counts.reads / 32) * READ + (counts.messages / 80) * BATCH;
    for (const name of Object.keys(most) as (keyof typeof most)[]) most[name] = Math.max(most[name], counts[name]);
  }
  return {
    keys: uploadKeys.length + lakeKeyList.length,
    runs: vehicles * runsPerVehicle,
    runJobs: jobs.length,
    distinctRunJobs: new Set(jobs).size,
    invocations: queue.length,
    longestChain: queue[queue.length - 1].chain,
    most,
  };
}
