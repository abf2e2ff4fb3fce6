import { isGridFile } from '../coordinates/ntv2.ts';
import { headOf } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { type OtherFormat, otherFormatNamed, otherFormatWithRoot } from './lines/other-formats.ts';
import { isSidecar } from './shapefile/sidecars.ts';

export type MapFileKind = 'geojson' | 'landxml' | 'osm' | 'pbf' | 'shp' | 'sidecar' | 'gpkg' | 'ifc' | 'zip' | 'ntv2';

const HEAD = 8192; // bytes
/** A .shp starts with this code, and has its version at byte 28 of its header. */
const SHAPEFILE = { code: '0000270a', headerBytes: 100, version: 1000 };

/**
 * If a file's start tells nothing, its extension chooses the reader.
 * That reader can then say what is wrong with it.
 */
const KIND_OF_EXTENSION: Record<string, MapFileKind | undefined> = {
  json: 'geojson',
  geojson: 'geojson',
  xml: 'landxml',
  landxml: 'landxml',
  osm: 'osm',
  pbf: 'pbf',
  shp: 'shp',
  gpkg: 'gpkg',
  ifc: 'ifc',
  zip: 'zip',
  ifczip: 'zip',
};

/** What kind of map a file is, by its start or else by its name. Undefined for any other file, such as a table. */
export async function recogniseMap(file: InputFile): Promise<MapFileKind | OtherFormat | undefined> {
  if (isSidecar(file.name)) return 'sidecar';
  if (isGridFile(file.name)) return 'ntv2';
  const head = await headOf(file, HEAD);
  if (head.toString('latin1', 6, 15) === 'OSMHeader') return 'pbf';
  const hasShapefileCode = head.toString('hex', 0, 4) === SHAPEFILE.code && head.length >= SHAPEFILE.headerBytes;
  if (hasShapefileCode && head.readInt32LE(28) === SHAPEFILE.version) return 'shp';
  // Dropping all but ASCII also drops byte-order marks, and reads UTF-16.
  const text = head
    .toString('latin1')
    .replace(/[^\s!-~]/g, '')
    .trimStart();
  if (text.startsWith('ISO-10303-21')) return 'ifc';
  const root = /^<(?:[\w.-]+:)?([\w.-]+)/.exec(text.replace(/<!--.*?(-->|$)|<[?!][^>]*>/gs, '').trimStart())?.[1] ?? '';
  if (root === 'osm') return 'osm';
  if (root === 'LandXML') return 'landxml';
  // ArcGIS writes its metadata beside every Shapefile.
  if (/\.shp\.xml$/i.test(file.name)) return 'sidecar';
  const extension = /\.(\w+)(\.gz)?$/.exec(file.name.toLowerCase())?.[1] ?? '';
  const expected = Object.hasOwn(KIND_OF_EXTENSION, extension) ? KIND_OF_EXTENSION[extension] : undefined;
  return (
    otherFormatWithRoot(root) ??
    otherFormatNamed(file.name) ??
    (/^\{\s*"/.test(text) && expected ? 'geojson' : expected)
  );
}
