import { classifyUpload, RUN_FILE_KINDS, RUN_FOLDERS, type RunFileKind, type RunId } from '../model/uploads.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

/** A run's files. More than one of a kind is the user's mistake. */
export async function findRunFiles(uploads: ObjectStore, id: RunId): Promise<Record<RunFileKind, StoredObject[]>> {
  // macOS writes umlauts decomposed, and other systems composed.
  const forms = (name: string): string[] => [...new Set([name, name.normalize('NFD')])];
  const stems = forms(id.vehicle).flatMap((vehicle) => forms(id.run).map((run) => `${vehicle}/${run}.`));
  const files: Record<RunFileKind, StoredObject[]> = { recording: [], route: [], passages: [] };
  const seen = new Set<string>();
  for (const kind of RUN_FILE_KINDS) {
    for (const stem of stems) {
      for (const object of await uploads.list(`${RUN_FOLDERS[kind].folder}/${stem}`)) {
        const upload = classifyUpload(object.key);
        // A file system that ignores the form shows one file under both spellings.
        const identity = `${object.key.normalize()} ${object.version}`;
        if (upload.kind !== kind || upload.run !== id.run || seen.has(identity)) continue;
        seen.add(identity);
        files[kind].push(object);
      }
    }
  }
  return files;
}

export async function findMapFiles(uploads: ObjectStore, version: string): Promise<StoredObject[]> {
  return (await uploads.list(`maps/${version}/`)).filter(({ key }) => classifyUpload(key).kind === 'map');
}
