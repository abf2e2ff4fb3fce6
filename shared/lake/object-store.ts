import { InputError } from '../base/errors.ts';
import type { InputFile } from '../formats/files/input-file.ts';

export interface StoredObject {
  key: string;
  size: number;
  /** Changes whenever the content does. */
  version: string;
}

/** A bucket or a folder. All I/O of the stages passes through this. */
export interface ObjectStore {
  /** Its name, if it is a bucket. */
  readonly bucket?: string;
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
  /** A store that may be too large to list at once has these two. See `pagesOf` and `foldersIn`. */
  pages?(prefix: string, after?: string): AsyncIterable<StoredObject[]>;
  folders?(prefix: string): Promise<string[]>;
}

/** An object was replaced or deleted while a stage used it. Starting the stage again resolves this. */
export class ObjectChangedError extends Error {
  constructor(key: string) {
    super(`${key} was replaced or deleted while it was being read.`);
  }
}

/** An upload lies in an archive, such as S3 Glacier, and cannot be read until it is restored. */
export class ArchivedError extends InputError {
  constructor(key: string) {
    super(key, 'It is archived. Restore it, or set frozenBefore in settings.json to a day after it.');
  }
}

/** The most keys that S3 lists in one answer. */
export const PAGE_KEYS = 1000;

/** S3's order of keys. */
export const compareBytes = (a: string, b: string): number => Buffer.compare(Buffer.from(a), Buffer.from(b));

/** The objects under `prefix` whose keys come after `after`, a page at a time, in the order of `compareBytes`. */
export async function* pagesOf(store: ObjectStore, prefix: string, after = ''): AsyncIterable<StoredObject[]> {
  if (store.pages) return yield* store.pages(prefix, after || undefined);
  const objects = (await store.list(prefix))
    .filter(({ key }) => compareBytes(key, after) > 0)
    .sort((a, b) => compareBytes(a.key, b.key));
  for (let i = 0; i < objects.length; i += PAGE_KEYS) yield objects.slice(i, i + PAGE_KEYS);
}

/** Whether any object lies under `prefix`. It asks for one page at most. */
export async function hasObjects(store: ObjectStore, prefix: string): Promise<boolean> {
  for await (const page of pagesOf(store, prefix)) if (page.length > 0) return true;
  return false;
}

/** The folders directly under the folder `prefix`, each as a prefix. */
export async function foldersIn(store: ObjectStore, prefix: string): Promise<string[]> {
  if (store.folders) return store.folders(prefix);
  const folders = (await store.list(prefix)).map(({ key }) => key.slice(0, key.indexOf('/', prefix.length) + 1));
  return [...new Set(folders)].filter(Boolean);
}

export function inputFile(store: ObjectStore, object: StoredObject): InputFile {
  return { name: object.key, size: object.size, open: () => store.stream(object) };
}

export function writeJson(store: ObjectStore, key: string, value: unknown): Promise<void> {
  return store.write(key, new TextEncoder().encode(JSON.stringify(value)));
}
