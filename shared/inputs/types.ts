import type { Edge, FeatureName, NetRelation } from '../map/edge.ts';

/** A file to read, wherever it lies. `name` is what messages call it; `open` may be called more than once. */
export interface InputFile {
  name: string;
  size: number;
  open(): AsyncIterable<Uint8Array>;
}

/** What a reader found odd but could read. Each warning names its file. */
export interface Warned {
  warnings: string[];
}

/**
 * An INS recording in the coach's own frame, sorted by time. All columns have `length` values; a missing one is NaN.
 * Time and position are never missing.
 */
export interface Recording {
  length: number;
  /** Whole microseconds since 1970, UTC. */
  epochUs: Float64Array;
  latitude: Float64Array;
  longitude: Float64Array;
  /** m */
  height: Float64Array;
  /** ° */
  roll: Float64Array;
  pitch: Float64Array;
  yaw: Float64Array;
  /** °/s about the body z-axis */
  yawRate: Float64Array;
  /** m/s, negative when running backwards */
  speed: Float64Array;
}

export interface RouteEntry {
  edgeId: string;
  direction?: 'forward' | 'reverse';
}

/** The moment at which the balise antenna passed a balise. */
export interface BalisePassage {
  epochUs: number;
  baliseId: string;
}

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

/** Whatever one file of a map folder holds. */
export interface MapFileContent extends Warned {
  edges?: Edge[];
  relations?: NetRelation[];
  features?: FeaturePoints;
  balises?: BalisePoint[];
}
