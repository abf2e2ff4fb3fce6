import { InputError } from '../errors.ts';
import { wrap360 } from '../geometry/angles.ts';
import { type ColumnSpec, type Field, remedy } from './columns.ts';
import { resolveCrs } from './crs.ts';
import type { Table } from './table.ts';

export const COORDINATE_FIELDS: readonly Field[] = [
  {
    name: 'latitude',
    kind: 'angle',
    aliases: ['lat', 'gpslat', 'gpslatitude', 'latitudewgs84', 'breite', 'breitengrad'],
  },
  {
    name: 'longitude',
    kind: 'angle',
    aliases: ['lon', 'lng', 'long', 'gpslon', 'gpslongitude', 'longitudewgs84', 'länge', 'längengrad'],
  },
  { name: 'easting', kind: 'length', aliases: ['east', 'e', 'x', 'ost', 'rechtswert'] },
  { name: 'northing', kind: 'length', aliases: ['north', 'n', 'y', 'nord', 'hochwert'] },
];

export interface Coordinates {
  longitude: Float64Array;
  latitude: Float64Array;
}

/** Receivers write 0, 0 when they have no fix. */
export function isPosition(longitude: number, latitude: number): boolean {
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 && (latitude !== 0 || longitude !== 0);
}

/**
 * The table's coordinates in WGS84, NaN where a row has none; undefined if it has no such columns.
 * `gridAzimuths`, if given, are turned to true north in place.
 */
export async function readCoordinates(
  table: Table,
  {
    crs: code = 'EPSG:4326',
    gridAzimuths,
    ...spec
  }: Pick<ColumnSpec, 'settingsPath'> & { crs?: string; gridAzimuths?: Float64Array },
  fileName: string,
): Promise<Coordinates | undefined> {
  const { longitude, latitude, easting, northing } = table.values;
  const crs = await resolveCrs(code, fileName);
  const useGrid = easting && northing && (!crs.isGeographic || !longitude || !latitude);
  const [xs, ys] = useGrid ? [easting, northing] : [longitude, latitude];
  if (!xs || !ys) return undefined;

  let [given, inDegrees, example] = [0, 0, -1];
  for (let row = 0; row < xs.length; row++) {
    if (Number.isNaN(xs[row] + ys[row]) || (xs[row] === 0 && ys[row] === 0)) continue;
    given++;
    if (isPosition(xs[row], ys[row])) inDegrees++;
    else if (example < 0) example = row;
  }
  const areDegrees = inDegrees >= given / 2;
  if (crs.isGeographic && !areDegrees) {
    const problem = `The coordinates ${xs[example]}, ${ys[example]} are no longitude and latitude in degrees.`;
    const key = 'crs (for a national grid) or the unit or scale of the columns';
    throw new InputError(fileName, `${problem} ${remedy(spec, key, 'export WGS84 degrees')}`, table.lines[example]);
  }
  // Columns named latitude and longitude that hold degrees are not in the grid, whatever `crs` says.
  const convert = crs.isGeographic ? code !== 'EPSG:4326' : useGrid || !areDegrees;
  if (gridAzimuths && (crs.isGeographic || !convert)) {
    const advice = remedy(spec, 'crs and give easting and northing', 'remove "north": "grid"');
    throw new InputError(fileName, `Grid azimuths need coordinates in that grid. ${advice}`);
  }
  for (let row = 0; row < xs.length; row++) {
    if (convert && (xs[row] !== 0 || ys[row] !== 0)) {
      if (gridAzimuths) gridAzimuths[row] = wrap360(gridAzimuths[row] + crs.convergence(xs[row], ys[row]));
      [xs[row], ys[row]] = crs.toWgs84(xs[row], ys[row]);
    }
    if (!isPosition(xs[row], ys[row])) xs[row] = ys[row] = NaN;
  }
  return { longitude: xs, latitude: ys };
}
