import { InputError } from '../errors.ts';
import { countOf } from '../format.ts';
import { distanceBetween } from '../geometry/ellipsoid.ts';
import { measureLine } from '../geometry/polyline.ts';
import type { Edge, EdgeEnd, NetRelation } from '../map/edge.ts';
import { isPosition } from './coordinates.ts';
import { type Crs, resolveCrs } from './crs.ts';
import { parseJson } from './json.ts';
import { readText } from './text.ts';
import type { BalisePoint, InputFile, MapFileContent } from './types.ts';
import { bare } from './units.ts';

const LARGEST_GEOJSON = 400 * 2 ** 20; // bytes; a string holds at most 512 MiB
/** Parts of a MultiLineString must meet this closely (m). */
const JOINT_TOLERANCE = 0.5;
/** A longer step (m) between vertices is a wrong coordinate. */
const LONGEST_STEP = 200_000;

type Members = Record<string, unknown>;
/** Longitude, latitude and height. */
type Vertex = [number, number, number];

const membersOf = (value: unknown): Members => (typeof value === 'object' && value !== null ? (value as Members) : {});

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number'
    ? String(value).trim().normalize() || undefined
    : undefined;
}

/** One GeoJSON feature, which knows how to name itself in a refusal. */
class Feature {
  readonly geometry: Members;
  readonly id: string | undefined;
  private readonly properties: Members;
  private readonly crs: Crs;
  private readonly fileName: string;
  private readonly number: number;

  constructor(value: unknown, number: number, crs: Crs, fileName: string) {
    const { geometry, properties, id } = membersOf(value);
    this.geometry = membersOf(geometry);
    this.properties = membersOf(properties);
    this.crs = crs;
    this.fileName = fileName;
    this.number = number;
    this.id = this.text('id') ?? (this.geometry.type === 'Point' ? undefined : this.text('edgeid')) ?? textOf(id);
  }

  /** A property, in any letter case. */
  text(name: string): string | undefined {
    const value = this.properties[name] ?? Object.entries(this.properties).find(([key]) => bare(key) === name)?.[1];
    if (name.endsWith('id') && typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      this.refuse('has an id with more digits than a JSON number keeps. Put it in quotes.');
    }
    return textOf(value);
  }

  refuse(problem: string): never {
    throw new InputError(this.fileName, `Feature ${this.number}${this.id ? ` ("${this.id}")` : ''} ${problem}`);
  }

  vertex(value: unknown): Vertex {
    const [x, y, z] = Array.isArray(value) ? (value as unknown[]) : [];
    if (typeof x !== 'number' || typeof y !== 'number')
      this.refuse('has a coordinate that is no pair of numbers. Correct it.');
    const [longitude, latitude] = this.crs.toWgs84(x, y);
    if (!isPosition(longitude, latitude)) {
      this.refuse(
        `has the coordinate ${x}, ${y}, which is no position in its coordinate system. Correct it, or set mapCrs in settings.json.`,
      );
    }
    if (!this.crs.isGeographic && isPosition(x, y)) {
      this.refuse(
        `has the coordinate ${x}, ${y}, which looks like degrees, not a grid. Correct mapCrs or the file's crs member.`,
      );
    }
    return [longitude, latitude, typeof z === 'number' && Number.isFinite(z) ? z : NaN];
  }

  line(value: unknown): Vertex[] {
    if (!Array.isArray(value) || value.length < 2)
      this.refuse('has a line with fewer than two points. Correct or remove it.');
    return value.map((vertex) => this.vertex(vertex));
  }
}

const apart = (a: Vertex, b: Vertex): number => distanceBetween(a[0], a[1], b[0], b[1]);

/** Chains the parts, in whatever order and direction they come. The first part gives the edge its direction. */
function joinParts(feature: Feature): Vertex[] {
  const { coordinates } = feature.geometry;
  const parts = (Array.isArray(coordinates) && coordinates.length > 0 ? coordinates : [[]]).map((part) =>
    feature.line(part),
  );
  let [line] = parts.splice(0, 1);
  const takePartAt = (vertex: Vertex): Vertex[] | undefined => {
    const meets = (end: Vertex): boolean => apart(end, vertex) <= JOINT_TOLERANCE;
    const index = parts.findIndex((part) => meets(part[0]) || meets(part[part.length - 1]));
    const part = index < 0 ? undefined : parts.splice(index, 1)[0];
    return part && (meets(part[0]) ? part : part.reverse()).slice(1);
  };
  while (parts.length > 0) {
    const after = takePartAt(line[line.length - 1]);
    const before = after ? [] : takePartAt(line[0]);
    if (!before)
      feature.refuse('is a MultiLineString whose parts do not form one line. Join them, or give each its own id.');
    line = before.reverse().concat(line, after ?? []);
  }
  return line;
}

