// Writes OpenStreetMap's formats. A node is { id, x, y, tags? } in degrees, and a way { id, nodes, tags }.
import { deflateSync } from 'node:zlib';
import { PbfWriter } from 'pbf';

const tagsXml = (tags = {}) =>
  Object.entries(tags)
    .map(([k, v]) => `<tag k="${k}" v="${v}"/>`)
    .join('');
export const nodeXml = ({ id, x, y, tags }) => `<node id="${id}" lat="${y}" lon="${x}">${tagsXml(tags)}</node>\n`;
export const wayXml = ({ id, nodes, tags }) =>
  `<way id="${id}">${nodes.map((ref) => `<nd ref="${ref}"/>`).join('')}${tagsXml(tags)}</way>\n`;
export const osmXml = ({ nodes, ways }) =>
  `<?xml version="1.0"?>\n<osm version="0.6">\n${nodes.map(nodeXml).join('')}${ways.map(wayXml).join('')}</osm>`;

export function osmGeoJson({ nodes, ways }, idOf = (id) => `w${id}`) {
  const places = new Map(nodes.map(({ id, x, y }) => [id, [x, y]]));
  const points = nodes
    .filter(({ tags }) => tags)
    .map(({ id, tags }) => ({ properties: tags, geometry: { type: 'Point', coordinates: places.get(id) } }));
  const lines = ways.map(({ id, nodes: refs, tags }) => ({
    id: idOf(id),
    properties: tags,
    geometry: { type: 'LineString', coordinates: refs.map((ref) => places.get(ref)) },
  }));
  return JSON.stringify({ type: 'FeatureCollection', features: [...lines, ...points] });
}

function message(write) {
  const writer = new PbfWriter();
  write(writer);
  return writer.finish();
}

function blob(type, bytes, isRaw) {
  const body = message((w) =>
    isRaw ? w.writeBytesField(1, bytes) : w.writeBytesField(3, deflateSync(bytes, { level: 1 })),
  );
  const header = message((w) => (w.writeStringField(1, type), w.writeVarintField(3, body.length)));
  return Buffer.concat([Buffer.from([0, 0, 0, header.length]), header, body]);
}

export const pbfHeader = (features = ['OsmSchema-V0.6', 'DenseNodes']) =>
  blob(
    'OSMHeader',
    message((w) => features.forEach((name) => w.writeStringField(4, name))),
  );

const steps = (values) => values.map((value, i) => value - (values[i - 1] ?? 0));

/** `plain` writes nodes one by one, uncompressed, with a granularity and an offset of their own. */
export function pbfBlock({ nodes = [], ways = [] }, plain = false) {
  const strings = new Map([['', 0]]);
  const index = (text) => strings.get(text) ?? strings.set(text, strings.size).size - 1;
  const [step, offset] = plain ? [10, -2e9] : [100, 0];
  const stored = (degrees) => Math.round((degrees * 1e9 - offset) / step);
  const writeTags = (w, tags = {}) => {
    w.writePackedVarint(2, Object.keys(tags).map(index));
    w.writePackedVarint(3, Object.values(tags).map(index));
  };
  const dense = (w) => {
    w.writePackedSVarint(1, steps(nodes.map(({ id }) => id)));
    w.writePackedSVarint(8, steps(nodes.map(({ y }) => stored(y))));
    w.writePackedSVarint(9, steps(nodes.map(({ x }) => stored(x))));
    if (nodes.some(({ tags }) => tags))
      w.writePackedVarint(
        10,
        nodes.flatMap(({ tags = {} }) => [...Object.entries(tags).flat().map(index), 0]),
      );
  };
  const single = (node, w) => {
    w.writeSVarintField(1, node.id);
    writeTags(w, node.tags);
    w.writeSVarintField(8, stored(node.y));
    w.writeSVarintField(9, stored(node.x));
  };
  const line = (way, w) => {
    w.writeVarintField(1, way.id);
    writeTags(w, way.tags);
    w.writePackedSVarint(8, steps(way.nodes));
  };
  const group = message((w) => {
    if (plain) for (const node of nodes) w.writeMessage(1, single, node);
    else if (nodes.length > 0) w.writeBytesField(2, message(dense));
    for (const way of ways) w.writeMessage(3, line, way);
  });
  const block = message((w) => {
    w.writeBytesField(
      1,
      message((table) => [...strings.keys()].forEach((text) => table.writeStringField(1, text))),
    );
    w.writeBytesField(2, group);
    if (plain)
      [
        [17, step],
        [19, offset],
        [20, offset],
      ].forEach(([field, value]) => w.writeVarintField(field, value));
  });
  return blob('OSMData', block, plain);
}

export const osmPbf = ({ nodes, ways }, plain = false) =>
  Buffer.concat([pbfHeader(), pbfBlock({ nodes }, plain), pbfBlock({ ways }, plain)]);
