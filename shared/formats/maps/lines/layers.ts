import { InputError } from '../../../base/errors.ts';
import { listSome } from '../../../base/wording.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { MapSettings } from '../../../model/map-settings.ts';

/** Reads the only layer, or those that the settings name. Other layers may hold roads, or a copy of the track. */
export async function readLayers<Layer extends { name: string }>(
  fileName: string,
  layers: Layer[],
  settings: MapSettings,
  read: (layer: Layer) => Promise<MapFileContent>,
): Promise<MapFileContent> {
  if (layers.length === 0)
    throw new InputError(fileName, 'It holds no layer with lines. Export the track, or take it out of the map folder.');
  const wanted = settings.edges?.layers?.map((name) => name.normalize());
  const chosen = layers.filter(({ name }) => wanted?.includes(name.normalize()) ?? layers.length === 1);
  if (chosen.length === 0) {
    const names = layers.map(({ name }) => `"${name}"`);
    throw new InputError(
      fileName,
      `It holds the layers ${listSome(names, 20)}. List those with track under edges.layers in settings.json.`,
    );
  }
  const contents: MapFileContent[] = [];
  for (const layer of chosen) contents.push(await read(layer));
  return {
    format: contents[0].format,
    coarse: contents.some(({ coarse }) => coarse),
    placement: [...new Set(contents.flatMap(({ placement = [] }) => placement))],
    edges: contents.flatMap(({ edges = [] }) => edges),
    relations: contents.flatMap(({ relations = [] }) => relations),
    warnings: contents.flatMap(({ warnings }) => warnings),
  };
}
