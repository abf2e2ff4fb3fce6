// An extract is read in two passes, ways and then nodes, so that only its track is ever held.
import { InputError } from '../../../base/errors.ts';
import { isInDegrees } from '../../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import type { JunctionKind } from '../../../method/map/topology.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import { junctionKindOf } from '../lines/osm-tags.ts';
import type { Properties } from '../lines/properties.ts';
import type { MapReading } from '../lines/reading.ts';
import { networkOf } from './network.ts';
import { NumberList, TrackWays } from './ways.ts';

export type OnWay = (id: number, tags: Properties, nodeIds: () => number[]) => void;
export type OnNode = (id: number, longitude: number, latitude: number, tags?: Properties) => void;

/** A file in one of OpenStreetMap's own formats. It may leave out the tags of what has no `railway` tag. */
export interface OsmSource {
  forEachWay(onWay: OnWay): Promise<void>;
  forEachNode(onNode: OnNode): Promise<void>;
}

export async function readExtract(fileName: string, source: OsmSource, reading: MapReading): Promise<MapFileContent> {
  const { ways, references } = await readWays(fileName, source, reading);
  const ids = references
    .slice()
    .sort()
    .filter((id, i, all) => id !== all[i - 1]);
  const [longitude, latitude] = [0, 1].map(() => new Float64Array(ids.length).fill(NaN));
  const kinds = new Map<number, JunctionKind>();
  // Nodes mostly come in order, so nearly all fall into the same gap between wanted ids as the last.
  let [gapStart, gapEnd] = [0, 0];
  await source.forEachNode((id, x, y, tags) => {
    if (id > gapStart && id < gapEnd) return;
    const node = lastAtOrBefore(ids, id);
    [gapStart, gapEnd] = id < ids[0] ? [-Infinity, ids[0]] : [ids[node], ids[node + 1] ?? Infinity];
    if (ids[node] !== id) return;
    if (!isInDegrees(x, y)) throw new InputError(fileName, `Node ${id} has no valid position. Export the file again.`);
    if (!Number.isNaN(longitude[node]) && (longitude[node] !== x || latitude[node] !== y))
      throw twoVersions(fileName, `Node ${id}`);
    [longitude[node], latitude[node]] = [x, y];
    const kind = tags && junctionKindOf(tags);
    if (kind) kinds.set(node, kind);
  });
  const ofVertex = new Int32Array(references.length).map((_, vertex) => lastAtOrBefore(ids, references[vertex]));
  return networkOf(fileName, ways, { ofVertex, longitude, latitude, kindOf: (node) => kinds.get(node) }, reading);
}

async function readWays(
  fileName: string,
  source: OsmSource,
  reading: MapReading,
): Promise<{ ways: TrackWays; references: Float64Array }> {
  const ways = new TrackWays(fileName, reading);
  const references = new NumberList();
  const indexOfWay = new Map<number, number>();
  await source.forEachWay((id, tags, nodeIds) => {
    if (!ways.accepts(tags)) return;
    const nodes = nodeIds();
    const earlier = indexOfWay.get(id);
    if (earlier !== undefined) {
      // Overpass repeats a way that several queries find.
      if (references.values.subarray(ways.starts[earlier], ways.starts[earlier + 1]).join() === nodes.join()) return;
      throw twoVersions(fileName, `Way ${id}`);
    }
    indexOfWay.set(id, ways.ids.length);
    ways.add(`w${id}`, nodes.length, tags);
    for (const node of nodes) references.push(node);
  });
  ways.requireSome();
  return { ways, references: references.values };
}

function twoVersions(fileName: string, object: string): InputError {
  return new InputError(
    fileName,
    `${object} is there in two versions. Keep those of one day, with "osmium time-filter".`,
  );
}
