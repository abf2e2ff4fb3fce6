// Look-ups in epsg.json, which scripts/write-epsg.ts extracts from the EPSG Dataset.
// docs/coordinate-systems.md has its terms of use.
import type { Bounds } from '../../base/geometry/polyline.ts';
import { type Axes, plainName } from './projection-methods.ts';

/** The semi-major and semi-minor axes, in m. */
export type Ellipsoid = [number, number];

/** The rows are tuples, to keep the file small. An `area` or a `projection` is an index into their lists. */
export interface EpsgTables {
  notice: string;
  areas: Bounds[];
  projections: string[];
  /** `unit` is in metres, or in degrees where there is no projection. The first name is EPSG's, the others Esri's. */
  systems: [
    code: number,
    datum: number,
    projection: number | null,
    unit: number,
    axes: Axes,
    area: number,
    ...names: string[],
  ][];
  /** Systems with heights, and the horizontal system of each. */
  compounds: [code: number, horizontal: number][];
  /** The meridian is in degrees east of Greenwich. A datum with another meridian shares the shifts of its `base`. */
  datums: [code: number, base: number, ellipsoid: Ellipsoid, meridian: number, area: number, ...names: string[]][];
  helmerts: [datum: number, name: string, accuracy: number, area: number, isOffshore: boolean, parameters: number[]][];
  grids: [datum: number, target: number, accuracy: number, area: number, isReversed: boolean, ...files: string[]][];
}

/** A shift to WGS84 or ETRS89 by seven parameters. */
export interface Helmert {
  name: string;
  /** m */
  accuracy: number;
  area: Bounds;
  isOffshore: boolean;
  /** As in +towgs84: metres, arc-seconds of the position vector, and parts per million. A pivot (m) may follow. */
  parameters: number[];
}

/** A shift to the datum `target` by an NTv2 grid. */
export interface ListedGrid {
  target: number;
  accuracy: number;
  area: Bounds;
  /** The first of the files leads from the target to this datum. */
  isReversed: boolean;
  /** EPSG's name for the file, and then any other that it goes by. */
  files: string[];
}

export interface Datum {
  code: number;
  ellipsoid: Ellipsoid;
  area: Bounds;
  helmerts: Helmert[];
  grids: ListedGrid[];
}

export interface ListedSystem {
  code: number;
  name: string;
  datum: Datum;
  /** A PROJ string without the ellipsoid and the unit. */
  projection?: string;
  meridian: number;
  unit: number;
  axes: Axes;
  area: Bounds;
}

/** m. EPSG writes this where it knows no accuracy. */
export const UNSTATED_ACCURACY = 999;

export const DATUM_CODES = { wgs84: 6326, etrs89: 6258 };

/** Esri starts a datum's name with "D_", and EPSG has lately added "ensemble" to some. */
export const plainDatumName = (name: string): string => plainName(name.replace(/^D_| ensemble$/i, ''));

export const isSameEllipsoid = (one: Ellipsoid, other: Ellipsoid): boolean =>
  Math.abs(one[0] - other[0]) < 1 && Math.abs(one[1] - other[1]) < 1;

/** GRS80 or WGS84. Datums on these are centred on the Earth, but for a few that EPSG has a shift for. */
export const isGlobal = (ellipsoid: Ellipsoid): boolean => isSameEllipsoid(ellipsoid, [6378137, 6356752.314]);

export class Epsg {
  private static loaded: Promise<Epsg> | undefined;
  private readonly tables: EpsgTables;

  private constructor(tables: EpsgTables) {
    this.tables = tables;
  }

  static load(): Promise<Epsg> {
    return (Epsg.loaded ??= import('./epsg.json', { with: { type: 'json' } }).then(
      ({ default: tables }) => new Epsg(tables as unknown as EpsgTables),
    ));
  }

  system(wanted: number): ListedSystem | undefined {
    const { systems, compounds, datums, projections, areas } = this.tables;
    const horizontal = compounds.find(([code]) => code === wanted)?.[1] ?? wanted;
    const row = systems.find(([code]) => code === horizontal);
    if (!row) return undefined;
    const [code, datumCode, projection, unit, axes, area, name] = row;
    const meridian = datums.find(([own]) => own === datumCode)?.[3] ?? 0;
    const datum = this.datum(datumCode) as Datum;
    const text = projection === null ? undefined : projections[projection];
    return { code, name, datum, projection: text, meridian, unit, axes, area: areas[area] };
  }

  systemNamed(name: string): ListedSystem | undefined {
    const wanted = plainName(name);
    const row = this.tables.systems.find(([, , , , , , ...names]) => names.some((one) => plainName(one) === wanted));
    return row && this.system(row[0]);
  }

  datum(wanted: number): Datum | undefined {
    const { datums, helmerts, grids, areas } = this.tables;
    const row = datums.find(([code]) => code === wanted);
    if (!row) return undefined;
    const [, code, ellipsoid, , ownArea] = row;
    return {
      code,
      ellipsoid,
      area: areas[ownArea],
      helmerts: helmerts
        .filter(([datum]) => datum === code)
        .map(([, name, accuracy, area, isOffshore, parameters]) => ({
          name,
          accuracy,
          area: areas[area],
          isOffshore,
          parameters,
        })),
      grids: grids
        .filter(([datum]) => datum === code)
        .map(([, target, accuracy, area, isReversed, ...files]) => ({
          target,
          accuracy,
          area: areas[area],
          isReversed,
          files,
        })),
    };
  }

  /** Several datums may go by one name, so the ellipsoid must fit too. */
  datumNamed(name: string, ellipsoid: Ellipsoid): Datum | undefined {
    const wanted = plainDatumName(name);
    const row = this.tables.datums.find(
      ([, , own, , , ...names]) => names.includes(wanted) && isSameEllipsoid(own, ellipsoid),
    );
    return row && this.datum(row[0]);
  }

  /** The datum that EPSG has this very shift for. */
  datumWithShift(parameters: number[], ellipsoid: Ellipsoid): Datum | undefined {
    return this.tables.helmerts
      .filter((row) => isSameShift(row[5], parameters))
      .map(([code]) => this.datum(code))
      .find((datum) => datum && isSameEllipsoid(datum.ellipsoid, ellipsoid));
  }

  listsGridFile(name: string): boolean {
    return this.tables.grids.some(([, , , , , ...files]) => files.some((file) => plainName(file) === plainName(name)));
  }
}

/** Files round the parameters. Each of these differences moves a point by 5 cm at most. */
const ROUNDING = [0.05, 0.05, 0.05, 0.0016, 0.0016, 0.0016, 0.008];

export function isSameShift(listed: number[], given: number[]): boolean {
  return listed.length <= 7 && ROUNDING.every((most, i) => Math.abs((listed[i] ?? 0) - (given[i] ?? 0)) <= most);
}
