// What a code, a PROJ string or well-known text says of a system. A file's own definition wins over EPSG's.
import { InputError } from '../../base/errors.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import type { Bounds } from '../../base/geometry/polyline.ts';
import { centreOf } from './areas.ts';
import { type Datum, Epsg, isSameEllipsoid, type ListedSystem } from './epsg.ts';
import { type Projection, projectionOf, readByProj4, validProjectionOf } from './projection.ts';
import { isWkt, readWkt, type WktSystem } from './well-known-text.ts';

export interface CrsDefinition {
  /** For messages. */
  label: string;
  projection: Projection;
  /** Undefined if EPSG does not list it. */
  datum?: Datum;
  /** The parameters of a shift to WGS84 that the definition states itself. */
  ownShift?: number[];
  /** It is a PROJ string, which only the settings can hold. */
  isUsersOwn?: boolean;
  /** Where it is meant to be used. */
  area?: Bounds;
  /** Why it may not be the system that the file's author meant. */
  doubt?: string;
}

/** m. Definitions that place a point further apart are of different systems. */
const SAME_SYSTEM = 1;

const WEB_MERCATOR = 3857;

const RARE_PROJECTION =
  'Its projection is a rare one, or has parameters that are not read. Give the system’s EPSG code or PROJ string under mapCrsOverrides in settings.json.';

/** Codes that programs do not agree on. */
const DISPUTED: Record<number, string | undefined> = {
  31300:
    'EPSG:31300 is read as GIS programs read it, which is 740 m west of Belgian Lambert 72. If the file is in Lambert 72, name EPSG:31370 as its system in settings.json.',
};

/** `text` is a PROJ string or well-known text, and `code` is EPSG's. Either may be missing. */
export async function defineCrs(code: number | undefined, text: string, fileName: string): Promise<CrsDefinition> {
  const epsg = await Epsg.load();
  const wkt = isWkt(text) ? readWkt(text) : undefined;
  const listed = epsg.system(code ?? wkt?.code ?? NaN);
  const definition = wkt ? fromWkt(epsg, wkt, text, listed) : listed ? fromList(listed) : fromProjString(epsg, text);
  if (definition) return definition;
  throw new InputError(
    fileName,
    `The coordinate system "${wkt?.name ?? text}" is unknown, or has a projection or axes that are not read. Give an EPSG code such as EPSG:2056, or a PROJ string with +towgs84${wkt ? ', under mapCrsOverrides in settings.json' : ''}.`,
  );
}

function fromList(system: ListedSystem): CrsDefinition {
  const { code, name, datum, area } = system;
  const projection = projectionOf(system, datum.ellipsoid);
  return { label: `EPSG:${code} (${name})`, projection, datum, area, doubt: DISPUTED[code] };
}

function fromProjString(epsg: Epsg, text: string): CrsDefinition | undefined {
  const read = text.trimStart().startsWith('+') ? readByProj4(text.trim()) : undefined;
  if (!read) return undefined;
  const { projection, datumName, shift } = read;
  const ownShift = text.includes('towgs84') ? shift : undefined;
  const named = epsg.datumNamed(datumName, projection.ellipsoid);
  const datum = named ?? (shift?.some(Boolean) ? epsg.datumWithShift(shift, projection.ellipsoid) : undefined);
  return { label: `"${text.trim()}"`, projection, datum, ownShift: datum ? ownShift : shift, isUsersOwn: true };
}

function fromWkt(epsg: Epsg, wkt: WktSystem, text: string, coded?: ListedSystem): CrsDefinition | undefined {
  const { name, ellipsoid, geometry, shift: ownShift } = wkt;
  const system = coded ?? epsg.systemNamed(name);
  const listed = system && fromList(system);
  const axes = geometry?.axes ?? system?.axes ?? 'en';
  // Texts write the web's Mercator as the true one, which it is not.
  const isUnderstood = geometry && ellipsoid && system?.code !== WEB_MERCATOR;
  const own = isUnderstood ? validProjectionOf({ ...geometry, axes }, ellipsoid) : undefined;
  if (listed && !own) return { ...listed, ownShift };
  const projection = own ?? readByProj4(text.trim())?.projection;
  if (!projection) return undefined;

  const datum =
    [system?.datum, epsg.system(wkt.baseCode ?? NaN)?.datum].find(
      (one) => one && isSameEllipsoid(one.ellipsoid, projection.ellipsoid),
    ) ??
    epsg.datumNamed(wkt.datumName, projection.ellipsoid) ??
    (ownShift?.some(Boolean) ? epsg.datumWithShift(ownShift, projection.ellipsoid) : undefined);
  const unlisted = { label: `"${name}"`, projection, datum, ownShift, area: datum?.area };
  if (!own) return { ...unlisted, doubt: RARE_PROJECTION };
  if (!system || !listed) return unlisted;
  const centre = centreOf(system.area);
  const apart = distanceBetween(...centre, ...projection.toDegrees(...listed.projection.fromDegrees(...centre)));
  if (apart <= SAME_SYSTEM && datum === system.datum) return { ...listed, projection, ownShift };
  if (!coded) return unlisted;
  const doubt = `It names ${listed.label}, but defines another system, and its own definition is used. If the code is right, name it under mapCrsOverrides in settings.json.`;
  return { ...unlisted, doubt };
}
