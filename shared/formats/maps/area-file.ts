import * as z from 'zod';
import { InputError } from '../../base/errors.ts';
import type { AreaPolygon } from '../../model/area.ts';
import type { InputFile } from '../files/input-file.ts';
import { parseJson } from '../files/json.ts';
import { readText } from '../files/text.ts';

/** Every job that evaluates a day holds the areas in memory. */
const LARGEST_AREAS = 32 << 20; // bytes

const feature = z.object({
  type: z.literal('Feature'),
  properties: z.record(z.string(), z.unknown()).nullish(),
  geometry: z.unknown(),
});
const collection = z.union([
  z.object({ features: z.array(feature) }).transform(({ features }) => features),
  feature.transform((only) => [only]),
]);

const rings = z.array(z.array(z.array(z.number()).min(2)).min(3)).min(1);
const polygons = z.union([
  z.object({ type: z.literal('Polygon'), coordinates: rings }).transform(({ coordinates }) => [coordinates]),
  z
    .object({ type: z.literal('MultiPolygon'), coordinates: z.array(rings) })
    .transform(({ coordinates }) => coordinates),
]);

const textOf = (value: unknown): string => (['string', 'number'].includes(typeof value) ? String(value).trim() : '');

/** GeoJSON polygons in WGS 84, each with a `kind` and optionally a `name`. */
export async function readAreas(file: InputFile): Promise<AreaPolygon[]> {
  const features = collection.safeParse(parseJson(await readText(file, LARGEST_AREAS), file.name)).data;
  if (!features)
    throw new InputError(file.name, 'It holds no GeoJSON features. Save the areas as a FeatureCollection.');
  return features.flatMap(({ properties, geometry }, i) => {
    const refusal = (problem: string): InputError => new InputError(file.name, `Feature ${i + 1} ${problem}`);
    const [kind, name] = [textOf(properties?.kind).normalize(), textOf(properties?.name) || null];
    const parts = polygons.safeParse(geometry).data;
    if (!parts) throw refusal('is no Polygon or MultiPolygon. Draw the outline of the area, or remove it.');
    if (!kind) throw refusal('has no property "kind". Give it one, such as "station".');
    if (parts.flat(2).some(([x, y]) => Math.abs(x) > 180 || Math.abs(y) > 90))
      throw refusal('has coordinates that are not degrees. Save the file in WGS 84 (EPSG:4326).');
    // Not every writer closes its rings, and a corner that is there twice does no harm.
    return parts.map((part): AreaPolygon => ({ kind, name, rings: part.map((ring) => [...ring, ring[0]]) }));
  });
}
