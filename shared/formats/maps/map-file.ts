import type { MapFileContent } from '../../model/map-content.ts';
import { type MapSettings, mapSettingsSchema } from '../../model/map-settings.ts';
import type { InputFile } from '../files/input-file.ts';
import { MapBudget } from '../files/map-budget.ts';
import { notRead } from './lines/other-formats.ts';
import { isNamedBy, type MapReading } from './lines/reading.ts';
import { readMapTable } from './map-table.ts';
import { type MapFileKind, recogniseMap } from './recognise.ts';
import { addSurveys, isSurveyedTable, isSurveyedTrack, withUnescapedIds } from './surveyed-map.ts';

type MapReader = (file: InputFile, reading: MapReading) => Promise<MapFileContent>;

const READERS: Record<MapFileKind, MapReader> = {
  geojson: async (file, reading) => (await import('./geojson/geojson.ts')).readGeoJson(file, reading),
  landxml: async (file, { settings, override, budget }) =>
    (await import('../alignments/landxml/landxml.ts')).readLandXml(file, { ...settings, override }, budget),
  ifc: async (file, { settings, override, budget }) =>
    (await import('../alignments/ifc/ifc.ts')).readIfc(file, { ...settings, override }, budget),
  osm: async (file, reading) => (await import('./osm/xml.ts')).readOsmXml(file, reading),
  pbf: async (file, reading) => (await import('./osm/pbf.ts')).readOsmPbf(file, reading),
  shp: async (file, reading) => (await import('./shapefile/shapefile.ts')).readShapefile(file, reading),
  // It is read with its .shp.
  sidecar: () => Promise.resolve({ warnings: [] }),
  gpkg: async (file, reading) => (await import('./geopackage/geopackage.ts')).readGeoPackage(file, reading),
  zip: async (file, reading) =>
    (await import('./zipped-map.ts')).readZippedMap(file, reading, (member, siblings) =>
      readAny(member, { ...reading, siblings, override: overrideFor(member, reading.settings) ?? reading.override }),
    ),
};

/** Reads one file of a map. A .shp needs its sidecars among the `siblings`. The files of one map share a `budget`. */
export function readMapFile(
  file: InputFile,
  settings: MapSettings,
  siblings: InputFile[] = [],
  budget = new MapBudget(),
): Promise<MapFileContent> {
  return readAny(file, { settings, override: overrideFor(file, settings), siblings, budget }).finally(() =>
    budget.finishFile(),
  );
}

async function readAny(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  const asWritten = { ...reading, settings: mapSettingsSchema.parse({}), override: undefined };
  if (await isSurveyedTrack(file)) return addSurveys(file, await READERS.geojson(file, asWritten));
  if (await isSurveyedTable(file, reading.siblings)) return withUnescapedIds(await readMapTable(file, asWritten));
  const kind = await recogniseMap(file);
  if (typeof kind === 'object') throw notRead(file.name, kind);
  return (kind ? READERS[kind] : readMapTable)(file, reading);
}

/** The longest key that fits wins. */
function overrideFor({ name }: InputFile, { mapCrsOverrides = {} }: MapSettings): string | undefined {
  const keys = Object.keys(mapCrsOverrides).filter((key) => isNamedBy(name, key));
  return mapCrsOverrides[keys.sort((a, b) => b.length - a.length)[0]];
}
