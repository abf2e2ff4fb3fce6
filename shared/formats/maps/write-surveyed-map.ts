// Writes the files that surveyed-map.ts reads.
import { stringify } from 'csv-stringify/sync';
import { rounded } from '../../base/rounding.ts';
import { SURVEY_PROPERTY } from '../../model/edge-survey.ts';
import type { Balise, Edge, EdgeEnd } from '../../model/edge.ts';
import { tagsOfTraffic } from './lines/osm-tags.ts';
import { escapedId } from './surveyed-map.ts';

/** 0.1 mm, so that rounding moves no position along an edge. */
const DEGREE_DECIMALS = 9;

/** A file that names its system is read in it, whatever a GIS or `mapCrs` would assume. */
const CRS = { type: 'name', properties: { name: 'urn:ogc:def:crs:OGC:1.3:CRS84' } };

/** The track file. Its netrelations give every joint, so none depends on how the lines meet. `about` opens the file. */
export function* surveyedTrackChunks(edges: Edge[], about: object): Iterable<string> {
  yield `{"type":"FeatureCollection","${SURVEY_PROPERTY}":${JSON.stringify(about)},\n"crs":${JSON.stringify(CRS)},"features":[`;
  const byId = new Map(edges.map((edge) => [edge.id, edge]));
  const entered = new Set(edges.flatMap(({ links }) => links.map(({ to, toEnd }) => `${toEnd}${to}`)));
  for (const [i, edge] of edges.entries()) yield `${i > 0 ? ',' : ''}\n${JSON.stringify(lineFeature(edge))}`;
  for (const edge of edges)
    for (const relation of relationFeatures(edge, byId, entered)) yield `,\n${JSON.stringify(relation)}`;
  yield '\n]}\n';
}

const placeOf = ({ longitude, latitude }: Edge, vertex: number): number[] =>
  [longitude[vertex], latitude[vertex]].map((degrees) => rounded(degrees, DEGREE_DECIMALS));

function lineFeature(edge: Edge): object {
  const { id, height, coarse, survey } = edge;
  const coordinates = Array.from(edge.position, (_, i) =>
    height && Number.isFinite(height[i]) ? [...placeOf(edge, i), rounded(height[i], 3)] : placeOf(edge, i),
  );
  const properties = {
    id,
    ...tagsOfTraffic(edge.traffic),
    ...(edge.isTunnel && { tunnel: 'yes' }),
    [SURVEY_PROPERTY]: survey || coarse ? { coarse, ...survey } : null,
  };
  return { type: 'Feature', properties, geometry: { type: 'LineString', coordinates } };
}

/** `entered` has the ends that some link leads into, each as its number and its edge's id. */
function* relationFeatures(edge: Edge, edges: Map<string, Edge>, entered: Set<string>): Iterable<object> {
  const feature = (end: EdgeEnd, to: string, toEnd: EdgeEnd, navigability: string): object => ({
    type: 'Feature',
    properties: {
      type: 'netrelation',
      ...{ netelementA: edge.id, positionOnA: end, netelementB: to, positionOnB: toEnd, navigability },
    },
    geometry: { type: 'Point', coordinates: placeOf(edge, end * (edge.position.length - 1)) },
  });
  for (const { end, to, toEnd } of edge.links) {
    const isMutual = edges
      .get(to)
      ?.links.some((back) => back.end === toEnd && back.to === edge.id && back.toEnd === end);
    if (!isMutual) yield feature(end, to, toEnd, 'AB');
    else if (`${end}${edge.id}` <= `${toEnd}${to}`) yield feature(end, to, toEnd, 'both');
  }
  for (const end of [0, 1] as const) {
    if (!edge.links.some((link) => link.end === end) && !entered.has(`${end}${edge.id}`))
      yield feature(end, edge.id, end, 'none');
  }
}

/** Rows of a table of the map, whose first cell is an edge's id. NaN is an empty cell. */
export function tableText(rows: [edgeId: string, ...cells: (number | string)[]][]): string {
  return stringify(
    rows.map(([id, ...cells]) => [escapedId(id), ...cells.map((cell) => (Number.isNaN(cell) ? '' : cell))]),
  );
}

export function baliseTableText(balises: Balise[]): string {
  return tableText([
    ['edge_id', 'balise_id', 'position', 'direction'],
    ...balises.map(({ id, edgeId, position, nominal }): [string, string, number, string] => [
      edgeId,
      escapedId(id),
      rounded(position, 3),
      nominal ?? '',
    ]),
  ]);
}
