import type { MapFileContent } from '../../model/map-content.ts';
import { type MapSettings, mapSettingsSchema } from '../../model/map-settings.ts';
import { DatumShifts } from '../coordinates/datum-shifts.ts';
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
  landxml: async (file, { settings, override, shifts, budget }) =>
    (await import('../alignments/landxml/landxml.ts')).readLandXml(file, { ...settings, override, shifts }, budget),
  ifc: async (file, { settings, override, shifts, budget }) =>
    (await import('../alignments/ifc/ifc.ts')).readIfc(file, { ...settings, override, shifts }, budget),
  osm: async (file, reading) => (await import('./osm/xml.ts')).readOsmXml(file, reading),
  pbf: async (file, reading) => (await import('./osm/pbf.ts')).readOsmPbf(file, reading),
  shp: async (file, reading) => (await import('./shapefile/shapefile.ts')).readShapefile(file, reading),
  // It is read with its .shp.
  sidecar: () => Promise.resolve({ warnings: [] }),
  gpkg: async (file, reading) => (await import('./geopackage/geopackage.ts')).readGeoPackage(file, reading),
  ntv2: async (file, { shifts, budget }) => {
    const { from, to, megabytes } = await shifts.grid(file);
    budget.keep(file.name, megabytes);
    return { placement: [`correction grid (NTv2) from ${from.name} to ${to.name}`], warnings: [] };
  },
  zip: async (file, reading) =>
    (await import('./zipped-map.ts')).readZippedMap(file, reading, (member, siblings) =>
      readAny(member, { ...reading, siblings, override: overrideFor(member, reading.settings) ?? reading.override }),
    ),
};

/**
 * Reads one file of a map. It finds its sidecars and correction grids among the `siblings`.
 * The files of one map share a `budget` and their `shifts`. Without those, the file counts as the whole map.
 */
export function readMapFile(
  file: InputFile,
  settings: MapSettings,
  siblings: InputFile[] = [],
  budget?: MapBudget,
  shifts?: DatumShifts,
): Promise<MapFileContent> {
  if (!shifts) {
    const own = new DatumShifts(siblings);
    return own.settle(() => readMapFile(file, settings, siblings, budget, own));
  }
  const reading = {
    settings,
    override: overrideFor(file, settings),
    siblings,
    budget: budget ?? new MapBudget(),
    shifts,
  };
  return readAny(file, reading).finally(() => reading.budget.finishFile());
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
