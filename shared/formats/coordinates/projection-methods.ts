// From a projection as EPSG, GDAL and Esri name it to a PROJ string. What is not listed here is never guessed at.
import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';

/** Where x and y point: east and north, west and south, or south and west. */
export type Axes = 'en' | 'ws' | 'sw';

/** From x and y to east and north. Each is its own inverse. */
export const TURNS: Record<Axes, (x: number, y: number) => [number, number]> = {
  en: (x, y) => [x, y],
  ws: (x, y) => [-x, -y],
  sw: (x, y) => [-y, -x],
};

export interface NamedParameter {
  name: string;
  value: number;
  /** Its unit in radians or metres, if it has one of its own. */
  unit?: number;
}

/** A name in lower-case letters and digits, since programs differ in all the rest. */
export const plainName = (name: string): string =>
  name
    .toLowerCase()
    .replaceAll('+', 'plus')
    .replace(/[^a-z\d]/g, '');

/** A unit of angle. Files round a degree to 0.01745329252 radians and worse, which would move points. */
export function inDegrees(radians: number): number {
  const degrees = radians * DEGREES_PER_RADIAN;
  return [1, 0.9].find((exact) => Math.abs(degrees - exact) < 1e-4) ?? degrees;
}

const PARAMETERS = {
  lat0: ['angle', /^(latitudeof(natural|false)?origin|latitudeof(projection)?cent(er|re)|centralparallel)$/],
  lon0: ['angle', /^(centralmeridian|longitudeof(natural|false)?origin|longitudeof(projection)?cent(er|re))$/],
  lat1: ['angle', /^((pseudo)?standardparallel1|latitudeof(1st|pseudo)?standardparallel)$/],
  lat2: ['angle', /^(standardparallel2|latitudeof2ndstandardparallel)$/],
  azimuth: ['angle', /^(azimuth(ofinitialline|atprojectioncentre)?|colatitudeofconeaxis)$/],
  rotation: ['angle', /^(rectifiedgridangle|anglefromrectifiedtoskewgrid|xyplanerotation)$/],
  x0: ['length', /^(falseeasting|eastingat(falseorigin|projectioncentre))$/],
  y0: ['length', /^(falsenorthing|northingat(falseorigin|projectioncentre))$/],
  height: ['length', /^projectionplaneoriginheight$/],
  k: ['ratio', /^(scalefactor((at|on)\w+)?|ellipsoidscalingfactor)$/],
  xScale: ['ratio', /^xscale$/],
  yScale: ['ratio', /^yscale$/],
} as const;

type ParameterName = keyof typeof PARAMETERS;
type Values = Partial<Record<ParameterName, number>> & Record<'lat0' | 'lon0' | 'x0' | 'y0' | 'k', number>;

/** The keys of a PROJ string, and the axes if the method settles them. */
type Keys = Record<string, string | number | boolean | undefined> & { axes?: Axes };

const plain =
  (proj: string) =>
  ({ lat0, lon0, k }: Values): Keys => ({ proj, lat_0: lat0, lon_0: lon0, k_0: k });

const conic =
  (proj: string) =>
  (values: Values): Keys => {
    const { lat0, lat1 = lat0, lat2 = lat1 } = values;
    return { ...plain(proj)(values), lat_1: lat1, lat_2: lat2 };
  };

function southOriented(values: Values): Keys {
  return { ...plain('tmerc')(values), k_0: Math.abs(values.k), x_0: -values.x0, y_0: -values.y0, axes: 'ws' };
}

const oblique =
  (countsFromCentre: boolean) =>
  (values: Values): Keys => {
    const { lat0, lon0, k, azimuth, rotation = azimuth } = values;
    if (countsFromCentre && isAbout(azimuth, 90) && isAbout(rotation, 90)) return plain('somerc')(values);
    return {
      proj: 'omerc',
      no_uoff: !countsFromCentre,
      lat_0: lat0,
      lonc: lon0,
      k_0: k,
      alpha: azimuth,
      gamma: rotation,
    };
  };

/** Esri says by a mirror and a turn where Krovak's axes point. proj4 knows only the usual cone. */
const krovak =
  (proj: string) =>
  (values: Values): Keys | undefined => {
    const { azimuth = 30.28814, lat1 = 78.5, xScale, yScale = 1, rotation = 0 } = values;
    if (!isAbout(azimuth, 30.28814) || !isAbout(lat1, 78.5) || yScale !== 1) return undefined;
    if (xScale === undefined) return plain(proj)(values);
    if (xScale === -1 && isAbout(rotation, 90)) return { ...plain(proj)(values), axes: 'en' };
    return xScale === 1 && rotation === 0 ? { ...plain(proj)(values), axes: 'sw' } : undefined;
  };

