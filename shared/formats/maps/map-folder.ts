import type { Warned } from '../../base/errors.ts';
import { listSome } from '../../base/wording.ts';
import { assembleMap, type TrackMap } from '../../method/map/assemble.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import type { MapOffset, MapSettings } from '../../model/map-settings.ts';
import { DatumShifts } from '../coordinates/datum-shifts.ts';
import { isGridFile } from '../coordinates/ntv2.ts';
import type { InputFile } from '../files/input-file.ts';
import { MapBudget } from '../files/map-budget.ts';
import { isDrawnLine } from './drawn-line.ts';
import { isNamedBy } from './lines/reading.ts';
import { readMapFile } from './map-file.ts';
import { isSidecar, sidecarsOf } from './shapefile/sidecars.ts';

/** Release 0.1 did not read these, so users converted them, and may have left them beside the result. */
const MAY_BE_ORIGINAL = /\.(osm|pbf|shp|zip|gpkg|ifc|ifczip|railml)(\.gz)?$/i;

export interface MapContents extends Warned {
  contents: (MapFileContent & { name: string })[];
  /** Those that may be the originals of others. */
  unread: InputFile[];
}

/** Reads the files of one map, and joins them. `onContent` sees each as it was read, before `offset` moves the map. */
export async function readMapFolder(
  files: InputFile[],
  settings: MapSettings,
  onContent?: (content: MapContents['contents'][number]) => void,
  offset?: MapOffset,
): Promise<TrackMap> {
  const read = await readMapContents(files, settings);
  for (const content of read.contents) if (!isSidecar(content.name)) onContent?.(content);
  const map = assembleMap(read.contents, settings.featuresFromLine, offset);
  return { ...map, warnings: [...read.warnings, ...map.warnings] };
}

/** A line that was drawn for want of a map gives way to one that is put beside it. Both would double the track. */
export async function readMapContents(files: InputFile[], settings: MapSettings): Promise<MapContents> {
  const others: InputFile[] = [];
  for (const file of files) if (!(await isDrawnLine(file))) others.push(file);
  if (others.length === files.length) return readWithGrids(files, settings);
  const read = await readWithGrids(others, settings);
  const withTrack = read.contents.flatMap(({ name, edges }) => (edges?.length ? name : []));
  if (withTrack.length === 0) return readWithGrids(files, settings);
  for (const { name } of files.filter((file) => !others.includes(file))) {
    read.warnings.push(
      `${name} is not read, since it is only a line that was drawn from the recordings, and ${listSome(withTrack)} has track. Remove it, and give the map to "railtruth init --map", which chooses the settings that fit it.`,
    );
  }
  return read;
}

async function readWithGrids(files: InputFile[], settings: MapSettings): Promise<MapContents> {
  const shifts = new DatumShifts(files);
  const read = await shifts.settle(() => readEach(files, settings, shifts));
  const unused = files.filter(({ name }) => isGridFile(name) && !shifts.usedGrids.has(name));
  for (const { name } of unused) {
    read.warnings.push(
      `${name} is not used, since no file of the map is in the datum and the area of this correction grid. Check the map’s coordinate system, or remove the grid.`,
    );
  }
  return read;
}

async function readEach(files: InputFile[], settings: MapSettings, shifts: DatumShifts): Promise<MapContents> {
  const budget = new MapBudget();
  const contents: MapContents['contents'] = [];
  const unread: InputFile[] = [];
  const read = async (file: InputFile): Promise<number> =>
    contents.push({ ...(await readMapFile(file, settings, files, budget, shifts)), name: file.name });
  const withTrack = (): typeof contents => contents.filter(({ edges }) => edges?.length);

  for (const file of files) if (!MAY_BE_ORIGINAL.test(file.name)) await read(file);
  const converted = withTrack().map(({ name }) => name);
  const warnings = straySidecarWarnings(files.map(({ name }) => name));
  for (const file of files.filter(({ name }) => MAY_BE_ORIGINAL.test(name))) {
    if (converted.length === 0 || settings.edges?.alsoRead?.some((key) => isNamedBy(file.name, key))) await read(file);
    else {
      unread.push(file);
      warnings.push(
        `${file.name} is not read, since the track comes from ${listSome(converted)}, which may have been converted from it. Remove one of them, or list it under edges.alsoRead in settings.json if it holds other track.`,
      );
    }
  }
  if (converted.length === 0 && new Set(withTrack().map(({ format }) => format)).size > 1) {
    warnings.push(
      `The track comes from files of several formats: ${listSome(withTrack().map(({ name }) => name))}. If one was converted from another, remove it, or the track is there twice.`,
    );
  }
  return { contents, unread, warnings };
}

function straySidecarWarnings(names: string[]): string[] {
  const claimed = new Set(names.flatMap((name) => sidecarsOf(name, names)));
  return names
    .filter((name) => isSidecar(name) && !claimed.has(name))
    .map(
      (name) => `${name} is not read, since it is part of a Shapefile whose .shp is missing. Add that, or remove it.`,
    );
}
