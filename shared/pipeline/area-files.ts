import { readAreas } from '../formats/maps/area-file.ts';
import { inputFile, type ObjectStore } from '../lake/object-store.ts';
import { AreaIndex } from '../method/map/area-index.ts';
import type { AreaPolygon } from '../model/area.ts';
import { AREAS_PREFIX, classifyUpload } from '../model/uploads.ts';
import { fingerprintOf } from './fingerprint.ts';

export interface LoadedAreas {
  index: AreaIndex;
  fingerprint: string;
}

/** Every day's evaluation asks for the areas, and they seldom change. */
const lastRead = new WeakMap<ObjectStore, LoadedAreas>();

/** The present areas, or an `InputError`. */
export async function loadAreas(uploads: ObjectStore): Promise<LoadedAreas> {
  const files = (await uploads.list(AREAS_PREFIX)).filter(({ key }) => classifyUpload(key).kind === 'areas');
  const [known, fingerprint] = [lastRead.get(uploads), fingerprintOf(files)];
  if (known?.fingerprint === fingerprint) return known;
  const areas: AreaPolygon[][] = [];
  for (const file of files) areas.push(await readAreas(inputFile(uploads, file)));
  const loaded = { index: new AreaIndex(areas.flat()), fingerprint };
  lastRead.set(uploads, loaded);
  return loaded;
}
