import {
  classifyUpload,
  RUN_FILE_KINDS,
  RUN_FOLDERS,
  type RunFileKind,
  type RunId,
  withoutSuperseded,
} from '../model/uploads.ts';
import { runName } from './layout.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';

export type RunFiles = Record<RunFileKind, StoredObject[]>;

export const noRunFiles = (): RunFiles => ({ recording: [], route: [], passages: [] });

/** A run's files. More than one of a kind, but for an export's original, is the user's mistake. */
export async function findRunFiles(uploads: ObjectStore, id: RunId): Promise<RunFiles> {
  // macOS writes umlauts decomposed, and other systems composed.
  const forms = (name: string): string[] => [...new Set([name, name.normalize('NFD')])];
  const stems = forms(id.vehicle).flatMap((vehicle) => forms(id.run).map((run) => `${vehicle}/${run}`));
  // A name may also mix the forms. Then only its start is known, up to the first letter that may have several.
  const sureStart = stems[0].replace(/.?[^ -~].*/su, '');
  const files = noRunFiles();
  for (const kind of RUN_FILE_KINDS) {
    files[kind] = await filesUnder(uploads, stems, kind, id);
    if (files[kind].length === 0 && sureStart !== stems[0])
      files[kind] = await filesUnder(uploads, [sureStart], kind, id);
  }
  return files;
}

async function filesUnder(
  uploads: ObjectStore,
  starts: string[],
  kind: RunFileKind,
  id: RunId,
): Promise<StoredObject[]> {
  const found = new Map<string, StoredObject>();
  for (const start of starts) {
    for (const object of await uploads.list(`${RUN_FOLDERS[kind]}/${start}`)) {
      const upload = classifyUpload(object.key);
      // A file system that ignores the form shows one file under both spellings.
      if (upload.kind === kind && upload.vehicle === id.vehicle && upload.run === id.run)
        found.set(`${object.key.normalize()} ${object.version}`, object);
    }
  }
  return withoutSuperseded([...found.values()]);
}

/** The files of every run in a listing of the uploads, by `runName`. */
export function groupRunFiles(objects: StoredObject[]): Map<string, RunId & { files: RunFiles }> {
  const runs = new Map<string, RunId & { files: RunFiles }>();
  for (const object of withoutSuperseded(objects)) {
    const upload = classifyUpload(object.key);
    if (!('run' in upload)) continue;
    const entry = runs.get(runName(upload)) ?? { vehicle: upload.vehicle, run: upload.run, files: noRunFiles() };
    entry.files[upload.kind].push(object);
    runs.set(runName(upload), entry);
  }
  return runs;
}

/** The files of each map in a listing of the uploads, by version. */
export function groupMapFiles(objects: StoredObject[]): Map<string, StoredObject[]> {
  const maps = new Map<string, StoredObject[]>();
  for (const object of withoutSuperseded(objects)) {
    const upload = classifyUpload(object.key);
    if (upload.kind === 'map') maps.set(upload.version, [...(maps.get(upload.version) ?? []), object]);
  }
  return maps;
}

/** The version of the map that is valid on a day. */
export function versionValidOn(day: string, versions: Iterable<string>): string | undefined {
  return [...versions].sort().findLast((version) => version <= day);
}
