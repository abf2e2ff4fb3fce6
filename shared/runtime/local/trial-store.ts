import { join } from 'node:path';
import { compareText } from '../../base/text-order.ts';
import type { ObjectStore, StoredObject } from '../../lake/object-store.ts';
import { FolderStore } from './folder-store.ts';

const NOTHING = new Uint8Array();

/** A lake as it would be after some changes. They go to a scratch folder, and the lake itself is only read. */
export class TrialStore implements ObjectStore {
  private readonly lake: FolderStore;
  private readonly written: FolderStore;
  /** An empty file for each deleted key. Files, unlike a set, are seen by every thread. */
  private readonly deleted: FolderStore;

  constructor(lake: string, scratch: string) {
    this.lake = new FolderStore(lake);
    this.written = new FolderStore(join(scratch, 'written'));
    this.deleted = new FolderStore(join(scratch, 'deleted'));
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects = new Map((await this.lake.list(prefix)).map((object) => [object.key, object]));
    for (const { key } of await this.deleted.list(prefix)) objects.delete(key);
    for (const object of await this.written.list(prefix)) objects.set(object.key, object);
    return [...objects.values()].sort((a, b) => compareText(a.key, b.key));
  }

  async head(key: string): Promise<StoredObject | undefined> {
    return (await this.holderOf(key)).head(key);
  }

  async read(key: string): Promise<Uint8Array | undefined> {
    return (await this.holderOf(key)).read(key);
  }

  async *stream(object: StoredObject): AsyncIterable<Uint8Array> {
    yield* (await this.holderOf(object.key)).stream(object);
  }

  write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    return this.written.write(key, body);
  }

  async delete(key: string): Promise<void> {
    if (await this.lake.head(key)) await this.deleted.write(key, NOTHING);
    await this.written.delete(key);
  }

  private async holderOf(key: string): Promise<FolderStore> {
    return (await this.written.head(key)) || (await this.deleted.head(key)) ? this.written : this.lake;
  }
}
