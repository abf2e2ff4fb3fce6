import proj4 from 'proj4';
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../base/geometry/angles.ts';
import type { Pair } from './areas.ts';
import type { Ellipsoid, ListedSystem } from './epsg.ts';
import { type Axes, axesPointing, TURNS } from './projection-methods.ts';

/** Between a system's x and y, and degrees from Greenwich on its own datum. */
export interface Projection {
  ellipsoid: Ellipsoid;
  isGeographic: boolean;
  /** In metres, or in degrees if it is geographic. */
  unit: number;
  axes: Axes;
  /** NaN for a point that is not finite, or lies where the projection has no inverse. */
  toDegrees(x: number, y: number): Pair;
  fromDegrees(longitude: number, latitude: number): Pair;
}

type GridDefinition = Pick<ListedSystem, 'projection' | 'meridian' | 'unit' | 'axes'>;

/** The members of proj4's projection that are used here. */
interface Proj4Projection {
  projName: string;
  a: number;
  b: number;
  axis: string;
  czech?: boolean;
  to_meter?: number;
  from_greenwich?: number;
  datumCode?: string;
  datum_params?: (string | number)[] | null;
  forward(point: { x: number; y: number }): { x: number; y: number } | null;
  inverse(point: { x: number; y: number }): { x: number; y: number } | null;
}

const parse = (text: string): Proj4Projection => new proj4.Proj(text) as unknown as Proj4Projection;

export function projectionOf(geometry: GridDefinition, ellipsoid: Ellipsoid): Projection {
  const [a, b] = ellipsoid;
  // proj4's Swiss projection needs the inverse flattening, which a sphere does not have.
  const shape = a === b ? `+R=${a}` : `+a=${a} +rf=${a / (a - b)}`;
  const parsed = geometry.projection ? parse(`${shape} ${geometry.projection}`) : undefined;
  return projectionWith(parsed, geometry, ellipsoid);
}

/** Undefined if the parameters are impossible for their method. */
export function validProjectionOf(geometry: GridDefinition, ellipsoid: Ellipsoid): Projection | undefined {
  try {
    return projectionOf(geometry, ellipsoid);
  } catch {
    return undefined;
  }
}

/** As proj4 reads a PROJ string or well-known text. Undefined if it cannot, or if the axes are mirrored. */
export function readByProj4(text: string): { projection: Projection; datumName: string; shift?: number[] } | undefined {
  let parsed: Proj4Projection;
  try {
    parsed = parse(text);
  } catch {
    return undefined;
  }
  const { projName, axis, czech, to_meter: metres = 1, from_greenwich: radians = 0, datum_params: shift } = parsed;
  const isGeographic = projName === 'longlat';
  const axes = axesPointing(axis[0], axis[1]);
  if (!axes || (czech && axes !== 'en')) return undefined;
  // With +czech, proj4 would turn the axes itself.
  parsed.czech = false;
  const geometry: GridDefinition = {
    meridian: radians * DEGREES_PER_RADIAN,
    unit: isGeographic ? 1 : metres,
    axes: czech ? 'ws' : axes,
  };
  // A sphere with no datum shift is how the web's Mercator is written. Its degrees are those of WGS84.
  const isWebMercator = parsed.a === 6378137 && parsed.b === parsed.a;
  const ellipsoid: Ellipsoid = [parsed.a, isWebMercator ? 6356752.314245 : parsed.b];
  return {
    projection: projectionWith(isGeographic ? undefined : parsed, geometry, ellipsoid),
    datumName: isWebMercator ? 'WGS84' : (parsed.datumCode ?? ''),
    shift: shift?.map(Number),
  };
}

function projectionWith(
  parsed: Proj4Projection | undefined,
  geometry: GridDefinition,
  ellipsoid: Ellipsoid,
): Projection {
  const { meridian, unit, axes } = geometry;
  const common = { ellipsoid, unit, axes, isGeographic: !parsed };
  const turn = TURNS[axes];
  if (!parsed) {
    return {
      ...common,
      toDegrees: (x, y) => turn(x * unit + meridian, y * unit),
      fromDegrees: (longitude, latitude) => turn((longitude - meridian) / unit, latitude / unit),
    };
  }
  const apply = (direction: 'forward' | 'inverse', x: number, y: number): Pair => {
    try {
      const point = Number.isFinite(x + y) ? parsed[direction]({ x, y }) : null;
      return point ? [point.x, point.y] : [NaN, NaN];
    } catch {
      return [NaN, NaN];
    }
  };
  return {
    ...common,
    toDegrees(x, y) {
      const [longitude, latitude] = apply('inverse', ...turn(x * unit, y * unit));
      return [wrap180(longitude * DEGREES_PER_RADIAN + meridian), latitude * DEGREES_PER_RADIAN];
    },
    fromDegrees(longitude, latitude) {
      const [east, north] = apply(
        'forward',
        (longitude - meridian) * RADIANS_PER_DEGREE,
        latitude * RADIANS_PER_DEGREE,
      );
      return turn(east / unit, north / unit);
    },
  };
}

/** From degrees on one datum to degrees on another. */
export type Shift = (place: Pair) => Pair;

export const NO_SHIFT: Shift = (place) => place;

/** To WGS84, by the parameters of a `Helmert`. */
export function helmertShift(parameters: number[], [a, b]: Ellipsoid): Shift {
  const isCentred = Math.abs(a - 6378137) + Math.abs(b - 6356752.314) < 0.01;
  if (isCentred && !parameters.some(Boolean)) return NO_SHIFT;
  const converter = proj4(`+proj=longlat +a=${a} +b=${b} +towgs84=${withoutPivot(parameters).join()}`, 'EPSG:4326');
  return (place) =>
    Math.abs(place[1]) <= 90 && Number.isFinite(place[0]) ? converter.forward<Pair>(place) : [NaN, NaN];
}

/** Turning and scaling about a pivot is the same as doing so about the Earth's centre, with another translation. */
function withoutPivot(parameters: number[]): number[] {
  if (parameters.length <= 7) return parameters;
  const [rx, ry, rz] = parameters.slice(3, 6).map((seconds) => (seconds / 3600) * RADIANS_PER_DEGREE);
  const [millionths, x, y, z] = parameters.slice(6);
  const turned = [x - rz * y + ry * z, y + rz * x - rx * z, z - ry * x + rx * y];
  const translation = [x, y, z].map((pivot, i) => parameters[i] + pivot - (1 + millionths / 1e6) * turned[i]);
  return [...translation, ...parameters.slice(3, 7)];
}
