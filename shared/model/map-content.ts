import type { Warned } from '../base/errors.ts';
import type { Edge, FeatureName, NetRelation } from './edge.ts';

/** The rows of a feature file. A row has a `position`, or else WGS84 coordinates; the others are NaN. */
export interface FeaturePoints {
  length: number;
  edgeIds: string[];
  /** Per row, an index into `edgeIds`. */
  edge: Int32Array;
  position: Float64Array;
  longitude: Float64Array;
  latitude: Float64Array;
  /** Only the features that the file has a column for, in the units of `FEATURE_NAMES`. */
  values: Partial<Record<FeatureName, Float64Array>>;
}

/** A balise as the map gives it: with a `position` on its edge, or else WGS84 coordinates; the others are NaN. */
export interface BalisePoint {
  id: string;
  edgeId: string;
  position: number;
  longitude: number;
  latitude: number;
  nominal?: 'forward' | 'reverse';
}

export type MapFormat =
  | 'GeoJSON'
  | 'LandXML'
  | 'IFC'
  | 'Shapefile'
  | 'GeoPackage'
  | 'OpenStreetMap XML'
  | 'OpenStreetMap PBF'
  | 'OpenStreetMap GeoJSON';

/** Whatever one file of a map folder holds. */
export interface MapFileContent extends Warned {
  /** Of a file with track. A table has none. */
  format?: MapFormat;
  /** Its lines may lie metres from the track: they are from OpenStreetMap, cut the curves, or stand for corridors. */
  coarse?: boolean;
  /** Lines for a person: its coordinate system, and how well that is transformed. */
  placement?: string[];
  edges?: Edge[];
  relations?: NetRelation[];
  features?: FeaturePoints;
  balises?: BalisePoint[];
}
