import { unknownColumn } from '../../base/columns.ts';
import { InputError, type Warned } from '../../base/errors.ts';
import type { Field, Table } from '../tables/fields.ts';
import { type Crs, resolveCrs } from './crs.ts';
import { precisionWarnings } from './precision.ts';

export const METRES_PER_DEGREE = 111_000;

export const PLACE_FIELDS: Field[] = [
  { name: 'latitude', kind: 'angle', aliases: 'lat' },
  { name: 'longitude', kind: 'angle', aliases: 'lon lng long' },
  { name: 'easting', kind: 'length', aliases: 'east' },
  { name: 'northing', kind: 'length', aliases: 'north' },
  {
    name: 'north_south',
    kind: 'text',
    resembles: /^(ns|northsouth)(ind(icator)?)?$|^lat(itude)?(ns|dir(ection)?|hem(i(sphere)?)?|ref|ind(icator)?)$/,
  },
  {
    name: 'east_west',
    kind: 'text',
    resembles:
      /^(ew|we|eastwest)(ind(icator)?)?$|^(lon(g(itude)?)?|lng)(ew|dir(ection)?|hem(i(sphere)?)?|ref|ind(icator)?)$/,
  },
];

export const hasPlace = (has: (field: string) => boolean): boolean =>
  (has('latitude') && has('longitude')) || (has('easting') && has('northing'));

/** Each row's WGS84 coordinates, and the system that they were given in. */
export async function placesOf(
  { numbers, texts, length, isWgs84 }: Table,
  setCode: string | undefined,
  fileName: string,
): Promise<{ longitude: Float64Array; latitude: Float64Array; crs: Crs } & Warned> {
  const code = isWgs84 ? undefined : setCode;
  const crs = await resolveCrs(code ?? 'EPSG:4326', fileName);
  if (crs.isGeographic && !numbers.latitude && numbers.easting) {
    throw new InputError(fileName, 'It has projected coordinates. Set crs in settings.json, such as "EPSG:2056".');
  }
  const isGrid = !crs.isGeographic && numbers.easting;
  const longitude = (isGrid ? numbers.easting?.slice() : numbers.longitude) ?? unknownColumn(length);
  const latitude = (isGrid ? numbers.northing?.slice() : numbers.latitude) ?? unknownColumn(length);
  const warnings = [
    ...crs.warnings,
    ...precisionWarnings(fileName, [longitude, latitude], isGrid ? crs.metresPerUnit : METRES_PER_DEGREE),
  ];
  if (!isGrid) {
    signByHemisphere(latitude, texts.north_south, /^n(orth)?$/i, /^s(outh)?$/i);
    signByHemisphere(longitude, texts.east_west, /^e(ast)?$/i, /^w(est)?$/i);
  }
  if (code) for (let i = 0; i < length; i++) [longitude[i], latitude[i]] = crs.toWgs84(longitude[i], latitude[i]);
  return { longitude, latitude, crs, warnings };
}

/** Where some rows are in the negative hemisphere, a row that names neither has no position. */
function signByHemisphere(
  degrees: Float64Array,
  names: string[] | undefined,
  positive: RegExp,
  negative: RegExp,
): void {
  if (!names || ![...new Set(names)].some((name) => negative.test(name))) return;
  names.forEach((name, i) => {
    if (negative.test(name)) degrees[i] = -Math.abs(degrees[i]);
    else if (!positive.test(name) && degrees[i] > 0) degrees[i] = NaN;
  });
}
