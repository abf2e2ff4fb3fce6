// Coordinate systems as a .prj file, a GeoPackage or a design file gives them: WKT 1, Esri's form of it, and WKT 2.
// proj4 reads these too, but takes grads for degrees, and passes over the parameters that it does not know.
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import type { Ellipsoid } from './epsg.ts';
import {
  type Axes,
  axesPointing,
  inDegrees,
  type NamedParameter,
  plainName,
  projectionNamed,
} from './projection-methods.ts';

/** Such as UNIT["metre",1]. Its `values` are those that are no nodes themselves. */
interface WktNode {
  keyword: string;
  values: string[];
  children: WktNode[];
}

/** What a text says. A part is undefined if the text lacks it, or if it is not understood. */
export interface WktSystem {
  name: string;
  /** EPSG's, for the whole system and for the datum's system in degrees. */
  code?: number;
  baseCode?: number;
  datumName: string;
  ellipsoid?: Ellipsoid;
  /** The parameters of its own shift to WGS84, as in +towgs84. */
  shift?: number[];
  /** `unit` is in metres, or in degrees where there is no projection. A text need not name its `axes`. */
  geometry?: { projection?: string; meridian: number; unit: number; axes?: Axes };
}

const PROJECTED = /^(PROJCS|PROJ(ECTED)?CRS)$/;
const GEOGRAPHIC = /^(GEOGCS|(BASE)?GEO[DG](RAPHIC|ETIC)?CRS)$/;
const UNIT = /^(LENGTH|ANGLE|SCALE)?UNIT$/;

/** Degrees. WKT 1 leaves open whether a meridian is in degrees or in its system's grads, and files differ. */
const PARIS = 2.33722917;

/** No real text nests deeper. */
const DEEPEST = 20;

export const isWkt = (text: string): boolean => /^\s*[A-Z_]+\s*\[/i.test(text);

export function readWkt(text: string): WktSystem {
  const root = parse(text);
  // A compound or a bound system has the horizontal one inside.
  const projected = find(root, PROJECTED);
  const geographic = find(projected ?? root, GEOGRAPHIC);
  const system = projected ?? geographic;
  const datum = find(geographic, /^(DATUM|GEODETICDATUM|TRF|ENSEMBLE)$/);
  return {
    name: (system ?? root.children.at(0))?.values.at(0)?.slice(0, 200) ?? '',
    code: codeOf(system) ?? codeOf(root.children.at(0)),
    baseCode: codeOf(geographic),
    datumName: datum?.values.at(0) ?? '',
    ellipsoid: ellipsoidOf(find(datum, /^(SPHEROID|ELLIPSOID)$/)),
    shift: shiftOf(root),
    geometry: geographic && geometryOf(geographic, projected),
  };
}

function parse(text: string): WktNode {
  const open: WktNode[] = [{ keyword: '', values: [], children: [] }];
  for (const [token, keyword, quoted] of text.matchAll(/([A-Z_\d]{1,40})\s*\[|"((?:[^"]|"")*)"|\]|[^\s,[\]"]+/gi)) {
    const node = open[open.length - 1];
    if (keyword) {
      if (open.length > DEEPEST) break;
      const child = { keyword: keyword.toUpperCase(), values: [], children: [] };
      node.children.push(child);
      open.push(child);
    } else if (token !== ']') node.values.push(quoted ?? token);
    else if (open.length > 1) open.pop();
  }
  // A text that is cut short may lack parameters, so only its names are kept.
  for (const node of open.slice(1)) node.children = node.children.filter(({ keyword }) => !UNIT.test(keyword));
  return open[0];
}

const childrenOf = (node: WktNode | undefined, keyword: RegExp): WktNode[] =>
  node?.children.filter((child) => keyword.test(child.keyword)) ?? [];

/** The first at any depth. */
function find(node: WktNode | undefined, keyword: RegExp): WktNode | undefined {
  for (const child of node?.children ?? []) {
    const found = keyword.test(child.keyword) ? child : find(child, keyword);
    if (found) return found;
  }
  return undefined;
}

