import fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import { UserError } from '../../base/errors.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { LAKE_MARKER_KEY } from '../../lake/layout.ts';
import { AREAS_PREFIX, LOGS_PREFIX, RUN_PREFIXES, SETTINGS_KEY } from '../../model/uploads.ts';
import { FolderStore } from './folder-store.ts';

/** Whether results depend on what lies at this key. Anything else in the folder may be as broken as it likes. */
const matters = (key: string): boolean =>
  key === '' ||
  key === SETTINGS_KEY ||
  ['maps/', ...RUN_PREFIXES, LOGS_PREFIX, AREAS_PREFIX].some((folder) => `${key}/`.startsWith(folder));

/** A folder of uploads. Each of its folders is read once, so files that are added later go unseen. */
export class UploadsFolder extends FolderStore {
  /** Links to empty folders, as met so far. Such a folder may be the mount point of a share that is not mounted. */
  readonly emptyLinks = new Set<string>();
  private readonly listings = new Map<string, string[]>();

  protected override namesIn(folder: string): string[] {
    let names = this.listings.get(folder);
    if (names) return names;
    names = super.namesIn(folder).sort();
    if (names.length === 0 && matters(folder) && isLink(this.pathOf(folder))) this.emptyLinks.add(folder);
    // The default lake lies in the working directory, which may be the uploads folder.
    if (folder !== '' && names.includes(LAKE_MARKER_KEY) && !matters(folder)) names = [];
    this.listings.set(folder, names);
    return names;
  }

  /** Each run asks for its own files, so going through all names would take the square of their number. */
  protected override namesStartingWith(folder: string, start: string): string[] {
    const names = this.namesIn(folder);
    const before = lastAtOrBefore(names, start);
    const first = names[before] < start ? before + 1 : before;
    let end = first;
    while (names[end]?.startsWith(start)) end++;
    return names.slice(first, end);
  }

  protected override reading<T>(key: string, action: (path: string) => T | undefined): T | undefined {
    try {
      const found = super.reading(key, action);
      if (found === undefined) this.requireReachable(this.pathOf(key));
      return found;
    } catch (error) {
      if (matters(key)) throw error;
      return undefined;
    }
  }

  /** A missing file is deleted only if the way to it is whole. */
  private requireReachable(missing: string): void {
    for (let path = resolve(missing); !fs.existsSync(path); path = dirname(path)) {
      if (isLink(path))
        throw new UserError(
          `${path} is a link to ${fs.readlinkSync(path)}, which cannot be reached. Mount it, or delete the link.`,
        );
      if (path === this.root) throw new UserError(`The uploads folder ${this.root} does not exist. Check the path.`);
    }
  }
}

function isLink(path: string): boolean {
  try {
    return fs.lstatSync(resolve(path), { throwIfNoEntry: false })?.isSymbolicLink() ?? false;
  } catch {
    // A file stands where the path has a folder.
    return false;
  }
}
