// From a log's measurements to all that is known of each sample. `evaluate` and the pipeline share these steps.
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { MapOffset } from '../../model/map-settings.ts';
import { MAX_GAP } from '../location/constants.ts';
import { TrackPlaces } from '../location/locate.ts';
import type { Candidate } from './candidate.ts';
import type { EvaluatedSamples } from './figures.ts';
import { type CabChanges, followCabs } from './samples/cabs.ts';
import { errorsOf, type LogContext } from './samples/compare.ts';
import type { MeasuredSamples } from './samples/measure.ts';
import { resetsOf } from './samples/odometer.ts';
import type { PlacingOptions } from './samples/placing.ts';
import { protectionOf } from './samples/protection.ts';
import { findUndecided, type Undecided } from './samples/undecided.ts';

export interface EvaluationOptions extends PlacingOptions {
  /** m forward of the INS position, along the track */
  antennaOffset: number;
  /** m between the train's two ends, for position reports */
  trainLength?: number;
  /** s */
  maxGap: number;
  /** s, or true for the estimate */
  removeClockOffset?: number | true;
  /** m */
  alertLimit?: number;
  /** s. A longer time with no position is an outage. */
  outage?: number;
}

export const DEFAULT_OPTIONS = { antennaOffset: 0, antennaRight: 0, maxGap: MAX_GAP, trackTolerance: 2 };

/** `measured` has an entry for each row of the log. */
export function contextOf(
  candidate: Candidate,
  measured: MeasuredSamples,
  options: EvaluationOptions,
): LogContext & { cabs?: CabChanges } {
  if (candidate.kind === 'position reports') return { ...followCabs(candidate, measured, options), resets: [] };
  const resets = candidate.kind === 'odometer readings' ? resetsOf(candidate) : [];
  return { offsets: new Float64Array(measured.length).fill(options.antennaOffset), resets };
}

/** `mapOffsets` are those of `GroundTruth.offsetsOf`. */
export function judgeCandidate(
  candidate: Candidate,
  measured: MeasuredSamples,
  context: LogContext,
  mapOffsets: string[],
  { mapOffset, alertLimit }: EvaluationOptions,
): { samples: EvaluatedSamples; undecided: Undecided[] } {
  const errors = errorsOf(candidate, measured, context);
  const unallowed = candidate.kind === 'coordinates' && !mapOffset ? mapOffsets : [];
  const { bySample, undecided } = findUndecided(candidate, measured, errors, unallowed);
  const samples: EvaluatedSamples = {
    ...errors,
    ...protectionOf(candidate, errors, alertLimit),
    measured,
    log: candidate.log,
    offsets: context.offsets,
    undecided: bySample,
  };
  return { samples, undecided };
}

/**
 * Where the candidate's point of the train was, as `locate` gives it. A sample with no truth gets the unconfirmed track
 * point before it, which is near enough to show where the truth is missing.
 */
export function placesOf(
  { mapOffset }: { mapOffset?: MapOffset | null },
  { measured, offsets }: Pick<EvaluatedSamples, 'measured' | 'offsets'>,
): TrackPlaces {
  const places = new TrackPlaces(measured.length);
  const scale = new LocalScale();
  measured.run.forEach((run, k) => {
    if (!run) return;
    const own = measured.pass[k];
    const axis = measured.axis[k];
    const before = measured.before[k];
    const offset = offsets[k] || 0;
    const pass = own ? run.passUnder(own, axis, offset) : run.course.passes[before];
    places.runId[k] = run.id;
    if (pass) places.set(k, pass, own ? axis + offset : run.course.axis[before]);
    if (!mapOffset) return;
    places.longitude[k] += mapOffset.east / scale.at(places.latitude[k]).east;
    places.latitude[k] += mapOffset.north / scale.north;
  });
  return places;
}
