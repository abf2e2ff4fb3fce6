import { isDay } from '../base/operating-day.ts';
import { countOf, listSome } from '../base/wording.ts';
import { LOG_EXPORTS, mayBeLog, RECEIVER_LOGS, splitName, TABLE_FILES, MAP_FILES } from './upload-names.ts';

export const SETTINGS_KEY = 'settings.json';

export interface RunId {
  vehicle: string;
  run: string;
}

/** A log of a localisation system. `log` is the name of its file, with the extension. */
export interface LogId {
  system: string;
  vehicle: string;
  log: string;
}

export const LOGS_PREFIX = 'candidates/';
export const AREAS_PREFIX = 'areas/';

export type RunFileKind = 'recording' | 'route' | 'passages';

export type Upload =
  | { kind: 'settings' }
  | { kind: 'map'; version: string }
  | ({ kind: RunFileKind } & RunId)
  | ({ kind: 'log' } & LogId)
  | { kind: 'areas' }
  /** Nothing reads it, for its place or its format. `problem` gives cause and remedy. */
  | { kind: 'misplaced'; problem: string }
  /** Nobody expects it to be read. */
  | { kind: 'stray' };

export const RUN_FOLDERS: Record<RunFileKind, string> = {
  recording: 'recordings',
  route: 'routes',
  passages: 'balises',
};
export const RUN_FILE_KINDS = Object.keys(RUN_FOLDERS) as RunFileKind[];

/** Where the files of runs lie. */
export const RUN_PREFIXES = Object.values(RUN_FOLDERS).map((folder) => `${folder}/`);

/** Hidden files, what operating systems and editors leave behind, and the markers of folders in a bucket. */
const LITTER =
  /^(\.|~\$)|^(__MACOSX|@eaDir|(eh)?thumbs\.db|desktop\.ini|Icon\r|\$RECYCLE\.BIN|System Volume Information)$|(:Zone\.Identifier|_\$folder\$)$/i;

/** For people, though a table may have the same extension. */
const NOTE = /^(readme|licen[cs]e|notes?)\.(txt|md)$/i;

/** Among the recordings, where any extension may be a log's. */
const BARE_NOTE = /^(readme|licen[cs]e|notes?|todo|info|changelog|comments?|remarks?|logbook)$/i;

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
  const { stem, extension } = splitName(fileName);
  const misplaced = (problem: string): Upload => ({ kind: 'misplaced', problem });

  const kind = RUN_FILE_KINDS.find((candidate) => RUN_FOLDERS[candidate] === folder);
  if (/^settings\.json(\.txt)?$/i.test(fileName))
    return misplaced('Settings are read only from settings.json at the top.');
  if (
    parts.some((part) => NOTE.test(part)) ||
    (BARE_NOTE.test(stem) && !LOG_EXPORTS.includes(extension) && (kind === 'recording' || key.startsWith(LOGS_PREFIX)))
  )
    return misplaced('To keep a note here, start its name with a dot.');
  if (key.startsWith(LOGS_PREFIX)) return classifyLog(parts);
  if (key.startsWith(AREAS_PREFIX)) {
    if (parts.length === 2 && extension === 'geojson') return { kind: 'areas' };
    return misplaced('Save it as areas/<name>.geojson.');
  }
  if (!kind && folder !== 'maps') {
    return misplaced('Move it to recordings/<vehicle>/, routes/<vehicle>/, balises/<vehicle>/ or maps/<YYYY-MM-DD>/.');
  }
  const extensions = kind ? TABLE_FILES : MAP_FILES;
  if (kind === 'recording') {
    if (!mayBeLog(fileName))
      return misplaced('By its name it is no log. If it is one, save it as .csv, or name it <run>.log.');
  } else if (!extensions.includes(extension)) return misplaced(`Save it as one of: .${extensions.join(', .')}.`);
  if (!kind) {
    if (parts.length === 3 && isDay(group)) return { kind: 'map', version: group };
    return misplaced('Move it to maps/<YYYY-MM-DD>/, named for the first day on which the map is valid.');
  }
  if (parts.length !== 3 || group === '')
    return misplaced(`Move it to ${folder}/<vehicle>/<run>${extension && `.${extension}`}.`);
  if ([group, stem].some((name) => Buffer.byteLength(encodeName(name)) > LONGEST_NAME_BYTES)) {
    return misplaced(`Give the vehicle and the run names of at most ${LONGEST_NAME_BYTES} bytes.`);
  }
  return { kind, vehicle: group.normalize(), run: stem.normalize() };
}

