import * as z from 'zod';
import { InputError } from '../../../base/errors.ts';
import type { InputFile } from '../../files/input-file.ts';
import { forEachJsonItem, type ItemVisitor } from '../../files/json-items.ts';
import { textChunks } from '../../files/text.ts';
import { featureRefusal, type LineFeature } from '../lines/line-layer.ts';
import { notRead, type OtherFormat, otherFormatWithKey } from '../lines/other-formats.ts';

const LARGEST_GEOJSON = 2 ** 30; // bytes, unpacked

export const nameSchema = z.union([z.string(), z.number()]).transform((id) => String(id).trim().normalize());
const list = z.custom<unknown[]>(Array.isArray);
const collectionSchema = z.object({
  crs: z.object({ properties: z.object({ name: z.string() }) }).nullish(),
  features: list,
});
const featureSchema = z.object({
  id: nameSchema.nullish(),
  properties: z.looseObject({ id: nameSchema.nullish() }).nullish(),
  geometry: z.object({ type: z.string(), coordinates: list.default([]), geometries: list.optional() }).nullable(),
});

export type Feature = Omit<LineFeature, 'parts'> & Pick<z.output<typeof featureSchema>, 'geometry'>;

/** Streams the features whose text `isOfInterest`. Returns the coordinate system that the file names. */
export async function forEachFeature(
  file: InputFile,
  onFeature: (feature: Feature) => void,
  isOfInterest: (text: string) => boolean = () => true,
): Promise<string | undefined> {
  let [number, isGeoJson] = [0, false];
  let other: OtherFormat | undefined;
  const parse = <T>(schema: z.ZodType<T>, value: unknown, path: PropertyKey[]): T => {
    const parsed = schema.safeParse(value);
    if (parsed.success) return parsed.data;
    const at = [...path, ...parsed.error.issues[0].path].join('.');
    throw new InputError(file.name, `It is no GeoJSON FeatureCollection (at ${at}). Export it again.`);
  };
  const visitor: ItemVisitor = {
    listKey: 'features',
    onKey: (key) => (other ??= otherFormatWithKey(key)),
    onItem(text, valueOf) {
      // The first feature is always looked at, as it tells GeoJSON from formats that resemble it.
      const isWanted = isOfInterest(text);
      if (++number > 1 && !isWanted) return;
      const { id, properties, geometry } = parse(featureSchema, valueOf(), ['features', number - 1]);
      isGeoJson = true;
      if (isWanted)
        onFeature({ number, id: (properties?.id ?? id) || undefined, properties: properties ?? {}, geometry });
    },
  };
  try {
    return parse(collectionSchema, await forEachJsonItem(file, visitor, LARGEST_GEOJSON), []).crs?.properties.name;
  } catch (error) {
    throw error instanceof InputError && other && !isGeoJson ? notRead(file.name, other) : error;
  }
}

/** Whether one of these short texts is in the file. That is much quicker to tell than where. */
export async function mayMention(file: InputFile, texts: string[]): Promise<boolean> {
  const overlap = Math.max(...texts.map(({ length }) => length));
  let tail = '';
  for await (const chunk of textChunks(file, LARGEST_GEOJSON)) {
    const joint = tail + chunk.slice(0, overlap);
    if (texts.some((text) => chunk.includes(text) || joint.includes(text))) return true;
    tail = (tail + chunk.slice(-overlap)).slice(-overlap);
  }
  return false;
}

export const isPosition = (point: unknown): point is number[] =>
  Array.isArray(point) &&
  typeof point[0] === 'number' &&
  typeof point[1] === 'number' &&
  typeof (point[2] ?? 0) === 'number';

/** Undefined for any other geometry. */
export function lineOf(fileName: string, feature: Feature): LineFeature | undefined {
  const { geometry } = feature;
  if (!geometry?.type.endsWith('LineString')) return undefined;
  const parts = geometry.type === 'LineString' ? [geometry.coordinates] : geometry.coordinates;
  if (parts.every((part): part is number[][] => Array.isArray(part) && part.every(isPosition)))
    return { ...feature, parts };
  const problem = 'has coordinates that are not numbers. Write each position as [x, y] or [x, y, height].';
  throw featureRefusal(fileName, feature, problem);
}
