import { WGS84 } from '../../base/geometry/ellipsoid.ts';
import type { CrsAssessment } from './assessment.ts';
import { DatumShifts } from './datum-shifts.ts';
import { type Axes, TURNS } from './projection-methods.ts';
import { isWkt } from './well-known-text.ts';

/** The coordinate system of one file. Its x and y are in the order of GIS files. */
export interface Crs {
  fromWgs84(longitude: number, latitude: number): [number, number];
  toWgs84(x: number, y: number): [number, number];
  isGeographic: boolean;
  metresPerUnit: number;
  axes: Axes;
  /** Degrees to add to a grid azimuth, for a true one. */
  convergence(x: number, y: number): number;
  /** Judges by the points that have been converted so far. */
  assess(): CrsAssessment;
}

/** "EPSG:2056", its URN, a PROJ string, or well-known text. Some files give both a code and a text. */
export type StatedCrs = string | { code: string; wkt: string | undefined };

const same = (x: number, y: number): [number, number] => [x, y];

/** These are the usual case, so neither proj4 nor EPSG's tables are loaded for them. */
const DEGREES: Record<number, string | undefined> = { 4326: 'WGS84', 4979: 'WGS84', 4258: 'ETRS89', 4937: 'ETRS89' };

/** WGS84 and ETRS89 count as the same. The files of one map share their `shifts`. */
export async function resolveCrs(stated: StatedCrs, fileName: string, shifts = new DatumShifts()): Promise<Crs> {
  const { code: name, wkt } = typeof stated === 'string' ? { code: stated, wkt: undefined } : stated;
  const digits = /CRS:?84$/i.test(name) ? '4326' : /^(?:[^[]*EPSG\D+(?:[\d.]+[:/])?)?(\d+)$/i.exec(name.trim())?.[1];
  const code = digits ? Number(digits) : undefined;
  const inDegrees = DEGREES[code ?? NaN];
  if (inDegrees) {
    return {
      toWgs84: same,
      fromWgs84: same,
      isGeographic: true,
      metresPerUnit: 1,
      axes: 'en',
      convergence: () => 0,
      assess: () => ({ placement: [`coordinate system: ${inDegrees}, which needs no transformation`], warnings: [] }),
    };
  }
  const [{ defineCrs }, { Transformation }, { assess }] = await Promise.all([
    import('./definition.ts'),
    import('./transformation.ts'),
    import('./assessment.ts'),
  ]);
  const definition = await defineCrs(code, wkt && isWkt(wkt) ? wkt : name, fileName);
  const transformation = await Transformation.of(definition, shifts, fileName);
  const { isGeographic, unit, axes } = definition.projection;
  const [northX, northY] = TURNS[axes](0, 1);
  return {
    toWgs84: (x, y) => transformation.toWgs84(x, y),
    fromWgs84: (longitude, latitude) => transformation.fromWgs84(longitude, latitude),
    isGeographic,
    metresPerUnit: isGeographic ? 1 : unit,
    axes,
    convergence(x, y) {
      if (isGeographic) return 0;
      const [south, north] = [-1, 1].map((step) => transformation.toWgs84(x + step * northX, y + step * northY));
      return WGS84.Inverse(south[1], south[0], north[1], north[0]).azi1 ?? NaN;
    },
    assess: () => assess(transformation, fileName),
  };
}
