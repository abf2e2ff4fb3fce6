import { readFileSync, writeFileSync } from 'node:fs';

/** What may become of a file: each gives its new bytes, or undefined if it is lost. */
export const DAMAGES = {
  lost: () => undefined,
  empty: () => Buffer.alloc(0),
  'cut short': (bytes) => bytes.subarray(0, bytes.length >> 1),
  'zeroed in the middle': (bytes) => Buffer.from(bytes).fill(0, bytes.length >> 1, Math.ceil(0.75 * bytes.length)),
};

export const WORK_PARTS = [
  '',
  'maps',
  'map-data',
  'runs',
  'run-data',
  'slices',
  'days',
  'aggregates',
  'manifests',
  'source.json',
];

/** Damages the files under `prefix` that `isHit` picks. */
export async function damage(store, prefix, kind, isHit = () => true) {
  for (const { key } of await store.list(prefix)) {
    if (!isHit()) continue;
    const bytes = DAMAGES[kind](await store.read(key));
    await (bytes ? store.write(key, bytes) : store.delete(key));
  }
}

/** How many random schedules the tests of the invariant play. */
export const SCHEDULES = Number(process.env.RAILTRUTH_SCHEDULES ?? 200);

/** Changes one bit in the middle of a file, in place. */
export function flipBit(path) {
  const bytes = readFileSync(path);
  bytes[bytes.length >> 1] ^= 1;
  writeFileSync(path, bytes);
}