function readEdge(feature: Feature): Edge {
  const id = feature.id ?? feature.refuse('has no id. Give each edge an "id" property.');
  const line = feature.geometry.type === 'LineString' ? feature.line(feature.geometry.coordinates) : joinParts(feature);
  if (line.some((vertex, i) => i > 0 && !(apart(line[i - 1], vertex) <= LONGEST_STEP))) {
    feature.refuse(`has neighbouring points more than ${LONGEST_STEP / 1000} km apart. Correct the stray coordinate.`);
  }
  const [longitudes, latitudes, heights] = [0, 1, 2].map((axis) => line.map((vertex) => vertex[axis]));
  const measured = measureLine(longitudes, latitudes, heights.every(Number.isNaN) ? undefined : heights);
  return { id, ...measured, features: {}, links: [] };
}

function readRelation(feature: Feature): NetRelation {
  const [[a, aEnd], [b, bEnd]] = ['a', 'b'].map((side): [string, EdgeEnd] => {
    const [edge, end] = [feature.text(`netelement${side}`), Number(feature.text(`positionon${side}`))];
    if (edge !== undefined && (end === 0 || end === 1)) return [edge, end];
    return feature.refuse('is an incomplete netrelation. Give netelementA and B, and positionOnA and B as 0 or 1.');
  });
  const given = (feature.text('navigability') ?? 'both').toLowerCase();
  const navigability = (['both', 'AB', 'BA', 'none'] as const).find((known) => known.toLowerCase() === given);
  return {
    a,
    aEnd,
    b,
    bEnd,
    navigability: navigability ?? feature.refuse('has an unknown navigability. Write both, AB, BA or none.'),
  };
}

function readBalise(feature: Feature): BalisePoint {
  const [id, edgeId] = [feature.text('baliseid') ?? feature.id, feature.text('edgeid')];
  if (id === undefined || edgeId === undefined)
    return feature.refuse('is a balise without an id or an edge_id. Add them.');
  const given = feature.text('position');
  const position = Number(given);
  if (given !== undefined && !Number.isFinite(position))
    feature.refuse('has a position that is no number. Correct it.');
  const [longitude, latitude] = given === undefined ? feature.vertex(feature.geometry.coordinates) : [NaN, NaN];
  const nominal = feature.text('direction')?.toLowerCase();
  if (nominal === undefined) return { id, edgeId, position, longitude, latitude };
  if (nominal !== 'forward' && nominal !== 'reverse')
    return feature.refuse('has an unknown direction. Write forward or reverse.');
  return { id, edgeId, position, longitude, latitude, nominal };
}

export async function readGeoJson(file: InputFile, mapCrs: string): Promise<MapFileContent> {
  const root = membersOf(parseJson(await readText(file, LARGEST_GEOJSON), file.name));
  const features = root.type === 'Feature' ? [root] : root.features;
  if (!Array.isArray(features)) {
    throw new InputError(
      file.name,
      'It is no GeoJSON FeatureCollection. Export the edges as one, or move the file out of the map folder.',
    );
  }
  const named = membersOf(membersOf(root.crs).properties);
  const code = root.crs ? (textOf(root.crs) ?? textOf(named.name) ?? textOf(named.code) ?? 'without a name') : mapCrs;
  const crs = await resolveCrs(code, file.name);

  const content = {
    edges: [] as Edge[],
    relations: [] as NetRelation[],
    balises: [] as BalisePoint[],
    warnings: [] as string[],
  };
  let others = 0;
  for (const [index, value] of features.entries()) {
    const feature = new Feature(value, index + 1, crs, file.name);
    const type = feature.text('type')?.toLowerCase();
    if (type === 'netrelation') content.relations.push(readRelation(feature));
    else if (feature.geometry.type === 'LineString' || feature.geometry.type === 'MultiLineString') {
      const edge = readEdge(feature);
      if (edge.position.length >= 2) content.edges.push(edge);
      else content.warnings.push(`${file.name}: Left out the edge "${edge.id}", which has no length.`);
    } else if (type === 'balise') content.balises.push(readBalise(feature));
    else others++;
  }
  if (others > 0)
    content.warnings.push(
      `${file.name}: Left out ${countOf(others, 'feature')} other than lines, netrelations and balises.`,
    );
  return content;
}
