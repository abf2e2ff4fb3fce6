import { randomUUID } from 'node:crypto';
import fs, { type BigIntStats } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { promisify } from 'node:util';
import { codeOf } from '../../base/errors.ts';
import { explained } from '../../base/system-errors.ts';
import { compareText } from '../../base/text-order.ts';
import { WORK_FOLDER } from '../../lake/layout.ts';
import { ObjectChangedError, type ObjectStore, type StoredObject } from '../../lake/object-store.ts';

const CHUNK_BYTES = 1 << 20;

/** Stops a loop of symbolic links. No key of ours is nearly as deep. */
const DEEPEST_KEY = 8;

/** Files are written here and then renamed, so that no reader sees half of one. */
export const STAGING_FOLDER = 'work/staging';
export const STAGED_NAME = /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/;

/** A folder as an object store. Calls are synchronous inside: for small local files that is several times faster. */
export class FolderStore implements ObjectStore {
  readonly root: string;

  constructor(root: string) {
    this.root = resolve(root);
  }

  /** Hidden files and folders are left out. */
  async list(prefix: string): Promise<StoredObject[]> {
    const objects: StoredObject[] = [];
    const visit = (folder: string, namePrefix: string): void => {
      for (const name of this.namesStartingWith(folder, namePrefix)) {
        if (name.startsWith('.')) continue;
        const key = folder + name;
        const stats = this.statsOf(key);
        if (stats?.isFile()) objects.push(describe(key, stats));
        else if (stats?.isDirectory() && key.split('/').length < DEEPEST_KEY) visit(`${key}/`, '');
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
    return this.reading(key, (path) =>
      fs.statSync(path, { throwIfNoEntry: false })?.isFile() ? fs.readFileSync(path) : undefined,
    );
  }

  async *stream({ key, size, version }: StoredObject): AsyncIterable<Uint8Array> {
    const file = this.reading(key, (path) => fs.openSync(path, 'r'));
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
        // Gives Ctrl-C a chance in a long file.
        if (offset < size) await setImmediate();
      } while (offset < size);
    } catch (error) {
      throw explained(error, `${this.pathOf(key)} cannot be read`);
    } finally {
      fs.closeSync(file);
    }
  }

  async write(key: string, body: Uint8Array | AsyncIterable<Uint8Array>): Promise<void> {
    const target = this.pathOf(key);
    const staged = this.pathOf(`${STAGING_FOLDER}/${randomUUID()}`);
    try {
      const file = inFolderOf(staged, () => fs.openSync(staged, 'wx'));
      try {
        for await (const chunk of ArrayBuffer.isView(body) ? [body] : body) fs.writeFileSync(file, chunk);
        // After a power cut, a file that was renamed unflushed may be empty. Those in work/ are checked and made again.
        if (!key.startsWith(WORK_FOLDER)) await promisify(fs.fdatasync)(file);
      } finally {
        fs.closeSync(file);
      }
      inFolderOf(target, () => fs.renameSync(staged, target));
    } catch (error) {
      if (fs.existsSync(staged)) fs.rmSync(staged);
      throw this.writeFailure(error);
    }
  }

  async delete(key: string): Promise<void> {
    const path = this.pathOf(key);
    try {
      if (!this.statsOf(key)?.isFile()) return;
      fs.rmSync(path, { force: true });
    } catch (error) {
      throw this.writeFailure(error);
    }
    try {
      for (let folder = dirname(path); folder !== this.root; folder = dirname(folder)) fs.rmdirSync(folder);
    } catch {
      // The first folder that is not empty ends the tidying.
    }
  }

  /** Removes what killed writers left behind. Only for the holder of the lake's lock. */
  clearStaging(): void {
    for (const name of this.namesIn(STAGING_FOLDER))
      if (STAGED_NAME.test(name)) fs.rmSync(this.pathOf(`${STAGING_FOLDER}/${name}`), { force: true });
  }

  writeFailure(error: unknown): unknown {
    return explained(error, `The lake ${this.root} cannot be written`);
  }

  protected pathOf(key: string): string {
    if (/(^|\/)\.\.(\/|$)/.test(key)) throw new Error(`The key ${key} leads out of ${this.root}.`);
    return join(this.root, key);
  }

  protected statsOf(key: string): BigIntStats | undefined {
    return this.reading(key, (path) => fs.statSync(path, { bigint: true, throwIfNoEntry: false }));
  }

  protected namesIn(folder: string): string[] {
    return (this.statsOf(folder) && this.reading(folder, (path) => fs.readdirSync(path))) ?? [];
  }

  protected namesStartingWith(folder: string, start: string): string[] {
    return this.namesIn(folder).filter((name) => name.startsWith(start));
  }

  /** Undefined only if nothing is there. What cannot be read must never pass for deleted. */
  protected reading<T>(key: string, action: (path: string) => T | undefined): T | undefined {
    try {
      return action(this.pathOf(key));
    } catch (error) {
      if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
      throw explained(error, `${this.pathOf(key)} cannot be read`);
    }
  }
}

/** The version includes the change time (ctime), since tools such as rsync put the old modification time back. */
function describe(key: string, stats: BigIntStats): StoredObject {
  return { key, size: Number(stats.size), version: `${stats.size}-${stats.mtimeNs}-${stats.ctimeNs}` };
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
