import { createHash } from 'node:crypto';
import { ObjectChangedError } from '../../shared/lake/object-store.ts';
import { dispatch, dispatchDeployment, dispatchSweep } from '../../shared/pipeline/dispatch/dispatch.ts';
import { isJob, unitOf } from '../../shared/pipeline/jobs.ts';
import { runJob } from '../../shared/pipeline/stages/run-job.ts';
import { Random } from '../../shared/simulation/random.ts';

export class InjectedFault extends Error {}

/** As in S3, a version follows from the content alone. */
export function memoryStore(bucket?) {
  const objects = new Map();
  const head = (key) => objects.get(key)?.object;
  return {
    bucket,
    list: async (prefix) =>
      [...objects.keys()]
        .filter((key) => key.startsWith(prefix))
        .sort()
        .map(head),
    head: async (key) => head(key),
    read: async (key) => objects.get(key)?.bytes,
    async *stream({ key, version }) {
      if (head(key)?.version !== version) throw new ObjectChangedError(key);
      yield objects.get(key).bytes;
    },
    async write(key, body) {
      const chunks = [];
      for await (const chunk of ArrayBuffer.isView(body) ? [body] : body) chunks.push(Buffer.from(chunk));
      const bytes = Buffer.concat(chunks);
      const version = createHash('md5').update(bytes).digest('hex');
      objects.set(key, { bytes, object: { key, size: bytes.length, version } });
    },
    delete: async (key) => void objects.delete(key),
  };
}

/** Draws whole numbers below a bound. */
export function picker(seed) {
  const random = new Random(seed, 'chaos');
  return (bound) => Math.floor(random.between(0, bound));
}

export const applyChange = (uploads, [key, text]) =>
  text === undefined ? uploads.delete(key) : uploads.write(key, Buffer.from(text));

export const finalFiles = (changes) => [...new Map(changes)].filter(([, text]) => text !== undefined);

/** Each table file's key and content hash. */
export const tablesIn = (lake) => lake.list('tables/');

/** `store`, with each call passed through `through(action)`. */
export function intercepted(store, through) {
  const calls = ['list', 'head', 'read', 'write', 'delete'].map((name) => [
    name,
    (...args) => through(() => store[name](...args)),
  ]);
  return {
    bucket: store.bucket,
    ...Object.fromEntries(calls),
    async *stream(object) {
      await through(async () => undefined);
      yield* store.stream(object);
    },
  };
}

export function work(context, message) {
  if (message.stage === 'backfill') return context.send(message.jobs);
  if (message.stage === 'sweep') return dispatchSweep(context, message);
  if (message.stage === 'deployed') return dispatchDeployment(context, message.isNew);
  return isJob(message) ? runJob(context, message) : dispatch(context, message);
}

/**
 * Plays changes against up to four workers. Every store and queue call waits for its turn, and `pick` decides whose
 * turn it is. `faultAt(call)` may fail a call 'before' or 'after' it takes effect. Returns the number of calls.
 */
export async function play(
  { uploads, lake },
  changes,
  { pick, faultAt, repeats = true, messages = [], afterChange = () => undefined },
) {
  const [queue, turns, errors, busy, left] = [[...messages], [], [], new Set(), [...changes]];
  let calls = 0;
  const through = async (action) => {
    await new Promise((resolve) => turns.push(resolve));
    const fault = faultAt(calls++);
    if (fault === 'before') throw new InjectedFault();
    const result = await action();
    if (fault === 'after') throw new InjectedFault();
    return result;
  };
  const enqueue = (message) => queue.push(message, ...(repeats && pick(8) === 0 ? [message] : []));
  const send = (jobs) => through(async () => jobs.forEach(enqueue));
  const context = { uploads: intercepted(uploads, through), lake: intercepted(lake, through), send };
  const groupOf = (message) => (isJob(message) ? unitOf(message) : message);
  const start = (message) => {
    queue.splice(queue.indexOf(message), 1);
    busy.add(groupOf(message));
    void work(context, message)
      .catch((error) => {
        if (error instanceof InjectedFault || error instanceof ObjectChangedError) queue.push(message);
        else errors.push(error);
      })
      .finally(() => busy.delete(groupOf(message)));
  };
  const pace = [3, 20, 100][pick(3)];
  while (left.length + queue.length + busy.size > 0) {
    if (errors.length > 0) throw errors[0];
    if (calls > 100_000) throw new Error('The queues never empty.');
    const ready = queue.filter((message) => !busy.has(groupOf(message)));
    if (left.length > 0 && (queue.length + busy.size === 0 || pick(pace) === 0)) {
      const change = left.shift();
      await applyChange(uploads, change);
      enqueue({ keys: [change[0]] });
      await afterChange();
    } else if (ready.length > 0 && busy.size < 4 && (busy.size === 0 || pick(4) === 0))
      start(ready[pick(ready.length)]);
    // The newest call goes first more often, which leaves some workers standing for long.
    else turns.splice(pick(2) ? -1 : pick(turns.length), 1)[0]?.();
    await new Promise(setImmediate);
  }
  if (errors.length > 0) throw errors[0];
  return calls;
}

/** The tables of one run over `files` ([key, text]), a stage at a time and with nothing going wrong. */
export async function cleanTables(files, lake = memoryStore()) {
  const uploads = memoryStore();
  for (const file of files) await applyChange(uploads, file);
  const queue = new Map([['start', { keys: files.map(([key]) => key).sort() }]]);
  const send = async (jobs) => jobs.forEach((job) => queue.set(JSON.stringify(job), job));
  for (const [unit, message] of queue) {
    queue.delete(unit);
    await work({ uploads, lake, send }, message);
  }
  return tablesIn(lake);
}
