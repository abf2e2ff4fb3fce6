import { unknownColumn } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import type { Field, Table } from '../tables/fields.ts';
import { type Crs, resolveCrs } from './crs.ts';

export const PLACE_FIELDS: Field[] = [
  { name: 'latitude', kind: 'angle', aliases: 'lat' },
  { name: 'longitude', kind: 'angle', aliases: 'lon lng long' },
  { name: 'easting', kind: 'length', aliases: 'east' },
  { name: 'northing', kind: 'length', aliases: 'north' },
];

export const hasPlace = (has: (field: string) => boolean): boolean =>
  (has('latitude') && has('longitude')) || (has('easting') && has('northing'));

/** Each row's WGS84 coordinates, and the system that they were given in. */
export async function placesOf(
  { numbers, length }: Pick<Table, 'numbers' | 'length'>,
  code: string | undefined,
  fileName: string,
): Promise<{ longitude: Float64Array; latitude: Float64Array; crs: Crs }> {
  const crs = await resolveCrs(code ?? 'EPSG:4326', fileName);
  if (crs.isGeographic && !numbers.latitude && numbers.easting) {
    throw new InputError(fileName, 'It has projected coordinates. Set crs in settings.json, such as "EPSG:2056".');
  }
  const isGrid = !crs.isGeographic && numbers.easting;
  const longitude = (isGrid ? numbers.easting?.slice() : numbers.longitude) ?? unknownColumn(length);
  const latitude = (isGrid ? numbers.northing?.slice() : numbers.latitude) ?? unknownColumn(length);
  if (code) for (let i = 0; i < length; i++) [longitude[i], latitude[i]] = crs.toWgs84(longitude[i], latitude[i]);
  return { longitude, latitude, crs };
}
