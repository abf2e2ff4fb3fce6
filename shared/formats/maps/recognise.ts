import { headOf } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { type OtherFormat, otherFormatNamed, otherFormatWithRoot } from './lines/other-formats.ts';
import { isSidecar } from './sidecars.ts';

export type MapFileKind = 'geojson' | 'landxml' | 'osm' | 'pbf' | 'shp' | 'sidecar' | 'gpkg' | 'ifc' | 'zip';

const HEAD = 8192; // bytes
const SHAPEFILE_CODE = '0000270a';

/** For a file whose start says nothing, so that the reader which the user expects says what is wrong with it. */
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
  const head = await headOf(file, HEAD);
  if (head.toString('latin1', 6, 15) === 'OSMHeader') return 'pbf';
  if (head.toString('hex', 0, 4) === SHAPEFILE_CODE && head.length >= 100 && head.readInt32LE(28) === 1000)
    return 'shp';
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
