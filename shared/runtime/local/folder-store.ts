import { randomUUID } from 'node:crypto';
import fs, { type BigIntStats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { codeOf } from '../../base/errors.ts';
import { compareText } from '../../base/text-order.ts';
import { ObjectChangedError, type ObjectStore, type StoredObject } from '../../lake/object-store.ts';

const CHUNK_BYTES = 1 << 20;

/** Stops a loop of symbolic links. No key of ours is nearly as deep. */
const DEEPEST_KEY = 8;

/** Files are written here and then renamed, so that no reader sees half of one. */
const STAGING_FOLDER = 'work/staging';

/** A folder as an object store. Calls are synchronous inside: for small local files that is several times faster. */
export class FolderStore implements ObjectStore {
  readonly root: string;
  private readonly listings: Map<string, string[]> | undefined;

  /** With `listOnce`, each folder is read once, and files that are added later go unseen. */
  constructor(root: string, { listOnce = false }: { listOnce?: boolean } = {}) {
    this.root = resolve(root);
    this.listings = listOnce ? new Map() : undefined;
  }

  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    const visit = (folder: string, namePrefix: string): void => {
      for (const name of this.namesIn(folder)) {
        if (!name.startsWith(namePrefix)) continue;
        const key = folder + name;
        const stats = this.statsOf(key);
        if (stats?.isFile()) objects.push(describe(key, stats));
        else if (stats?.isDirectory() && !name.startsWith('.') && key.split('/').length < DEEPEST_KEY)
          visit(`${key}/`, '');
      }
    };
    const cut = prefix.lastIndexOf('/') + 1;
    visit(prefix.slice(0, cut), prefix.slice(cut));
    return objects.sort((a, b) => compareText(a.key, b.key));
  }

  async head(key: string): Promise<StoredObject | undefined> {
    const stats = this.statsOf(key);
    return stats?.isFile() ? describe(key, stats) : undefined;
  }

  async read(key: string): Promise<Uint8Array | undefined> {
    return unlessMissing(() => fs.readFileSync(this.pathOf(key)));
  }

  async *stream({ key, size, version }: StoredObject): AsyncIterable<Uint8Array> {
    const file = unlessMissing(() => fs.openSync(this.pathOf(key), 'r'));
    if (file === undefined) throw new ObjectChangedError(key);
    try {
      let offset = 0;
      do {
        const chunk = Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - offset));
        const count = fs.readSync(file, chunk, 0, chunk.length, offset);
        const isSame = describe(key, fs.fstatSync(file, { bigint: true })).version === version;
        if (!isSame || (count === 0 && offset < size)) throw new ObjectChangedError(key);
        offset += count;
        if (count > 0) yield chunk.subarray(0, count);
      } while (offset < size);
    } finally {
      fs.closeSync(file);
    }
  }

  async write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    const target = this.pathOf(key);
    const staged = this.pathOf(`${STAGING_FOLDER}/${randomUUID()}`);
    const file = inFolderOf(staged, () => fs.openSync(staged, 'wx'));
    try {
      try {
        for await (const chunk of ArrayBuffer.isView(body) ? [body] : body) fs.writeFileSync(file, chunk);
      } finally {
        fs.closeSync(file);
      }
      inFolderOf(target, () => fs.renameSync(staged, target));
    } catch (error) {
      fs.rmSync(staged, { force: true });
      throw error;
    }
  }

  async delete(key: string): Promise<void> {
    const path = this.pathOf(key);
    unlessMissing(() => fs.unlinkSync(path));
    try {
      for (let folder = dirname(path); folder !== this.root; folder = dirname(folder)) fs.rmdirSync(folder);
    } catch {
      // The first folder that is not empty ends the tidying.
    }
  }

  /** Removes what killed writers left behind. Only for the holder of the lake's lock. */
  clearStaging(): void {
    fs.rmSync(this.pathOf(STAGING_FOLDER), { recursive: true, force: true });
  }

  private pathOf(key: string): string {
    if (/(^|\/)\.\.(\/|$)/.test(key)) throw new Error(`The key ${key} leads out of ${this.root}.`);
    return join(this.root, key);
  }

  private statsOf(key: string): BigIntStats | undefined {
    return unlessMissing(() => fs.statSync(this.pathOf(key), { bigint: true, throwIfNoEntry: false }));
  }

  private namesIn(folder: string): string[] {
    const known = this.listings?.get(folder);
    if (known) return known;
    const path = this.pathOf(folder);
    const names = (this.statsOf(folder) && unlessMissing(() => fs.readdirSync(path))) ?? [];
    this.listings?.set(folder, names);
    return names;
  }
}

/** The version includes the change time (ctime), since tools such as rsync put the old modification time back. */
function describe(key: string, stats: BigIntStats): StoredObject {
  return { key, size: Number(stats.size), version: `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}` };
}

function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/** Makes the folder if it is missing. Another thread may remove an empty one at any moment, hence the repetition. */
function inFolderOf<T>(path: string, action: () => T): T {
  for (let attempt = 1; ; attempt++) {
    try {
      if (!fs.existsSync(dirname(path))) fs.mkdirSync(dirname(path), { recursive: true });
      return action();
    } catch (error) {
      if (codeOf(error) !== 'ENOENT' || attempt === 5) throw error;
    }
  }
}