const isAbout = (degrees: number | undefined, other: number): boolean => Math.abs(Number(degrees) - other) < 1e-5;

const METHODS: [RegExp, (values: Values) => Keys | undefined][] = [
  // Esri turns the axes by a negative scale.
  [/^(transversemercator(3d)?|gausskruger)$/, (values) => (values.k < 0 ? southOriented : plain('tmerc'))(values)],
  [/^transversemercatorsouthorientated$/, southOriented],
  [/^lambert(conformalconic|conicconformal)(1sp|2sp(belgium|michigan)?)?$/, conic('lcc')],
  [/^albers(conic)?(equalarea)?$/, conic('aea')],
  [/^cassini(soldner)?$/, plain('cass')],
  [/^(oblique|double)stereographic$/, plain('sterea')],
  [/^(polarstereographicvarianta|stereographic)$/, plain('stere')],
  [
    /^polarstereographicvariantb$/,
    ({ lat1 = 90, lon0 }) => ({ proj: 'stere', lat_0: 90 * Math.sign(lat1), lat_ts: lat1, lon_0: lon0 }),
  ],
  [/^(hotineobliquemercator(varianta|azimuthnaturalorigin)?|rectifiedskeworthomorphicnaturalorigin)$/, oblique(false)],
  [/^(hotineobliquemercator(variantb|azimuthcenter)|rectifiedskeworthomorphiccenter)$/, oblique(true)],
  [/^krovak(northorientated)?$/, krovak('krovak')],
  [/^krovakmodified(northorientated)?$/, krovak('mod_krovak')],
  [/^lambertazimuthalequalarea$/, plain('laea')],
  [/^(lambert)?cylindricalequalarea$/, ({ lon0, lat1 }) => ({ proj: 'cea', lon_0: lon0, lat_ts: lat1 })],
  [/^(american)?polyconic$/, plain('poly')],
  [/^newzealandmapgrid$/, plain('nzmg')],
  [/^colombiaurban$/, (values) => ({ ...plain('col_urban')(values), h_0: values.height })],
  [/^labordeobliquemercator$/, (values) => ({ ...plain('labrd')(values), azi: values.azimuth })],
  [/^mercator(variant[ab]|[12]sp)?$/, ({ lon0, k, lat1 }) => ({ proj: 'merc', lon_0: lon0, k_0: k, lat_ts: lat1 })],
  [/^popularvisualisationpseudomercator$/, ({ lon0 }) => ({ proj: 'merc', lon_0: lon0, R: 6378137 })],
];

/**
 * The PROJ string has no ellipsoid and no unit. Undefined if the method or any parameter is unknown.
 * `units` are those of the parameters that have none, in radians and metres.
 */
export function projectionNamed(
  method: string,
  parameters: NamedParameter[],
  units = { angle: RADIANS_PER_DEGREE, length: 1 },
): { text: string; axes?: Axes } | undefined {
  const values: Values = { lat0: 0, lon0: 0, x0: 0, y0: 0, k: 1 };
  for (const { name, value, unit } of parameters) {
    const known = Object.entries(PARAMETERS).find(([, [, pattern]]) => pattern.test(plainName(name)));
    if (!known || !Number.isFinite(value)) return undefined;
    const [key, [kind]] = known;
    const size = unit ?? (kind === 'ratio' ? 1 : units[kind]);
    values[key as ParameterName] = value * (kind === 'angle' ? inDegrees(size) : size);
  }
  const found = METHODS.find(([pattern]) => pattern.test(plainName(method)))?.[1](values);
  if (!found) return undefined;
  const { axes, ...keys } = { proj: '', x_0: values.x0, y_0: values.y0, ...found };
  const text = Object.entries<Keys[string]>(keys).flatMap(([key, value]) => {
    if (value === undefined || value === false) return [];
    return value === true ? `+${key}` : `+${key}=${typeof value === 'number' ? Number(value.toPrecision(13)) : value}`;
  });
  return { text: text.join(' '), axes };
}

/** From the directions of the first two axes. GIS files put east before north. Undefined for a mirrored grid. */
export function axesPointing(first: string, second: string): Axes | undefined {
  const letters = (first[0] + second[0]).toLowerCase();
  // At a pole, both axes point the same way.
  if (['en', 'ne', 'nn', 'ss'].includes(letters)) return 'en';
  return letters === 'ws' || letters === 'sw' ? letters : undefined;
}
