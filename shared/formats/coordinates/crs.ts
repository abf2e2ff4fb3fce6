import { InputError } from '../../base/errors.ts';
import { WGS84 } from '../../base/geometry/ellipsoid.ts';

export interface Crs {
  toWgs84(x: number, y: number): [number, number];
  isGeographic: boolean;
  metresPerUnit: number;
  /** Degrees to add to a grid azimuth, for a true one. */
  convergence(x: number, y: number): number;
}

const DEGREES: Crs = { toWgs84: (x, y) => [x, y], isGeographic: true, metresPerUnit: 1, convergence: () => 0 };

/** Takes "EPSG:2056", its URN, or a PROJ string. WGS84 and ETRS89 count as the same. */
export async function resolveCrs(code: string, fileName: string): Promise<Crs> {
  const number = /^(?:.*EPSG\D+(?:[\d.]+[:/])?)?(\d+)$/i.exec(code.trim())?.[1];
  if (/CRS:?84$/i.test(code) || ['4326', '4258', '4979', '4937'].includes(number ?? '')) return DEGREES;
  const [{ default: proj4 }, { default: list }] = await Promise.all([import('proj4'), import('proj4-list')]);
  const definition = code.startsWith('+proj') ? code : (list as Record<string, string[]>)[`EPSG:${number}`]?.[1];
  if (!definition || !/towgs84|datum=|GRS80|WGS84/.test(definition)) {
    throw new InputError(
      fileName,
      `The coordinate system "${code}" or its datum shift is unknown. Give an EPSG code such as EPSG:2056, or a PROJ string with +towgs84.`,
    );
  }
  const converter = proj4(definition, 'EPSG:4326');
  const toWgs84 = (x: number, y: number): [number, number] =>
    Number.isFinite(x + y) ? converter.forward<[number, number]>([x, y]) : [NaN, NaN];
  if (definition.includes('longlat')) return { ...DEGREES, toWgs84 };
  return {
    toWgs84,
    isGeographic: false,
    metresPerUnit: /units=us-ft/.test(definition) ? 1200 / 3937 : /units=ft/.test(definition) ? 0.3048 : 1,
    convergence(x, y) {
      const [south, north] = [toWgs84(x, y - 1), toWgs84(x, y + 1)];
      return WGS84.Inverse(south[1], south[0], north[1], north[0]).azi1 ?? NaN;
    },
  };
}
