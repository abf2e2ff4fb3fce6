// What a local run makes sure of before it writes anything.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { UserError } from '../../base/errors.ts';
import { LAKE_MARKER_KEY } from '../../lake/layout.ts';
import { readMarker } from '../../lake/marker.ts';
import type { StoredObject } from '../../lake/object-store.ts';
import { misplacedWarnings } from '../../model/uploads.ts';
import { jobsForKey } from '../../pipeline/inventory.ts';
import { loadSettings } from '../../pipeline/settings-file.ts';
import { FolderStore, STAGED_NAME, STAGING_FOLDER } from './folder-store.ts';
import { CLAIM_NAME, LOCKS_FOLDER } from './lock.ts';
import { UploadsFolder } from './uploads-folder.ts';

/** A wrong path must not empty the lake, and refused settings must leave it as it is. */
export async function requireUploads(uploads: UploadsFolder): Promise<StoredObject[]> {
  const objects = await uploads.list('');
  if (!objects.some(({ key }) => jobsForKey(key).length > 0)) {
    const layout = 'maps/<YYYY-MM-DD>/, recordings/<vehicle>/ and routes/<vehicle>/';
    throw new UserError(
      [
        `The uploads folder ${uploads.root} has no files in ${layout}. Check the path; the lake is untouched.`,
        ...misplacedWarnings(objects).slice(0, 5),
      ].join('\n'),
    );
  }
  await loadSettings(uploads);
  return objects;
}

/** The stages delete and overwrite in `work/` and `tables/`, so those must be ours. */
export async function requireOwnLake(lake: FolderStore, uploads: FolderStore): Promise<void> {
  const [firstPart] = relative(lake.root, uploads.root).split(sep);
  if (['', 'work', 'tables'].includes(firstPart))
    throw new UserError('The lake needs a folder of its own. Give another --lake.');
  // Looked at before the marker: another run that is just starting writes its marker before anything else.
  const found = ['work', 'tables'].filter((name) => existsSync(join(lake.root, name)) && !isFreshWork(lake.root, name));
  const marker = await readMarker(lake);
  if (marker === 'foreign') found.push(LAKE_MARKER_KEY);
  else if (marker !== 'absent') return;
  if (found.length === 0) return;
  throw new UserError(
    `${lake.root} is no railtruth lake, but has its own ${found.join(' and ')}, which a lake would write to. Give --lake a new or empty folder. ` +
      `If it is a lake that lost its ${LAKE_MARKER_KEY}, put an empty file of that name there.`,
  );
}

/** A first run takes the lock and stages the marker before the marker is there. */
function isFreshWork(root: string, name: string): boolean {
  if (name !== 'work' || !statSync(join(root, name)).isDirectory()) return false;
  const ours: Record<string, RegExp | undefined> = { [LOCKS_FOLDER]: CLAIM_NAME, [STAGING_FOLDER]: STAGED_NAME };
  const entries = readdirSync(join(root, name), { withFileTypes: true });
  return (
    entries.length > 0 &&
    entries.every((entry) => {
      const pattern = entry.isDirectory() && ours[`${name}/${entry.name}`];
      return pattern && readdirSync(join(root, name, entry.name)).every((file) => pattern.test(file));
    })
  );
}

/**
 * An empty folder behind a link is more likely an unmounted share than an order to remove results.
 * `needed` are the starts of the keys of uploads from which the lake has results.
 */
export function requireMounted(uploads: UploadsFolder, needed: string[]): void {
  for (const link of uploads.emptyLinks) {
    if (!needed.some((start) => start.startsWith(link.normalize()) || link.startsWith(start))) continue;
    throw new UserError(
      `${join(uploads.root, link)} is a link to an empty folder, and the lake has results from it. Mount its share, or delete the link if those results are to go.`,
    );
  }
}
