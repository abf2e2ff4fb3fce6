// The columns of the table `candidate_errors` that come from a log and its truth.
import { unknownColumn } from '../../base/columns.ts';
import { type ColumnData, repeated } from '../../model/row-batch.ts';
import type { Candidate } from './candidate.ts';
import { V_TRAIN } from './etcs.ts';
import type { EvaluatedSamples } from './figures.ts';
import { rateBoundsOf } from './rate-bounds.ts';

const INTERVAL_OF = { horizontal: 'horizontal', alongTrack: 'along_track' };

/**
 * Each column has an entry for each row of the log. The pipeline adds those that tell of the time and the place, which
 * the table shares with `candidate_outages`.
 */
export function errorColumns(candidate: Candidate, samples: EvaluatedSamples): Record<string, ColumnData> {
  const { measured } = samples;
  const { length } = measured;
  const { bounds } = candidate;
  const unknown = unknownColumn(length);
  const truthBounds = rateBoundsOf(measured);
  return {
    outcome: measured.outcome,
    undecided: samples.undecided,
    position_kind: repeated(candidate.kind, length),
    along_track_error: samples.alongTrack,
    cross_track_error: samples.crossTrack,
    speed_error: samples.speedError,
    acceleration_error: samples.alongTrack.map((error, k) =>
      Number.isNaN(error) ? NaN : candidate.acceleration[k] - measured.travel[k] * measured.acceleration[k],
    ),
    right_track: measured.rightTrack,
    truth_bound: samples.truthBound,
    truth_speed_bound: truthBounds.speed,
    truth_acceleration_bound: truthBounds.acceleration,
    balise_distance: samples.fromReference.map(Math.abs),
    odometry_error: samples.odometryError,
    interval_of: repeated(bounds ? INTERVAL_OF[bounds.of] : null, length),
    interval_over: bounds?.over ?? unknown,
    interval_under: bounds?.under ?? unknown,
    speed_interval: candidate.speedInterval,
    acceleration_interval: candidate.accelerationInterval,
    speed_step: candidate.hasSteppedSpeed ? new Float64Array(length).fill(V_TRAIN.step) : unknown,
    report_age: candidate.age,
  };
}
