// The errors of each sample, as columns. It does no I/O.
import { unknownColumn } from '../../../base/columns.ts';
import type { Candidate } from '../candidate.ts';
import type { MeasuredSamples } from './measure.ts';
import { type CountErrors, countErrors } from './odometer.ts';

/** An entry for each of the measurements. Where the sample was not compared, all are NaN. Lengths are in m. */
export interface SampleErrors {
  /** Seen in the driving direction: ahead, to the right, and faster. */
  alongTrack: Float64Array;
  crossTrack: Float64Array;
  speedError: Float64Array;
  /** How far the truth itself may be wrong along the track. */
  truthBound: Float64Array;
  /** The true way from the balise group, positive the way the coach faces. For an odometer, that from its reference. */
  fromReference: Float64Array;
  /** The reported distance from there, minus the true one. */
  odometryError: Float64Array;
  /** Only for an odometer. */
  counts?: CountErrors;
}

/** What is known of a log beyond each single row. */
export interface LogContext {
  /** By row of the log: m by which the point that it means lies forward of the INS position. NaN if that is unknown. */
  offsets: Float64Array;
  /** See `resetsOf`. */
  resets: number[];
}

/** It leaves out the measurements whose offset is unknown. */
export function errorsOf(
  candidate: Candidate,
  measured: MeasuredSamples,
  { offsets, resets }: LogContext,
): SampleErrors {
  const { length, rows, forward, right, travel, velocity, bound, axis, baliseAxis, baliseSide } = measured;
  const counts = candidate.kind === 'odometer readings' ? countErrors(candidate, measured, resets) : undefined;
  const errors: SampleErrors = {
    alongTrack: counts?.overReading ?? unknownColumn(length),
    crossTrack: unknownColumn(length),
    speedError: unknownColumn(length),
    truthBound: unknownColumn(length),
    fromReference: counts?.way ?? unknownColumn(length),
    odometryError: counts?.overReading ?? unknownColumn(length),
    counts,
  };
  for (let k = 0; k < length; k++) {
    const offset = offsets[rows[k]];
    if (Number.isNaN(offset)) measured.leaveOut(k, 'other_cab');
    if (Number.isNaN(forward[k])) continue;
    errors.speedError[k] = Math.abs(candidate.speed[rows[k]]) - Math.abs(velocity[k]);
    // A way between two points of the truth has the errors of both.
    errors.truthBound[k] = bound[k] + (counts ? bound[counts.reference[k]] : 0);
    if (counts) continue;
    errors.alongTrack[k] = travel[k] * (forward[k] - offset);
    errors.crossTrack[k] = travel[k] * right[k];
    errors.fromReference[k] = axis[k] + offset - baliseAxis[k];
    errors.odometryError[k] = baliseSide[k] * (forward[k] - offset);
  }
  return errors;
}