function classifyLog([, ...names]: string[]): Upload {
  const misplaced = (problem: string): Upload => ({ kind: 'misplaced', problem });
  if (names.length !== 3 || names.includes('')) return misplaced('Move it to candidates/<system>/<vehicle>/.');
  const [system, vehicle, log] = names.map((name) => name.normalize());
  if (!mayBeLog(log))
    return misplaced('By its name it is no log. If it is one, save it as .csv, or end its name in .log.');
  if (names.some((name) => Buffer.byteLength(encodeName(name)) > LONGEST_NAME_BYTES))
    return misplaced(`Give the system, the vehicle and the log names of at most ${LONGEST_NAME_BYTES} bytes.`);
  return { kind: 'log', system, vehicle, log };
}

/** Files of one `place` hold the same thing, and those of the lowest `rank` are read. */
function standingOf(key: string): { place: string; rank: number } | undefined {
  const upload = classifyUpload(key);
  const { stem, extension } = splitName(key.normalize());
  // A .json may be a log of gpsd. Beside another log of its name, it is more likely a note about that.
  const rank = LOG_EXPORTS.includes(extension)
    ? 0
    : RECEIVER_LOGS.includes(extension)
      ? 1
      : extension === 'json'
        ? 3
        : 2;
  // Which of a map's files hold its track shows only when they are read.
  if (upload.kind === 'map') return TABLE_FILES.includes(extension) ? { place: stem, rank } : undefined;
  return 'run' in upload ? { place: `${upload.kind} ${upload.vehicle}/${upload.run}`, rank } : undefined;
}

/** The originals that lie beside an export of the same name, such as a.pos beside a.csv, each with that export's key. */
function supersededIn(objects: { key: string }[]): Map<string, string> {
  const files = objects.flatMap(({ key }) => {
    const standing = standingOf(key);
    return standing ? { key, ...standing } : [];
  });
  const best = new Map<string, (typeof files)[number]>();
  for (const file of files) if (file.rank < (best.get(file.place)?.rank ?? Infinity)) best.set(file.place, file);
  const superseded = new Map<string, string>();
  for (const { key, place, rank } of files) {
    const read = best.get(place);
    if (read && read.rank < rank) superseded.set(key, read.key);
  }
  return superseded;
}

export function withoutSuperseded<T extends { key: string }>(objects: T[]): T[] {
  const superseded = supersededIn(objects);
  return objects.filter(({ key }) => !superseded.has(key));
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
  const misplaced = [...groups.values()].flatMap(({ problem, keys }) =>
    keys.length > MOST_LISTED
      ? `${countOf(keys.length, 'file')} are misplaced and are not read: ${listSome(keys)}. ${problem}`
      : keys.map((key) => `${key} is misplaced and is not read. ${problem}`),
  );
  const superseded = [...supersededIn(objects)].map(
    ([key, read]) => `${key} is not read, since ${read} has the same name. To use it, delete or rename one.`,
  );
  return [...misplaced, ...superseded];
}

/** A user's name as one part of a key in the lake. Athena would skip a file that starts with `_`. */
export function encodeName(name: string): string {
  return name.replace(/^[_.]|[%/\\:*?"<>|=]|(?=\p{ASCII})\p{Cc}/gu, (character) => {
    return `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`;
  });
}
