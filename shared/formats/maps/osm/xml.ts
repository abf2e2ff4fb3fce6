import { InputError } from '../../../base/errors.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { InputFile } from '../../files/input-file.ts';
import { MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';
import { visitXml } from '../../files/xml-events.ts';
import type { Properties } from '../lines/properties.ts';
import type { MapReading } from '../lines/reading.ts';
import { type OnNode, type OnWay, readExtract } from './extract.ts';

const MOST_TAGS = 10_000;

type Attributes = Record<string, string | undefined>;

/** OpenStreetMap's XML, as its API, Overpass, JOSM and osmium write it. */
export async function readOsmXml(file: InputFile, reading: MapReading): Promise<MapFileContent> {
  const source = {
    forEachWay: (onWay: OnWay) => scan(file, { onWay }),
    forEachNode: (onNode: OnNode) => scan(file, { onNode }),
  };
  return { ...(await readExtract(file.name, source, reading)), format: 'OpenStreetMap XML' };
}

function scan(file: InputFile, { onWay, onNode }: { onWay?: OnWay; onNode?: OnNode }): Promise<void> {
  const path: string[] = [];
  let object: Attributes = {};
  let tags: Properties = {};
  let nodeIds: number[] = [];
  let [line, tagCount] = [1, 0];
  const refuse = (problem: string): never => {
    throw new InputError(file.name, problem, line);
  };
  const idOf = (text = ''): number =>
    /^-?\d{1,15}$/.test(text) ? Number(text) : refuse(`<${path.at(-1)}> has no valid id. Export the file again.`);
  const degreesOf = (text?: string): number => (text?.trim() ? Number(text) : NaN);
  // JOSM keeps what was deleted until it is uploaded.
  const isDeleted = (): boolean => object.action === 'delete' || object.visible === 'false';

  return visitXml(file, {
    open(name, attributes: Attributes, at) {
      line = at;
      path.push(name);
      if (path.length === 1 && name !== 'osm')
        refuse(`This is not OpenStreetMap's XML: it starts with <${name}>. Download it again.`);
      if (path.length === 2) [object, tags, nodeIds, tagCount] = [attributes, {}, [], 0];
      if (path.length !== 3) return;
      if (name === 'tag' && attributes.k) {
        if (++tagCount > MOST_TAGS) refuse(`<${path[1]}> has more than ${MOST_TAGS} tags. Export the file again.`);
        tags[attributes.k] = attributes.v;
      } else if (name === 'nd' && path[1] === 'way') {
        const id = idOf(attributes.ref);
        if (nodeIds.length <= MOST_VERTICES_OF_EDGE) nodeIds.push(id);
        // Overpass's "out geom" puts the positions here.
        if (attributes.lat && !isDeleted()) onNode?.(id, degreesOf(attributes.lon), degreesOf(attributes.lat));
      }
    },
    close(name) {
      if (path.length === 2 && !isDeleted()) {
        if (name === 'way') onWay?.(idOf(object.id), tags, () => nodeIds);
        if (name === 'node') onNode?.(idOf(object.id), degreesOf(object.lon), degreesOf(object.lat), tags);
      }
      path.pop();
    },
    text(text) {
      if (path[1] === 'remark' && text.includes('error'))
        refuse(`The download was broken off (${text.trim().slice(0, 120)}). Download it again.`);
    },
  });
}