function codeOf(node: WktNode | undefined): number | undefined {
  const id = childrenOf(node, /^(AUTHORITY|ID)$/).find(({ values }) => /^EPSG$/i.test(values[0]));
  return Number(id?.values[1]) || undefined;
}

/** In metres, in radians, or as a ratio. */
const unitOf = (node: WktNode | undefined): number | undefined =>
  Number(childrenOf(node, UNIT).at(0)?.values[1]) || undefined;

function ellipsoidOf(node: WktNode | undefined): Ellipsoid | undefined {
  const [major, inverseFlattening] = [Number(node?.values[1]) * (unitOf(node) ?? 1), Number(node?.values[2])];
  if (!(major > 0 && inverseFlattening >= 0)) return undefined;
  return [major, inverseFlattening === 0 ? major : major * (1 - 1 / inverseFlattening)];
}

function geometryOf(geographic: WktNode, projected: WktNode | undefined): WktSystem['geometry'] {
  const axisUnit = (system: WktNode): number | undefined =>
    unitOf(system) ?? unitOf(childrenOf(system, /^AXIS$/).at(0));
  const angle = axisUnit(geographic) ?? RADIANS_PER_DEGREE;
  const prime = find(geographic, /^PRIMEM(ERIDIAN)?$/);
  const stated = prime ? Number(prime.values[1]) * inDegrees(unitOf(prime) ?? RADIANS_PER_DEGREE) : 0;
  const meridian = /^paris$/i.test(prime?.values[0] ?? '') ? PARIS : stated;
  if (!Number.isFinite(meridian)) return undefined;
  if (!projected) return { meridian, unit: inDegrees(angle), axes: 'en' };

  const length = axisUnit(projected);
  const conversion = childrenOf(projected, /^CONVERSION$/).at(0) ?? projected;
  const method = childrenOf(conversion, /^(PROJECTION|METHOD)$/).at(0)?.values[0];
  // An extension says that the rest of the text is not the whole truth.
  if (!length || !method || childrenOf(projected, /^EXTENSION$/).length > 0) return undefined;
  const projection = projectionNamed(method, parametersOf(conversion), { angle, length });
  const directions = childrenOf(projected, /^AXIS$/).map(({ values }) => values[1]);
  if (!projection) return undefined;
  const geometry = { projection: projection.text, meridian, unit: length, axes: projection.axes };
  if (geometry.axes || directions.length < 2) return geometry;
  const axes = axesPointing(directions[0], directions[1]);
  return axes && { ...geometry, axes };
}

function parametersOf(node: WktNode | undefined): NamedParameter[] {
  return childrenOf(node, /^PARAMETER$/).map((parameter) => ({
    name: parameter.values[0] ?? '',
    value: Number(parameter.values[1]),
    unit: unitOf(parameter),
  }));
}

function shiftOf(root: WktNode): number[] | undefined {
  const listed = find(root, /^TOWGS84$/)?.values.map(Number);
  if (listed) return [3, 7].includes(listed.length) && listed.every(Number.isFinite) ? listed : undefined;

  // WKT 2 fixes the units of these parameters, and gives the scale as a factor.
  const transformation = find(root, /^ABRIDGEDTRANSFORMATION$/);
  const method = plainName(find(transformation, /^METHOD$/)?.values[0] ?? '');
  if (!/^(geocentrictranslations|positionvector|coordinateframe)/.test(method)) return undefined;
  const valueOf = (name: string, otherwise: number): number =>
    parametersOf(transformation).find((one) => plainName(one.name) === name)?.value ?? otherwise;
  const sense = method.startsWith('coordinateframe') ? -1 : 1;
  return [
    ...[...'xyz'].map((axis) => valueOf(`${axis}axistranslation`, 0)),
    ...[...'xyz'].map((axis) => sense * valueOf(`${axis}axisrotation`, 0)),
    1e6 * (valueOf('scaledifference', 1) - 1),
  ];
}
