import { InputError, type Warned } from '../../base/errors.ts';
import { WGS84 } from '../../base/geometry/ellipsoid.ts';
import { isWkt, readWkt } from './well-known-text.ts';

export interface Crs extends Warned {
  fromWgs84(longitude: number, latitude: number): [number, number];
  toWgs84(x: number, y: number): [number, number];
  isGeographic: boolean;
  metresPerUnit: number;
  /** Degrees to add to a grid azimuth, for a true one. */
  convergence(x: number, y: number): number;
}

const same = (x: number, y: number): [number, number] => [x, y];
const DEGREES: Crs = {
  toWgs84: same,
  fromWgs84: same,
  isGeographic: true,
  metresPerUnit: 1,
  convergence: () => 0,
  warnings: [],
};

/**
 * Deutsche Bahn's Gauss-Krüger zones, with EPSG's "DB_REF to ETRS89 (1)". PROJ strings turn rotations the other way.
 */
const dbRefZone = (zone: number): string =>
  `+proj=tmerc +lon_0=${3 * zone} +lat_0=0 +k=1 +x_0=${zone}500000 +y_0=0 +ellps=bessel +towgs84=584.9636,107.7175,413.8067,1.1155,0.2824,-3.1384,7.9922`;

/** Systems that the list lacks, or has without their datum. */
const DEFINITIONS: Record<string, string | undefined> = {
  3857: 'EPSG:3857', // built into proj4
  5682: dbRefZone(2),
  5683: dbRefZone(3),
  5684: dbRefZone(4),
  5685: dbRefZone(5),
  9300: '+proj=tmerc +lat_0=52.3 +lon_0=-1.5 +k=1 +x_0=198873.0046 +y_0=375064.3871 +ellps=GRS80',
};

/** Systems that are exact only with a correction grid, which is not ours to ship. */
const CORRECTION_GRIDS: Record<string, string | undefined> = { 9300: 'HS2TN15_NTv2.gsb' };

/** Takes "EPSG:2056", its URN, a PROJ string, or well-known text. WGS84 and ETRS89 count as the same. */
export async function resolveCrs(code: string, fileName: string): Promise<Crs> {
  const wkt = isWkt(code) ? readWkt(code) : undefined;
  const number = wkt ? (wkt.code ?? '') : (/^(?:.*EPSG\D+(?:[\d.]+[:/])?)?(\d+)$/i.exec(code.trim())?.[1] ?? '');
  if (/CRS:?84$/i.test(code) || ['4326', '4258', '4979', '4937'].includes(number)) return DEGREES;
  const [{ default: proj4 }, { default: list }] = await Promise.all([import('proj4'), import('proj4-list')]);
  const listed = code.startsWith('+proj')
    ? code
    : (DEFINITIONS[number] ?? (list as Record<string, string[]>)[`EPSG:${number}`]?.[1]);
  // A definition without its datum would put positions far off, so it is not used.
  const definition = /towgs84|datum=|GRS80|WGS84|^EPSG/.test(listed ?? '') ? listed : wkt?.definition;
  const unknown = new InputError(
    fileName,
    `The coordinate system "${wkt?.name ?? code}" or its datum shift is unknown. Give an EPSG code such as EPSG:2056, or a PROJ string with +towgs84${wkt ? ', under mapCrsOverrides in settings.json' : ''}.`,
  );
  if (!definition) throw unknown;
  let projection: InstanceType<typeof proj4.Proj>;
  try {
    projection = new proj4.Proj(definition);
  } catch {
    throw unknown;
  }
  const converter = proj4(projection, 'EPSG:4326');
  const toWgs84 = (x: number, y: number): [number, number] => {
    try {
      return converter.forward<[number, number]>([x, y]);
    } catch {
      // The point is not finite, or lies where the projection has no inverse.
      return [NaN, NaN];
    }
  };
  const { projName, to_meter: metresPerUnit = 1 } = projection as { projName?: string; to_meter?: number };
  if (projName === 'longlat') return { ...DEGREES, toWgs84 };
  const grid = CORRECTION_GRIDS[number];
  const inexact = `${fileName}: EPSG:${number} is read without its correction grid ${grid}, so positions may be metres off. For ground truth, convert the file to EPSG:4258 with that grid.`;
  return {
    toWgs84,
    fromWgs84: (longitude, latitude) => converter.inverse<[number, number]>([longitude, latitude]),
    warnings: grid ? [inexact] : [],
    isGeographic: false,
    metresPerUnit,
    convergence(x, y) {
      const [south, north] = [toWgs84(x, y - 1), toWgs84(x, y + 1)];
      return WGS84.Inverse(south[1], south[0], north[1], north[0]).azi1 ?? NaN;
    },
  };
}
