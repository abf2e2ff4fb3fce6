import { assembleMap, type TrackMap } from '../../method/map/assemble.ts';
import type { MapSettings } from '../../model/map-settings.ts';
import type { InputFile } from '../files/input-file.ts';
import { readMapFile } from './map-file.ts';

/** Reads the files of one map, and joins them. */
export async function readMapFolder(files: InputFile[], settings: MapSettings): Promise<TrackMap> {
  const contents = [];
  for (const file of files) contents.push({ ...(await readMapFile(file, settings)), name: file.name });
  return assembleMap(contents, settings.featuresFromLine);
}
