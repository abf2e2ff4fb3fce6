import { InputError } from '../errors.ts';
import { countOf, listSome } from '../format.ts';
import { lengthOf } from '../geometry/polyline.ts';
import type { FeaturePoints, MapFileContent } from '../inputs/types.ts';
import { Projector } from '../matching/projector.ts';
import { type Balise, type Edge, FEATURE_NAMES, type FeatureName } from './edge.ts';
import { featuresFromLine } from './line-features.ts';
import { FEATURE_RANGE } from './profile.ts';
import { linkEdges } from './topology.ts';

export interface TrackMap {
  edges: Edge[];
  balises: Balise[];
  warnings: string[];
}

type NamedContent = MapFileContent & { name: string };

/** Joins the files of one map folder. */
export function assembleMap(files: NamedContent[], deriveFeatures: boolean): TrackMap {
  const warnings = files.flatMap((file) => file.warnings);
  const byId = new Map<string, Edge>();
  for (const file of files) {
    for (const edge of file.edges ?? []) {
      if (byId.has(edge.id)) {
        throw new InputError(file.name, `The edge "${edge.id}" is in this map twice. Give each edge an id of its own.`);
      }
      byId.set(edge.id, edge);
    }
  }
  const edges = [...byId.values()];
  if (edges.length === 0) return { edges, balises: [], warnings };

  for (const { name, features } of files) if (features) warnings.push(...attachFeatures(name, features, byId));
  if (deriveFeatures) for (const edge of edges) edge.features = { ...featuresFromLine(edge), ...edge.features };
  warnings.push(
    ...linkEdges(
      edges,
      files.flatMap((file) => file.relations ?? []),
    ),
  );
  return { edges, balises: placeBalises(files, byId, warnings), warnings };
}

/** Gives a point's position on the edge, or NaN if it is not on it. */
function locator(edge: Edge): (position: number, longitude: number, latitude: number) => number {
  let projector: Projector | undefined;
  return (position, longitude, latitude) => {
    if (!Number.isNaN(position))
      return position >= -FEATURE_RANGE && position <= lengthOf(edge) + FEATURE_RANGE ? position : NaN;
    const foot = (projector ??= new Projector(edge)).project(longitude, latitude);
    return foot.distance <= FEATURE_RANGE ? foot.position : NaN;
  };
}

function attachFeatures(fileName: string, points: FeaturePoints, edges: Map<string, Edge>): string[] {
  const rowsByEdge = points.edgeIds.map((): number[] => []);
  for (let row = 0; row < points.length; row++) rowsByEdge[points.edge[row]].push(row);
  const positions = new Float64Array(points.length);
  const unknown: string[] = [];
  const missed: string[] = [];
  points.edgeIds.forEach((id, index) => {
    const edge = edges.get(id);
    if (!edge) return void unknown.push(id);
    const locate = locator(edge);
    for (const row of rowsByEdge[index])
      positions[row] = locate(points.position[row], points.longitude[row], points.latitude[row]);
    const rows = rowsByEdge[index]
      .filter((row) => !Number.isNaN(positions[row]))
      .sort((a, b) => positions[a] - positions[b]);
    if (rows.length < rowsByEdge[index].length) missed.push(id);
    for (const name of FEATURE_NAMES) {
      const values = points.values[name];
      if (values)
        addPoints(
          edge,
          name,
          rows.map((row) => positions[row]),
          rows.map((row) => values[row]),
        );
    }
  });
  const warnings: string[] = [];
  if (unknown.length > 0) {
    warnings.push(
      `${fileName} has features for ${countOf(unknown.length, 'edge')} that the map lacks: ${listSome(unknown)}.`,
    );
  }
  if (missed.length > 0) {
    warnings.push(
      `${fileName} has points more than ${FEATURE_RANGE} m off their edge, which are left out: ${listSome(missed)}.`,
    );
  }
  return warnings;
}

/** Points from several files merge. They replace a profile that came with the edge's design geometry. */
function addPoints(edge: Edge, name: FeatureName, position: number[], value: number[]): void {
  if (value.every(Number.isNaN)) return;
  const earlier = edge.features[name];
  if (earlier && !earlier.exact) {
    const positions = [...earlier.position, ...position];
    const values = [...earlier.value, ...value];
    const order = [...positions.keys()].sort((a, b) => positions[a] - positions[b]);
    position = order.map((i) => positions[i]);
    value = order.map((i) => values[i]);
  }
  edge.features[name] = { position: new Float64Array(position), value: new Float64Array(value) };
}

function placeBalises(files: NamedContent[], edges: Map<string, Edge>, warnings: string[]): Balise[] {
  const balises = new Map<string, Balise>();
  for (const file of files) {
    const lost: string[] = [];
    for (const { id, edgeId, nominal, ...place } of file.balises ?? []) {
      if (balises.has(id)) {
        throw new InputError(file.name, `The balise "${id}" is in this map twice. Give each balise an id of its own.`);
      }
      const edge = edges.get(edgeId);
      const position = edge ? locator(edge)(place.position, place.longitude, place.latitude) : NaN;
      if (Number.isNaN(position)) lost.push(id);
      else balises.set(id, { id, edgeId, position, nominal });
    }
    if (lost.length > 0)
      warnings.push(`${file.name} has balises on no edge of the map, which are left out: ${listSome(lost)}.`);
  }
  return [...balises.values()];
}
