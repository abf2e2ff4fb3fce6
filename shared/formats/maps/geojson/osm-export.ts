// OpenStreetMap as Overpass turbo, osmium, QGIS and GDAL export it. It has no node ids, so ways meet where vertices do.
import type { JunctionKind } from '../../../method/map/topology.ts';
import type { MapFileContent } from '../../../model/map-content.ts';
import type { InputFile } from '../../files/input-file.ts';
import { Examples } from '../lines/examples.ts';
import { featureRefusal, type LayerCrs, type LineFeature, placesOfParts } from '../lines/line-layer.ts';
import { madeUpId } from '../lines/made-up-ids.ts';
import { isTrackInUse, junctionKindOf, withOtherTags } from '../lines/osm-tags.ts';
import { propertyOf } from '../lines/properties.ts';
import type { MapReading } from '../lines/reading.ts';
import { networkOf } from '../osm/network.ts';
import { NumberList, TrackWays } from '../osm/ways.ts';
import { forEachFeature, isPosition, lineOf } from './features.ts';

const ID_PROPERTIES = ['id', '@id', 'full_id', 'osm_id'];
const OSM_ID = /^(w|way\/|r|relation\/)-?\d{1,15}$/;

/** Lines with a `railway` tag are an export, unless someone has made a map of them, with other ids or netrelations. */
export async function isOsmExport(file: InputFile, idProperty?: string | null): Promise<boolean> {
  if (idProperty && !ID_PROPERTIES.includes(idProperty.toLowerCase())) return false;
  let [hasRailway, isEdited] = [false, false];
  await forEachFeature(
    file,
    ({ id, properties, geometry }) => {
      const isLine = geometry?.type.endsWith('LineString');
      if (isLine && isTrackInUse(withOtherTags(properties))) hasRailway = true;
      if (properties.type === 'netrelation' || (isLine && id && !OSM_ID.test(id))) isEdited = true;
    },
    () => !isEdited,
  );
  return hasRailway && !isEdited;
}

export async function readOsmGeoJson(file: InputFile, crs: LayerCrs, reading: MapReading): Promise<MapFileContent> {
  const ways = new TrackWays(file.name, reading);
  const [xs, ys] = [new NumberList(), new NumberList()];
  const kinds = new Map<string, JunctionKind>();
  const shapeOfWay = new Map<string, string>();
  const madeUp = new Examples();
  // Release 0.1 could read an export that holds only track with ids.
  // Its users' routes name whole ways, so those stay whole.
  let mayHaveRoutes = true;
  await forEachFeature(file, (feature) => {
    const tags = withOtherTags(feature.properties);
    const point = feature.geometry?.coordinates;
    const kind = junctionKindOf(tags);
    if (kind && isPosition(point)) {
      kinds.set(crs.toWgs84(point[0], point[1]).join(), kind);
      reading.budget.require(file.name, { records: kinds.size });
    }
    const line = lineOf(file.name, feature);
    if (line && !(line.id && isTrackInUse(tags))) mayHaveRoutes = false;
    // A relation repeats the ways that it is made of.
    if (!line || /^r/.test(osmIdOf(line) ?? '') || !ways.accepts(tags)) return;
    const own = osmIdOf(line);
    const parts = placesOfParts(file.name, line, crs);
    const shape = madeUpId(line.parts.flat());
    const id = own ?? shape;
    if (shapeOfWay.get(id) === shape) return;
    if (shapeOfWay.has(id))
      throw featureRefusal(file.name, { ...line, id }, 'has the id of another way. Export the file again.');
    shapeOfWay.set(id, shape);
    if (!own) madeUp.add(id);
    // A bounding box may have cut the way into parts. A vertex with no position keeps them apart.
    const places = parts.flatMap((part, i) =>
      i === 0 || String(part[0]) === String(parts[i - 1].at(-1)) ? part : [[NaN, NaN], ...part],
    );
    ways.add(id, places.length, tags);
    for (const [x, y] of places) {
      xs.push(x);
      ys.push(y);
    }
  });
  ways.requireSome();

  const [longitude, latitude] = [xs.values, ys.values];
  const kindOf = (node: number): JunctionKind | undefined => kinds.get(`${longitude[node]},${latitude[node]}`);
  const network = networkOf(
    file.name,
    ways,
    { ofVertex: nodesByPlace(longitude, latitude), longitude, latitude, kindOf },
    reading,
    !mayHaveRoutes,
  );
  const { placement, warnings: doubts } = crs.assess();
  const warnings = [
    ...doubts,
    ...network.warnings,
    ...madeUp.warn(
      file.name,
      'ways have no id, so ids are made up from their coordinates',
      'Export with ids, as by "osmium export -u type_id".',
    ),
  ];
  return { ...network, format: 'OpenStreetMap GeoJSON', placement, warnings };
}

/** The feature's own id, or else the one that the exporter put into a property. */
function osmIdOf({ id, properties }: LineFeature): string | undefined {
  const found = id ?? ID_PROPERTIES.map((name) => propertyOf(properties, name)).find(Boolean);
  return [found, `w${found}`].find((candidate) => candidate && OSM_ID.test(candidate));
}

/** Per vertex, the first vertex at its place. */
function nodesByPlace(longitude: Float64Array, latitude: Float64Array): Int32Array {
  const nodes = new Int32Array(longitude.length).map((_, vertex) => vertex);
  const order = nodes
    .filter((vertex) => !Number.isNaN(longitude[vertex]))
    .sort((a, b) => longitude[a] - longitude[b] || latitude[a] - latitude[b] || a - b);
  for (let i = 1; i < order.length; i++) {
    const [before, vertex] = [order[i - 1], order[i]];
    if (longitude[vertex] === longitude[before] && latitude[vertex] === latitude[before]) nodes[vertex] = nodes[before];
  }
  return nodes;
}
