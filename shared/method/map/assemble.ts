import { pick } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import { lengthOf } from '../../base/geometry/polyline.ts';
import { Projector } from '../../base/geometry/projector.ts';
import { countOf, listSome } from '../../base/wording.ts';
import { type Balise, type Edge, FEATURE_NAMES, type FeatureName } from '../../model/edge.ts';
import type { FeaturePoints, MapFileContent } from '../../model/map-content.ts';
import type { MapOffset } from '../../model/map-settings.ts';
import { adverseCantWarnings } from './adverse-cant.ts';
import { featuresFromCoarseLine } from './coarse-features.ts';
import { featureUnitWarnings } from './feature-units.ts';
import { featuresFromLine } from './line-features.ts';
import { measureMisplacement } from './misplacement.ts';
import { moveEdges } from './move-map.ts';
import { FEATURE_RANGE } from './profile.ts';
import { linkEdges } from './topology.ts';

export interface TrackMap {
  edges: Edge[];
  balises: Balise[];
  warnings: string[];
}

type NamedContent = MapFileContent & { name: string };

/** Joins the files of one map folder. */
export function assembleMap(files: NamedContent[], deriveFeatures: boolean, offset?: MapOffset): TrackMap {
  const warnings = files.flatMap((file) => file.warnings);
  const byId = new Map<string, Edge>();
  for (const file of files) {
    for (const edge of file.edges ?? []) {
      if (byId.has(edge.id)) {
        const remedy = edge.coarse
          ? 'Keep one file of each area, or join extracts that overlap with "osmium merge".'
          : 'Give each edge an id of its own.';
        throw new InputError(file.name, `The edge "${edge.id}" is in this map twice. ${remedy}`);
      }
      if (file.coarse && !edge.coarse) edge.isInCoarseFile = true;
      byId.set(edge.id, edge);
    }
  }
  const edges = [...byId.values()];
  if (edges.length === 0) return { edges, balises: [], warnings };

  for (const { name, features } of files) if (features) warnings.push(...attachFeatures(name, features, byId));
  warnings.push(...measureMisplacement(edges));
  if (deriveFeatures) {
    for (const edge of edges)
      edge.features = { ...(edge.coarse ? featuresFromCoarseLine : featuresFromLine)(edge), ...edge.features };
  }
  const tabled = edges.filter(({ features }) => !features.cant?.exact);
  const signs = 'The cant is positive where the left rail is higher, and the radius in a curve to the right.';
  warnings.push(...adverseCantWarnings(tabled, 'In the feature table,', signs));
  warnings.push(
    ...linkEdges(
      edges,
      files.flatMap((file) => file.relations ?? []),
    ),
  );
  const balises = placeBalises(files, byId, warnings);
  // This comes last, since features and balises may be given by the map's own coordinates.
  if (offset) moveEdges(edges, offset);
  return { edges, balises, warnings };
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
  // The rows that lie on an edge, edge after edge, so that every profile is a part of one long column.
  const order: number[] = [];
  const rowRanges = points.edgeIds.flatMap((id, index) => {
    const edge = edges.get(id);
    if (!edge) {
      unknown.push(id);
      return [];
    }
    const rows = locateRows(edge, points, rowsByEdge[index], positions);
    if (rows.length < rowsByEdge[index].length) missed.push(id);
    for (const row of rows) order.push(row);
    return { edge, from: order.length - rows.length, to: order.length };
  });
  const orderedPositions = pick(positions, order);
  const positionsByEdge = rowRanges.map(({ from, to }) => orderedPositions.subarray(from, to));
  for (const name of FEATURE_NAMES) {
    const values = points.values[name];
    if (!values) continue;
    const ordered = pick(values, order);
    rowRanges.forEach(({ edge, from, to }, i) => addPoints(edge, name, positionsByEdge[i], ordered.subarray(from, to)));
  }
  const warnings = featureUnitWarnings(
    fileName,
    points,
    points.edgeIds.map((id) => edges.get(id)),
    positions,
  );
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

/** Fills in the rows' `positions`, and returns those that are on the edge, from its start to its end. */
function locateRows(edge: Edge, points: FeaturePoints, rows: number[], positions: Float64Array): number[] {
  const locate = locator(edge);
  for (const row of rows) positions[row] = locate(points.position[row], points.longitude[row], points.latitude[row]);
  return rows.filter((row) => !Number.isNaN(positions[row])).sort((a, b) => positions[a] - positions[b]);
}

/** Points from several files merge. They replace a profile that came with the edge's design geometry. */
function addPoints(edge: Edge, name: FeatureName, position: Float64Array, value: Float64Array): void {
  if (value.every(Number.isNaN)) return;
  const earlier = edge.features[name];
  if (earlier && !earlier.exact) {
    const positions = Float64Array.from([...earlier.position, ...position]);
    const order = [...positions.keys()].sort((a, b) => positions[a] - positions[b]);
    position = pick(positions, order);
    value = pick(Float64Array.from([...earlier.value, ...value]), order);
  }
  edge.features[name] = { position, value };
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
