import * as z from 'zod';
import { InputError } from '../../base/errors.ts';
import { isInDegrees } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { measureLine } from '../../base/geometry/polyline.ts';
import { countOf, listSome } from '../../base/wording.ts';
import type { Edge, NetRelation } from '../../model/edge.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import { resolveCrs } from '../coordinates/crs.ts';
import { METRES_PER_DEGREE } from '../coordinates/place.ts';
import { precisionWarnings } from '../coordinates/precision.ts';
import type { InputFile } from '../files/input-file.ts';
import { parseJson } from '../files/json.ts';
import { readText } from '../files/text.ts';
import { wildVertices } from './wild-vertices.ts';

const name = z.union([z.string(), z.number()]).transform((id) => String(id).trim().normalize());
const end = z.coerce.number().pipe(z.literal([0, 1]));
const list = z.custom<unknown[]>(Array.isArray);
const collectionSchema = z.object({
  crs: z.object({ properties: z.object({ name: z.string() }) }).nullish(),
  features: z.array(
    z.object({
      id: name.nullish(),
      properties: z.looseObject({ id: name.nullish() }).nullish(),
      geometry: z.object({ type: z.string(), coordinates: list.default([]), geometries: list.optional() }).nullable(),
    }),
  ),
});
const relationSchema = z.object({
  netelementA: name,
  netelementB: name,
  positionOnA: end,
  positionOnB: end,
  navigability: z.string(),
});
const NAVIGABILITY: Record<string, NetRelation['navigability']> = { both: 'both', ab: 'AB', ba: 'BA' };

const isPosition = (point: unknown): point is number[] =>
  Array.isArray(point) &&
  typeof point[0] === 'number' &&
  typeof point[1] === 'number' &&
  typeof (point[2] ?? 0) === 'number';

/** Enough vertices to tell the precision of a file by. */
const SAMPLED_VERTICES = 2000;

/** `override` wins over the coordinate system that the file names, and that over `mapCrs`. */
export async function readGeoJson(file: InputFile, mapCrs: string, override?: string): Promise<MapFileContent> {
  const parsed = collectionSchema.safeParse(parseJson(await readText(file, 500 * 2 ** 20), file.name));
  if (!parsed.success)
    throw new InputError(
      file.name,
      `It is no GeoJSON FeatureCollection (at ${parsed.error.issues[0].path.join('.')}). Export it again.`,
    );
  const stated = override ?? parsed.data.crs?.properties.name;
  const crs = await resolveCrs(stated ?? mapCrs, file.name);
  const sample: number[][] = [];
  const odd: Record<'collections' | 'wild' | 'wildAtStart', string[]> = { collections: [], wild: [], wildAtStart: [] };
  const edges: Edge[] = [];
  const relations: NetRelation[] = [];
  parsed.data.features.forEach(({ id: featureId, properties, geometry }, index) => {
    const id = properties?.id ?? featureId;
    const refusal = (problem: string): InputError =>
      new InputError(file.name, `Feature ${index + 1}${id ? ` ("${id}")` : ''} ${problem}`);
    if (properties?.type === 'netrelation') {
      const { data } = relationSchema.safeParse(properties);
      if (!data)
        throw refusal('is an incomplete netrelation. Give netelementA and B, positionOnA and B, and navigability.');
      const navigability = NAVIGABILITY[data.navigability.toLowerCase()] ?? 'none';
      relations.push({
        a: data.netelementA,
        aEnd: data.positionOnA,
        b: data.netelementB,
        bEnd: data.positionOnB,
        navigability,
      });
    }
    if (geometry?.geometries && JSON.stringify(geometry.geometries).includes('LineString"'))
      odd.collections.push(id ?? `feature ${index + 1}`);
    if (!geometry?.type.endsWith('LineString')) return;
    if (!id) throw refusal('has no id. Give every edge an "id" property.');
    const points = geometry.type === 'LineString' ? geometry.coordinates : geometry.coordinates.flat();
    if (!points.every(isPosition))
      throw refusal('has coordinates that are not numbers. Write each position as [x, y] or [x, y, height].');
    const places = points.map((point) => crs.toWgs84(point[0], point[1]));
    const outside = places.findIndex(([x, y]) => !isInDegrees(x, y));
    if (outside >= 0) {
      const setting = stated ? "this file's coordinate system under mapCrsOverrides" : 'mapCrs';
      throw refusal(
        `has coordinates that are not degrees, first at vertex ${outside + 1}. Set ${setting} in settings.json.`,
      );
    }
    if (sample.length < SAMPLED_VERTICES) sample.push(...points.slice(0, SAMPLED_VERTICES));
    for (let part = 1, first = 0; geometry.type === 'MultiLineString' && part < geometry.coordinates.length; part++) {
      first += (geometry.coordinates[part - 1] as unknown[]).length;
      const [[x1, y1], [x2, y2]] = [first - 1, first].map((i) => places[i] ?? [NaN, NaN]);
      if (!(distanceBetween(x1, y1, x2, y2) < 0.5))
        throw refusal('has parts that do not join end to start. Make each part an edge.');
    }
    const wild = wildVertices(places);
    const named = wild.map((i) => `vertex ${i + 1} of "${id}" at ${JSON.stringify(points[i].slice(0, 2))}`);
    // Without its start, every position on the edge would be wrong.
    if (wild[0] === 0) return odd.wildAtStart.push(named[0]);
    odd.wild.push(...named);
    const tame = <T>(values: T[]): T[] => (wild.length > 0 ? values.filter((_, i) => !wild.includes(i)) : values);
    const heights = points.some((point) => point[2]) ? tame(points).map((point) => point[2] ?? NaN) : undefined;
    const line = measureLine(
      tame(places).map(([x]) => x),
      tame(places).map(([, y]) => y),
      heights,
      !crs.isGeographic,
    );
    if (line.position.length < 2 && wild.length > 0) return;
    if (line.position.length < 2) throw refusal('has no length. Remove it.');
    edges.push({ id, ...line, features: {}, links: [] });
  });
  const warn = (found: string[], what: string, remedy: string): string[] =>
    found.length > 0 ? [`${file.name}: ${what}: ${listSome(found)}. ${remedy}`] : [];
  const vertices = ({ length }: string[]): string => countOf(length, 'vertex', 'vertices');
  const axes = [0, 1].map((axis) => sample.map((point) => point[axis]));
  const warnings = [
    ...crs.warnings,
    ...precisionWarnings(file.name, axes, crs.isGeographic ? METRES_PER_DEGREE : crs.metresPerUnit),
    ...warn(odd.wild, `${vertices(odd.wild)} far off the line left out`, 'Correct the coordinates.'),
    ...warn(odd.wildAtStart, 'an edge that starts far off its line is left out', 'Correct the coordinates.'),
    ...warn(odd.collections, 'lines in a GeometryCollection are not read', 'Make each a LineString feature.'),
  ];
  return { edges, relations, warnings };
}
