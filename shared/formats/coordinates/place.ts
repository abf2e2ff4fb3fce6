import { unknownColumn } from '../../base/columns.ts';
import { InputError } from '../../base/errors.ts';
import type { Field, Table } from '../tables/fields.ts';
import type { CrsAssessment } from './assessment.ts';
import { type Crs, resolveCrs } from './crs.ts';
import { DatumShifts } from './datum-shifts.ts';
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

interface TablePlaces extends CrsAssessment {
  longitude: Float64Array;
  latitude: Float64Array;
  crs: Crs;
}

export const hasPlace = (has: (field: string) => boolean): boolean =>
  (has('latitude') && has('longitude')) || (has('easting') && has('northing'));

/** Each row's WGS84 coordinates, and the system that they were given in. A map's table has the map's `shifts`. */
export function placesOf(
  table: Table,
  setCode: string | undefined,
  fileName: string,
  shifts?: DatumShifts,
): Promise<TablePlaces> {
  if (shifts) return convert(table, setCode, fileName, shifts);
  const own = new DatumShifts();
  return own.settle(() => convert(table, setCode, fileName, own));
}

async function convert(
  { numbers, texts, length, isWgs84 }: Table,
  setCode: string | undefined,
  fileName: string,
  shifts: DatumShifts,
): Promise<TablePlaces> {
  const code = isWgs84 ? undefined : setCode;
  const crs = await resolveCrs(code ?? 'EPSG:4326', fileName, shifts);
  if (crs.isGeographic && !numbers.latitude && numbers.easting) {
    throw new InputError(fileName, 'It has projected coordinates. Set crs in settings.json, such as "EPSG:2056".');
  }
  const isGrid = !crs.isGeographic && numbers.easting;
  // A table may be converted twice, so its own columns stay as they are.
  const [longitude, latitude] = (
    isGrid ? [numbers.easting, numbers.northing] : [numbers.longitude, numbers.latitude]
  ).map((column) => (code ? column?.slice() : column) ?? unknownColumn(length));
  const coarse = precisionWarnings(fileName, [longitude, latitude], isGrid ? crs.metresPerUnit : METRES_PER_DEGREE);
  if (!isGrid) {
    signByHemisphere(latitude, texts.north_south, /^n(orth)?$/i, /^s(outh)?$/i);
    signByHemisphere(longitude, texts.east_west, /^e(ast)?$/i, /^w(est)?$/i);
  }
  if (code) for (let i = 0; i < length; i++) [longitude[i], latitude[i]] = crs.toWgs84(longitude[i], latitude[i]);
  const { placement, warnings } = crs.assess();
  return { longitude, latitude, crs, placement, warnings: [...warnings, ...coarse] };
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
