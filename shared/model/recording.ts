import type { FixKind } from './fix-kinds.ts';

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
  /** Codes of `FIX_KIND_BY_CODE`. It is absent if the log tells no kind of fix. */
  fixKind?: Uint8Array;
}

/** Units and signs are those of the uploads. */
export interface Sample {
  /** Microseconds since 1970, UTC. */
  epochUs: number;
  latitude: number;
  longitude: number;
  roll?: number;
  pitch?: number;
  yaw?: number;
  yawRate?: number;
  speed?: number;
}

/** A sample for the monitor, which also heeds the kind of fix. */
export interface LiveSample extends Sample {
  fixKind?: FixKind | null;
}

export interface RouteEntry {
  edgeId: string;
  direction?: 'forward' | 'reverse';
  /** In the route's file. An inferred route has none. */
  line?: number;
}

/** The moment at which the balise antenna passed a balise. */
export interface BalisePassage {
  epochUs: number;
  baliseId: string;
}
