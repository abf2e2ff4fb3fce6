import { decode } from 'cbor-x/decode';
import { Encoder } from 'cbor-x/encode';
import type { InputFile } from '../formats/files/input-file.ts';

export interface StoredObject {
  key: string;
  size: number;
  /** Changes whenever the content does. */
  version: string;
}

/** A bucket or a folder. All I/O of the stages passes through this. */
export interface ObjectStore {
  /** Every object whose key starts with `prefix`, sorted by key. */
  list(prefix: string): Promise<StoredObject[]>;
  head(key: string): Promise<StoredObject | undefined>;
  read(key: string): Promise<Uint8Array | undefined>;
  /** The content of exactly this version, or an `ObjectChangedError`. */
  stream(object: StoredObject): AsyncIterable<Uint8Array>;
  /** Replaces the object in one step. If `body` throws, the object stays as it was. Its bytes are not kept. */
  write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void>;
  /** Deleting a missing object is no error. */
  delete(key: string): Promise<void>;
}

/** An object was replaced or deleted while a stage used it. Starting the stage again resolves this. */
export class ObjectChangedError extends Error {
  constructor(key: string) {
    super(`${key} was replaced or deleted while it was being read.`);
  }
}

export function inputFile(store: ObjectStore, object: StoredObject): InputFile {
  return { name: object.key, size: object.size, open: () => store.stream(object) };
}

export async function readJson<T>(store: ObjectStore, key: string): Promise<T | undefined> {
  const bytes = await store.read(key);
  return bytes && (JSON.parse(new TextDecoder().decode(bytes)) as T);
}

export function writeJson(store: ObjectStore, key: string, value: unknown): Promise<void> {
  return store.write(key, new TextEncoder().encode(JSON.stringify(value)));
}

/** Reads columns that a state file points to. They are missing only if that state has been replaced since. */
export async function readColumns<T>(store: ObjectStore, key: string): Promise<T> {
  const bytes = await store.read(key);
  if (!bytes) throw new ObjectChangedError(key);
  return decode(bytes) as T;
}

// cbor-x documents useBuffer, but its types lack it.
const encoder = new Encoder({ useRecords: false }) as Encoder & { useBuffer(buffer: Buffer): void };

/** The buffer of the last finished write. Filling fresh memory is several times slower. */
let spareBuffer: Buffer | undefined;

/** CBOR keeps typed arrays as their bytes. */
export async function writeColumns(store: ObjectStore, key: string, value: unknown): Promise<void> {
  encoder.useBuffer(spareBuffer ?? Buffer.allocUnsafeSlow(1 << 16));
  spareBuffer = undefined;
  const bytes = encoder.encode(value);
  await store.write(key, bytes);
  spareBuffer = Buffer.from(bytes.buffer);
}

/** Deletes what lies under `prefix`, except under `keptPrefix`. */
export async function deleteUnder(store: ObjectStore, prefix: string, keptPrefix?: string): Promise<void> {
  for (const { key } of await store.list(prefix)) {
    if (keptPrefix === undefined || !key.startsWith(keptPrefix)) await store.delete(key);
  }
}
