// What locating needs of the table `points`, as columns.
import { type CheckName, CHECKS, type PerCheck } from '../../model/checks.ts';
import { BRIDGING } from './constants.ts';

/** By our name, the table's. */
export const POINT_COLUMNS = {
  epochUs: 'epoch_us',
  latitude: 'latitude',
  longitude: 'longitude',
  speed: 'speed',
  pitch: 'pitch',
  yaw: 'yaw',
  edgePosition: 'edge_position',
  alongEdge: 'along_edge',
  backwards: 'running_backwards',
  trackLatitude: 'track_latitude',
  trackLongitude: 'track_longitude',
  yawError: 'yaw_error',
  geometryError: 'geometry_error',
  integrity: 'integrity',
  missing: 'missing',
  baliseFailed: 'balise_failed',
  fixRefused: 'fix_refused',
  correction: 'along_track_correction',
  bound: 'along_track_bound',
} as const;

export type PointNumber = keyof typeof POINT_COLUMNS;

/** One run's points, in order of time. Null is NaN, and a boolean is 0 or 1. */
export interface TruthPoints extends Record<PointNumber, Float64Array> {
  /** An index into `STATUSES`. */
  status: Float64Array;
  /** The sum of the values of the checks that fail by more than noise explains. See `grossFaults`. */
  gross: Float64Array;
  edgeId: string[];
}

const NUMBERS = [...(Object.keys(POINT_COLUMNS) as PointNumber[]), 'status', 'gross'] as const;

/** For points of one operating day, with that day's thresholds. */
export function grossFaults(errors: PerCheck<Float64Array>, thresholdOf: (check: CheckName) => number): Float64Array {
  const gross = new Float64Array(errors.geometry.length);
  for (const { name, value } of CHECKS) {
    const [column, limit] = [errors[name], BRIDGING.grossError * thresholdOf(name)];
    for (let i = 0; i < gross.length; i++) if (Math.abs(column[i]) >= limit) gross[i] += value;
  }
  return gross;
}

function pointsOf(numbersOf: (name: (typeof NUMBERS)[number]) => Float64Array, edgeId: string[]): TruthPoints {
  return { ...Object.fromEntries(NUMBERS.map((name) => [name, numbersOf(name)])), edgeId } as TruthPoints;
}

/** The rows `from` up to `to`, as a copy that holds on to no others. */
export function slicePoints(points: TruthPoints, from: number, to?: number): TruthPoints {
  return pointsOf((name) => points[name].slice(from, to), points.edgeId.slice(from, to));
}

export function joinPoints(parts: TruthPoints[]): TruthPoints {
  if (parts.length === 1) return parts[0];
  const edgeId = ([] as string[]).concat(...parts.map((part) => part.edgeId));
  return pointsOf((name) => {
    const joined = new Float64Array(edgeId.length);
    let row = 0;
    for (const part of parts) {
      joined.set(part[name], row);
      row += part.edgeId.length;
    }
    return joined;
  }, edgeId);
}
