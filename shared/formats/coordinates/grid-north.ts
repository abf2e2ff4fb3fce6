import { InputError } from '../../base/errors.ts';
import { resolveCrs } from './crs.ts';

/** Within so many degrees, about 100 m, the convergence changes by 0.002° at most. */
const SAME_PLACE = 0.001;

/** Turns angles from the north of the grid `code` to true north, in place. */
export async function turnToTrueNorth(
  angles: Float64Array,
  { longitude, latitude }: Record<'longitude' | 'latitude', Float64Array>,
  code: string,
  fileName: string,
): Promise<void> {
  const convergenceAt = await convergenceIn(code, fileName);
  for (let i = 0; i < angles.length; i++) angles[i] += convergenceAt(longitude[i], latitude[i]);
}

/** Gives the degrees to add to an angle from the north of the grid `code`, for one place after the other. */
export async function convergenceIn(
  code: string,
  fileName: string,
): Promise<(longitude: number, latitude: number) => number> {
  const crs = await resolveCrs(code, fileName);
  if (crs.isGeographic)
    throw new InputError(fileName, `"${code}" is no grid. Set yawGrid to a projected system, such as "EPSG:2056".`);
  let known = { longitude: NaN, latitude: NaN, convergence: NaN };
  return (longitude, latitude) => {
    if (!(Math.abs(longitude - known.longitude) + Math.abs(latitude - known.latitude) < SAME_PLACE))
      known = { longitude, latitude, convergence: crs.convergence(...crs.fromWgs84(longitude, latitude)) };
    return known.convergence;
  };
}

/** Grids that railways use, with the west, south, east and north of where they do. */
const NATIONAL_GRIDS: [number, number, number, number, number][] = [
  [2056, 5.9, 45.8, 10.5, 47.9],
  [2154, -5, 42, 8.3, 51.1],
  [27700, -8, 49.8, 1.8, 59],
  [28992, 3.2, 50.7, 7.3, 53.6],
  [31370, 2.5, 49.5, 6.4, 51.6],
  [5682, 5.8, 47.2, 7.5, 55],
  [5683, 7.5, 47.2, 10.5, 55],
  [5684, 10.5, 47.2, 13.5, 55],
  [5685, 13.5, 47.2, 15.1, 55],
];

/** The grids in use at a place, each with the degrees by which its north lies east of true north. */
export function gridsAt(
  longitude: number,
  latitude: number,
  own?: string,
): Promise<{ code: string; convergence: number }[]> {
  const utm = (latitude < 0 ? 32700 : 32600) + (Math.floor((longitude + 180) / 6) % 60) + 1;
  const national = NATIONAL_GRIDS.filter(
    ([, west, south, east, north]) => longitude >= west && longitude <= east && latitude >= south && latitude <= north,
  );
  const codes = [...(own ? [own] : []), ...[...national.map(([code]) => code), utm].map((code) => `EPSG:${code}`)];
  return Promise.all(
    [...new Set(codes)].map(async (code) => {
      const crs = await resolveCrs(code, code);
      return { code, convergence: crs.convergence(...crs.fromWgs84(longitude, latitude)) };
    }),
  );
}
