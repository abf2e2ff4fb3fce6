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

export function writeJson(store: ObjectStore, key: string, value: unknown): Promise<void> {
  return store.write(key, new TextEncoder().encode(JSON.stringify(value)));
}
