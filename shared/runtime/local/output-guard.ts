import { existsSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { UsageError } from '../../base/errors.ts';
import { LAKE_FOLDERS, LAKE_MARKER_KEY, WORK_FOLDER } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { classifyUpload, SETTINGS_KEY } from '../../model/uploads.ts';
import { FolderStore } from './folder-store.ts';

/**
 * Refuses an output file that would replace an upload or the `log` that the command reads, or that lies among a
 * lake's files. Any uploads and any lake are known by their layout. The command's `uploads` are also known through links.
 */
export async function requireFreeTarget(path: string, uploads?: ObjectStore, log?: string): Promise<void> {
  const refusal = (cause: string): UsageError => new UsageError(`${path} ${cause}. Give --out another name.`);
  const spellings = [resolve(path), withoutLinks(resolve(path))];
  if (spellings.some(isInLake)) throw refusal('lies among the files of a lake');
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return;
  if (log !== undefined && isSameFile(log, path))
    throw new UsageError('--out would overwrite the log. Give another name.');
  if (spellings.some(isPlacedAsUpload) || (await isAmong(uploads, path)))
    throw refusal('is an upload, and railtruth never writes over one');
}

/** The end of the path need not exist. */
const withoutLinks = (path: string): string =>
  existsSync(path) || dirname(path) === path ? realpathSync(path) : join(withoutLinks(dirname(path)), basename(path));

function isInLake(path: string): boolean {
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const key = relative(folder, path).replaceAll(sep, '/');
    const isOfLake = key === LAKE_MARKER_KEY || key.startsWith(LAKE_FOLDERS.tables) || key.startsWith(WORK_FOLDER);
    if (isOfLake && existsSync(join(folder, LAKE_MARKER_KEY))) return true;
    if (dirname(folder) === folder) return false;
  }
}

const isRead = (key: string): boolean => !['misplaced', 'stray'].includes(classifyUpload(key).kind);

/** The key of a map's or a run's file has three parts, that of a log four, and that of areas two. */
const isPlacedAsUpload = (path: string): boolean =>
  basename(path) === SETTINGS_KEY || [2, 3, 4].some((parts) => isRead(path.split(sep).slice(-parts).join('/')));

async function isAmong(uploads: ObjectStore | undefined, path: string): Promise<boolean> {
  if (!(uploads instanceof FolderStore)) return false;
  const { size } = statSync(path);
  const objects = await uploads.list('');
  return objects.some((own) => own.size === size && isRead(own.key) && isSameFile(join(uploads.root, own.key), path));
}

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { bigint: true, throwIfNoEntry: false }));
  return first !== undefined && first.dev === second?.dev && first.ino === second.ino;
}
