import { InputError } from '../errors.ts';
import { WGS84 } from '../geometry/ellipsoid.ts';

export interface Crs {
  /** Easting and northing (or longitude and latitude) to WGS84 longitude and latitude; NaN where there is none. */
  toWgs84(x: number, y: number): [number, number];
  isGeographic: boolean;
  metresPerUnit: number;
  /** Degrees to add to a grid azimuth for one from true north. */
  convergence(x: number, y: number): number;
}

const DEGREES: Crs = { toWgs84: (x, y) => [x, y], isGeographic: true, metresPerUnit: 1, convergence: () => 0 };

/** WGS84 and ETRS89, in 2-D and 3-D. They are taken as one frame. */
const DEGREE_CODES = ['4326', '4979', '4258', '4937'];

/** A definition without one of these would be converted without its datum shift, and land some 100 m off. */
const KNOWN_DATUM =
  /\+towgs84=|\+nadgrids=@null|\+ellps=(GRS80|WGS84)|\+datum=(WGS84|NAD83|potsdam|OSGB36|hermannskogel|ire65|nzgd49|GGRS87|carthage)/i;

/** `code` is an EPSG code in any usual spelling, or a PROJ string. */
export async function resolveCrs(code: string, fileName: string): Promise<Crs> {
  const text = code.trim();
  const number = /^(?:.*EPSG(?:[:/][\d.]*(?=[:/]))?[:/ ]*)?(\d+)$/i.exec(text.slice(0, 200))?.[1] ?? '';
  if (DEGREE_CODES.includes(number) || /(CRS:?84h?|^WGS ?84|^ETRS ?89)$/i.test(text)) return DEGREES;
  const refusal = (cause: string): InputError =>
    new InputError(
      fileName,
      `The coordinate system "${code}" ${cause}. Give an EPSG code such as "EPSG:2056", or a PROJ string with +towgs84.`,
    );

  const [{ default: proj4 }, { default: list }] = await Promise.all([import('proj4'), import('proj4-list')]);
  const definition = text.startsWith('+') ? text : list[`EPSG:${number}`]?.[1];
  if (!definition || definition.includes('+proj=geocent')) throw refusal('is not a known horizontal one');
  if (!KNOWN_DATUM.test(definition)) throw refusal('has no known datum shift to WGS84');
  let converter: { forward(point: [number, number]): [number, number] };
  try {
    converter = proj4(definition, 'EPSG:4326');
  } catch {
    throw refusal('uses a projection that is not supported');
  }

  const toWgs84 = (x: number, y: number): [number, number] => {
    try {
      const [longitude, latitude] = converter.forward([x, y]);
      return [longitude, latitude];
    } catch {
      return [NaN, NaN];
    }
  };
  const isGeographic = /\+proj=(longlat|latlong)/.test(definition);
  const unit = /\+units=(\S+)/.exec(definition)?.[1] ?? 'm';
  const feet = unit === 'us-ft' ? 1200 / 3937 : unit === 'ft' ? 0.3048 : 1;
  return {
    toWgs84,
    isGeographic,
    metresPerUnit: Number(/\+to_meter=(\S+)/.exec(definition)?.[1] ?? (unit === 'km' ? 1000 : feet)),
    convergence(x, y) {
      if (isGeographic) return 0;
      const [from, to] = [toWgs84(x, y), toWgs84(x, y + 10)];
      return WGS84.Inverse(from[1], from[0], to[1], to[0]).azi1 ?? NaN;
    },
  };
}
