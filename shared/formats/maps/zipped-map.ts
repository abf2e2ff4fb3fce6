import { InputError } from '../../base/errors.ts';
import { listSome } from '../../base/wording.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import { isGridFile } from '../coordinates/ntv2.ts';
import type { InputFile } from '../files/input-file.ts';
import { zipMembers } from '../files/zip-members.ts';
import { readLayers } from './lines/layers.ts';
import { notRead, otherFormatNamed } from './lines/other-formats.ts';
import type { MapReading } from './lines/reading.ts';
import { holdsLines } from './shapefile/shapefile.ts';

/** Not .xml and .json, which in a zip are mostly the metadata of a Shapefile. */
const TRACK_FILE = /([^/]+)\.(shp|gpkg|ifc|geojson|landxml|osm|pbf)$/i;
const TABLE_FILE = /\.(csv|tsv|xlsx)$/i;

/** Each file with track in a zip is a layer, named without its folder and extension. */
export async function readZippedMap(
  file: InputFile,
  { settings, budget, shifts }: MapReading,
  read: (member: InputFile, siblings: InputFile[]) => Promise<MapFileContent>,
): Promise<MapFileContent> {
  const members = await zipMembers(file);
  budget.spend(file.name, { megabytes: file.size / 2 ** 20 });
  const layers: { name: string; member: InputFile }[] = [];
  for (const member of members) {
    const [, name, extension] = TRACK_FILE.exec(member.name) ?? [];
    if (name && (extension.toLowerCase() !== 'shp' || (await holdsLines(member)))) layers.push({ name, member });
  }
  if (layers.length === 0) {
    const other = members.map(({ name }) => otherFormatNamed(name)).find(Boolean);
    if (other) throw notRead(file.name, other);
    throw new InputError(
      file.name,
      'It holds no Shapefile with lines, and no other track that is read from a zip. Unpack it.',
    );
  }
  shifts.addGridsAmong(members);
  for (const member of members) if (isGridFile(member.name)) await read(member, members);
  // The layers of a GeoPackage are chosen inside it.
  const content =
    layers.length === 1
      ? await read(layers[0].member, members)
      : await readLayers(file.name, layers, settings, ({ member }) => read(member, members));
  const tables = members.map(({ name }) => name).filter((name) => TABLE_FILE.test(name));
  if (tables.length > 0)
    content.warnings.push(`Tables in a zip are not read: ${listSome(tables)}. Unpack those with features or balises.`);
  return content;
}
