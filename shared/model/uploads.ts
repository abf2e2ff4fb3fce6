import { isDay } from '../base/operating-day.ts';
import { countOf, listSome } from '../base/wording.ts';

export const SETTINGS_KEY = 'settings.json';

export interface RunId {
  vehicle: string;
  run: string;
}

export type RunFileKind = 'recording' | 'route' | 'passages';

export type Upload =
  | { kind: 'settings' }
  | { kind: 'map'; version: string }
  | ({ kind: RunFileKind } & RunId)
  /** Nothing reads it, for its place or its format. `problem` gives cause and remedy. */
  | { kind: 'misplaced'; problem: string }
  /** Nobody expects it to be read. */
  | { kind: 'stray' };

const TABLE_EXTENSIONS = ['csv', 'tsv', 'txt'];
const MAP_EXTENSIONS = [
  ...TABLE_EXTENSIONS,
  ...'geojson json xml landxml osm pbf shp shx dbf prj cpg zip gpkg ifc ifczip railml'.split(' '),
];
export const RUN_FOLDERS: Record<RunFileKind, { folder: string; extensions: string[] }> = {
  recording: { folder: 'recordings', extensions: [...TABLE_EXTENSIONS, 'gpx', 'parquet'] },
  route: { folder: 'routes', extensions: TABLE_EXTENSIONS },
  passages: { folder: 'balises', extensions: TABLE_EXTENSIONS },
};
export const RUN_FILE_KINDS = Object.keys(RUN_FOLDERS) as RunFileKind[];

/** Where the files of runs lie. */
export const RUN_PREFIXES = Object.values(RUN_FOLDERS).map(({ folder }) => `${folder}/`);

/** Hidden files, what operating systems and editors leave behind, and the markers of folders in a bucket. */
const LITTER =
  /^(\.|~\$)|^(__MACOSX|@eaDir|(eh)?thumbs\.db|desktop\.ini|Icon\r|\$RECYCLE\.BIN|System Volume Information)$|(:Zone\.Identifier|_\$folder\$)$/i;

/** For people, though a table may have the same extension. */
const NOTE = /^(readme|licen[cs]e|notes?)\.(txt|md)$/i;

/** More unused files in one top folder, such as a lake, get one warning together. */
const MOST_LISTED = 20;

/** Encoded into keys of the lake, a longer name could pass the 255 bytes of a file name. */
const LONGEST_NAME_BYTES = 200;

/** What an object in the uploads is, by its key alone. Names come out in Unicode's composed form. */
export function classifyUpload(key: string): Upload {
  if (key === SETTINGS_KEY) return { kind: 'settings' };
  const parts = key.split('/');
  const [folder, group] = parts;
  const fileName = parts[parts.length - 1];
  if (folder === 'simulation' || fileName === '' || parts.some((part) => LITTER.test(part))) return { kind: 'stray' };
  const [, stem = '', suffix = ''] = /^(.+)\.([^.]+)$/s.exec(fileName.replace(/\.gz$/i, '')) ?? [];
  const extension = suffix.toLowerCase();
  const misplaced = (problem: string): Upload => ({ kind: 'misplaced', problem });

  const kind = RUN_FILE_KINDS.find((candidate) => RUN_FOLDERS[candidate].folder === folder);
  const extensions = kind ? RUN_FOLDERS[kind].extensions : folder === 'maps' ? MAP_EXTENSIONS : [];
  if (/^settings\.json(\.txt)?$/i.test(fileName))
    return misplaced('Settings are read only from settings.json at the top.');
  if (parts.some((part) => NOTE.test(part))) return misplaced('To keep a note here, start its name with a dot.');
  if (extensions.length === 0) {
    return misplaced('Move it to recordings/<vehicle>/, routes/<vehicle>/, balises/<vehicle>/ or maps/<YYYY-MM-DD>/.');
  }
  if (!extensions.includes(extension)) return misplaced(`Save it as one of: .${extensions.join(', .')}.`);
  if (!kind) {
    if (parts.length === 3 && isDay(group)) return { kind: 'map', version: group };
    return misplaced('Move it to maps/<YYYY-MM-DD>/, named for the first day on which the map is valid.');
  }
  if (parts.length !== 3 || group === '') return misplaced(`Move it to ${folder}/<vehicle>/<run>.${extension}.`);
  if ([group, stem].some((name) => Buffer.byteLength(encodeName(name)) > LONGEST_NAME_BYTES)) {
    return misplaced(`Give the vehicle and the run names of at most ${LONGEST_NAME_BYTES} bytes.`);
  }
  return { kind, vehicle: group.normalize(), run: stem.normalize() };
}

/** A warning for each file that is not read, but for stray ones. */
export function misplacedWarnings(objects: { key: string }[]): string[] {
  const groups = new Map<string, { problem: string; keys: string[] }>();
  for (const { key } of objects) {
    const upload = classifyUpload(key);
    if (upload.kind !== 'misplaced') continue;
    const name = `${/^.*?\//.exec(key)?.[0]} ${upload.problem}`;
    if (!groups.has(name)) groups.set(name, { problem: upload.problem, keys: [] });
    groups.get(name)?.keys.push(key);
  }
  return [...groups.values()].flatMap(({ problem, keys }) =>
    keys.length > MOST_LISTED
      ? `${countOf(keys.length, 'file')} are misplaced and are not read: ${listSome(keys)}. ${problem}`
      : keys.map((key) => `${key} is misplaced and is not read. ${problem}`),
  );
}

/** A user's name as one part of a key in the lake. Athena would skip a file that starts with `_`. */
export function encodeName(name: string): string {
  return name.replace(/^[_.]|[%/\\:*?"<>|=]|(?=\p{ASCII})\p{Cc}/gu, (character) => {
    return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  });
}
