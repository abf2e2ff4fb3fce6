// What the name of an uploaded file says about its content.
const words = (text: string): string[] => text.split(/\s+/);

const TEXT_TABLES = ['csv', 'tsv', 'txt'];
export const TABLE_FILES = [...TEXT_TABLES, 'xlsx'];
export const MAP_FILES = [
  ...TABLE_FILES,
  ...words('geojson json xml landxml osm pbf shp shx dbf prj cpg zip gpkg ifc ifczip railml gsb'),
];

/** An export is read in preference to the original that lies beside it under the same name. */
export const LOG_EXPORTS = [...TEXT_TABLES, 'gpx', 'parquet'];

/** These name a log's format. Others, such as .log and .dat, could be anything. */
export const RECEIVER_LOGS = words('nmea nma pos llh ubx sbet');
const VAGUE_LOGS = words('log out dat bin');

/** Documents, pictures, media, archives, programs, map layers, and what copying and editing leave behind. */
const NO_LOGS = new Set(
  words(`md rst rtf pdf doc docx odt pages ppt pptx odp xls xlsx xlsm xlsb ods numbers htm html eml msg text
  jpg jpeg png gif bmp tif tiff heic heif webp svg dng mp4 mov avi mkv mts m4v mp3 m4a wav
  zip 7z rar tar tgz bz2 xz zst yaml yml toml ini cfg conf xml py ipynb js sh bat ps1 m r exe dll lnk url
  kml kmz geojson shp shx dbf prj cpg gpkg gsb qgz dwg dxf
  bak old orig tmp temp swp part partial filepart crdownload download lock md5 sha1 sha256 crc`),
);

/** The extension is in lower case, and leaves out a final .gz. The number in LOG.001 is none: it tells runs apart. */
export function splitName(fileName: string): { stem: string; extension: string } {
  const name = fileName.replace(/\.gz$/i, '');
  const [, stem = name, extension = ''] = /^(.+)\.([a-z][a-z\d]*|7z|\d\d[a-z])$/is.exec(name) ?? [];
  return { stem, extension: extension.toLowerCase() };
}

/** Whether the extension says that it is a log, and in which format. */
export function isNamedAsLog(path: string): boolean {
  return [...LOG_EXPORTS, ...RECEIVER_LOGS].includes(splitName(path.replace(/^.*\//s, '')).extension);
}

/** Loggers use any extension or none, so only a name that says something else rules a log out. */
export function mayBeLog(fileName: string): boolean {
  const logs = [...LOG_EXPORTS, ...RECEIVER_LOGS];
  const { stem, extension } = splitName(fileName);
  if ([...logs, ...VAGUE_LOGS].includes(extension)) return true;
  // Such as a.csv~, a.csv.1 and a.nmea.backup, which would count a run twice.
  const isCopy = stem.endsWith('~') || stem.split('.').some((part, i) => i > 0 && logs.includes(part.toLowerCase()));
  return !isCopy && !NO_LOGS.has(extension);
}
