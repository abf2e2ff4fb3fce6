// Decides in which folder a map's files go, so that every recording has a valid map.
import { basename, resolve } from 'node:path';
import { InputError, UserError } from '../base/errors.ts';
import { isGridFile } from '../formats/coordinates/ntv2.ts';
import { splitName, TABLE_FILES } from '../model/upload-names.ts';
import { classifyUpload } from '../model/uploads.ts';
import { sidecarPaths } from '../runtime/local/local-file.ts';
import type { Layout } from './layout.ts';
import type { FirstDays } from './recordings.ts';

/** GPS began on this day, so a map that is dated so is valid for any recording. */
const EARLIEST_DAY = '1980-01-06';

export interface MapRequest {
  map?: string[];
  validFrom?: string;
  days: FirstDays;
}

/** Returns what it decided, for a person. */
export async function addMapFiles(layout: Layout, { map = [], validFrom, days }: MapRequest): Promise<string[]> {
  const [firstDay] = [...days.earlier, ...days.added].sort();
  const notes: string[] = [];
  const paths = mapFilesAt(layout, map);
  const versions = [...layout.maps().keys()];
  const knownVersion = validFrom ?? (await versionWith(layout, paths));
  const [firstAdded] = days.added.toSorted();
  // New track that comes with recordings later than all others is taken as a new map, valid from their first day.
  const startsNewMap = versions.length > 0 && [...versions, ...days.earlier].every((day) => day < firstAdded);
  const version =
    knownVersion ??
    (startsNewMap && !paths.every(isAddition) ? firstAdded : (versions.at(-1) ?? firstDay ?? EARLIEST_DAY));
  for (const path of paths) {
    const key = `maps/${version}/${basename(path)}`;
    const sameName = (layout.maps().get(version) ?? []).filter((upload) => upload.key === key);
    if (await layout.copyOf(path, sameName)) continue;
    if (layout.has(key)) {
      throw new UserError(
        `${key} is another file than ${path}, and nothing was written. If this is a newer map, give its first day with --valid-from. If not, rename it.`,
      );
    }
    await layout.add(path, key);
  }
  if (paths.length > 0 && !knownVersion) {
    notes.push(
      versions.includes(version)
        ? `The files add to the map of ${version}. A newer map needs a folder of its own, from --valid-from.`
        : `The map is taken as valid from ${version}, ${firstDay ? 'the first day of its recordings' : 'so for any recording'}.`,
    );
  }

  // A recording from before the first map would wait for ever, so that map is copied to its day.
  const [earliest, files = []] = [...layout.maps()][0] ?? [];
  if (firstDay < earliest && !validFrom && (days.added.includes(firstDay) || paths.length > 0)) {
    for (const { path } of files) await layout.add(path, `maps/${firstDay}/${basename(path)}`);
    notes.push(`No map was valid on ${firstDay}, so that of ${earliest} is copied to that day.`);
  }
  return notes;
}

/** Tables and correction grids add to a map, and are none by themselves. */
export const isAddition = (path: string): boolean =>
  isGridFile(path) || TABLE_FILES.includes(splitName(basename(path)).extension);

/** With a Shapefile's other parts and correction grids, and without what no map has, such as a spatial index. */
function mapFilesAt(layout: Layout, given: string[]): string[] {
  const paths = layout.filesAt(given).flatMap((path) => [path, ...sidecarPaths(path)].map((one) => resolve(one)));
  const problems: InputError[] = [];
  const usable = [...new Set(paths)].filter((path) => {
    const upload = classifyUpload(`maps/${EARLIEST_DAY}/${basename(path)}`);
    if (upload.kind === 'map') return true;
    const remedy = upload.kind === 'misplaced' ? upload.problem : 'Rename it.';
    problems.push(new InputError(path, `By its name it is no map file, so it is not copied. ${remedy}`));
    return false;
  });
  if (usable.length === 0 && problems.length > 0) throw problems[0];
  layout.warnings.push(...problems.map(({ message }) => message));
  return usable;
}

/** The latest map that already has all the given track files. Tables that are given with them join that map. */
async function versionWith(layout: Layout, paths: string[]): Promise<string | undefined> {
  const track = paths.filter((path) => !isAddition(path));
  for (const [version, uploads] of [...layout.maps()].reverse()) {
    const copies = await Promise.all(track.map((path) => layout.copyOf(path, uploads)));
    if (track.length > 0 && copies.every(Boolean)) return version;
  }
  return undefined;
}
