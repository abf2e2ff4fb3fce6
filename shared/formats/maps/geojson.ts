import * as z from 'zod';
import { InputError } from '../../base/errors.ts';
import { isInDegrees } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { measureLine } from '../../base/geometry/polyline.ts';
import type { Edge, NetRelation } from '../../model/edge.ts';
import type { MapFileContent } from '../../model/map-content.ts';
import { resolveCrs } from '../coordinates/crs.ts';
import type { InputFile } from '../files/input-file.ts';
import { parseJson } from '../files/json.ts';
import { readText } from '../files/text.ts';

const name = z.union([z.string(), z.number()]).transform((id) => String(id).trim().normalize());
const end = z.coerce.number().pipe(z.literal([0, 1]));
const collectionSchema = z.object({
  crs: z.object({ properties: z.object({ name: z.string() }) }).nullish(),
  features: z.array(
    z.object({
      id: name.nullish(),
      properties: z.looseObject({ id: name.nullish() }).nullish(),
      geometry: z.object({ type: z.string(), coordinates: z.custom<unknown[]>(Array.isArray) }).nullable(),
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

export async function readGeoJson(file: InputFile, mapCrs: string): Promise<MapFileContent> {
  const parsed = collectionSchema.safeParse(parseJson(await readText(file, 500 * 2 ** 20), file.name));
  if (!parsed.success)
    throw new InputError(
      file.name,
      `It is no GeoJSON FeatureCollection (at ${parsed.error.issues[0].path.join('.')}). Export it again.`,
    );
  const crs = await resolveCrs(parsed.data.crs?.properties.name ?? mapCrs, file.name);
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
    if (!geometry?.type.endsWith('LineString')) return;
    if (!id) throw refusal('has no id. Give every edge an "id" property.');
    const points = geometry.type === 'LineString' ? geometry.coordinates : geometry.coordinates.flat();
    if (!points.every(isPosition))
      throw refusal('has coordinates that are not numbers. Write each position as [x, y] or [x, y, height].');
    const places = points.map((point) => crs.toWgs84(point[0], point[1]));
    if (!places.every(([x, y]) => isInDegrees(x, y)))
      throw refusal('has coordinates that are not degrees. Set mapCrs in settings.json.');
    for (let part = 1, first = 0; geometry.type === 'MultiLineString' && part < geometry.coordinates.length; part++) {
      first += (geometry.coordinates[part - 1] as unknown[]).length;
      const [[x1, y1], [x2, y2]] = [first - 1, first].map((i) => places[i] ?? [NaN, NaN]);
      if (!(distanceBetween(x1, y1, x2, y2) < 0.5))
        throw refusal('has parts that do not join end to start. Make each part an edge.');
    }
    const heights = points.some((point) => point[2]) ? points.map((point) => point[2] ?? NaN) : undefined;
    const line = measureLine(
      places.map(([x]) => x),
      places.map(([, y]) => y),
      heights,
      !crs.isGeographic,
    );
    if (line.position.length < 2) throw refusal('has no length. Remove it.');
    edges.push({ id, ...line, features: {}, links: [] });
  });
  return { edges, relations, warnings: [] };
}
