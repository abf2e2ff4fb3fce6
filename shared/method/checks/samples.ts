import { wrap180, wrap360 } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { CHECK_VALUES, CHECKS, CURVATURE_SPEED, perCheck, type PerCheck } from '../../model/checks.ts';
import type { Recording } from '../../model/recording.ts';
import { profileAt } from '../map/profile.ts';
import type { Match } from '../matching/match.ts';
import type { Motion } from '../matching/motion.ts';
import { edgePositionAt, isTrackEnd, legAt, type Trajectory } from '../matching/trajectory.ts';
import { curvatureFromYawRate, horizontalShare, longitudinalError, odometerDistance } from './equations.ts';
import { expectedAttitude, featuresAt, type AttitudeSettings } from './expected-attitude.ts';

/** Samples with their track points and errors, in the driving frame. Unknown values are NaN; flags are 0 or 1. */
export interface Samples extends Omit<Recording, 'yawRate'>, Motion {
  /** From the INS, 1/m. */
  curvature: Float64Array;
  /** An index into the trajectory's `edges`. */
  edge: Int32Array;
  edgePosition: Float64Array;
  trackLatitude: Float64Array;
  trackLongitude: Float64Array;
  /** The track point is only the nearest end of the track: the coach was in a gap or off the map. */
  atTrackEnd: Uint8Array;
  errors: PerCheck<Float64Array>;
  /** Mask of the checks that did not run. */
  skipped: Uint8Array;
  /** Mask of those among them that lacked data. */
  lacking: Uint8Array;
  /** The sample lies in the stretch around a failed balise passage. */
  baliseFailed: Uint8Array;
  /** The rest is there only under the refined method. These two are in m. */
  alongTrackCorrection?: Float64Array;
  alongTrackBound?: Float64Array;
  /** The coach took another track than this edge, or has only just come out of a gap. */
  offRoute?: Uint8Array;
  usualErrors?: UsualErrors;
  /** The share of the unbalanced angle by which the roll check expects the body to lean outwards. */
  lean?: number;
}

/** The median errors of a whole run in the coach's frame, °. */
export type UsualErrors = Record<'roll' | 'pitch' | 'yaw', number>;

/** A run that is placed on its route. */
export interface PlacedRun {
  recording: Recording;
  match: Match;
  motion: Motion;
  baliseFailed: Uint8Array;
}

/** Compares the samples `from` up to `to` with the track in all six ways, by the report's method. */
export function measureSamples(run: PlacedRun, model: AttitudeSettings, from: number, to: number): Samples {
  const samples = startSamples(run, from, to);
  const features = featuresAt(run.match.trajectory.edges, samples, model);
  measureAttitude(samples, expectedAttitude(features, samples, model), run.recording.yawRate.subarray(from, to));
  measureLongitudinal(samples, run, features.gradient, gradientBefore(run.match, from, model), from);
  markSkipped(samples, run.recording, from);
  return samples;
}

/** What both methods begin with: the INS's values in the driving frame, its track points, and the distance to them. */
export function startSamples(run: PlacedRun, from: number, to: number): Samples {
  const { recording, motion } = run;
  const length = to - from;
  const column = (): Float64Array => new Float64Array(length);
  const samples: Samples = {
    length,
    epochUs: recording.epochUs.subarray(from, to),
    latitude: recording.latitude.subarray(from, to),
    longitude: recording.longitude.subarray(from, to),
    height: recording.height.subarray(from, to),
    speed: recording.speed.subarray(from, to),
    ...(recording.fixKind && { fixKind: recording.fixKind.subarray(from, to) }),
    alongEdge: motion.alongEdge.subarray(from, to),
    backwards: motion.backwards.subarray(from, to),
    kilometrage: motion.kilometrage.subarray(from, to),
    baliseFailed: run.baliseFailed.subarray(from, to),
    roll: column(),
    pitch: column(),
    yaw: column(),
    curvature: column(),
    edge: new Int32Array(length),
    edgePosition: column(),
    trackLatitude: column(),
    trackLongitude: column(),
    atTrackEnd: new Uint8Array(length),
    errors: perCheck(column),
    skipped: new Uint8Array(length),
    lacking: new Uint8Array(length),
  };
  measureGeometry(samples, run.match, from);
  turnIntoDrivingFrame(samples, recording, from);
  return samples;
}

/** Puts a sample's track point at a station, which lies on the segment that begins at `vertex`. */
export function setTrackPoint(
  samples: Samples,
  row: number,
  trajectory: Trajectory,
  vertex: number,
  station: number,
): void {
  const { longitude, latitude, position } = trajectory;
  const leg = legAt(trajectory, vertex);
  const span = position[vertex + 1] - position[vertex];
  const share = span > 0 ? (station - position[vertex]) / span : 0;
  samples.edge[row] = leg.edgeIndex;
  samples.edgePosition[row] = edgePositionAt(leg, station);
  samples.trackLongitude[row] = longitude[vertex] + share * (longitude[vertex + 1] - longitude[vertex]);
  samples.trackLatitude[row] = latitude[vertex] + share * (latitude[vertex + 1] - latitude[vertex]);
}

function measureGeometry(samples: Samples, { trajectory, segment, station }: Match, from: number): void {
  const { longitude, latitude, trackLongitude, trackLatitude } = samples;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    setTrackPoint(samples, row, trajectory, segment[i], station[i]);
    samples.atTrackEnd[row] = isTrackEnd(trajectory, segment[i], station[i]) ? 1 : 0;
    samples.errors.geometry[row] = distanceBetween(
      longitude[row],
      latitude[row],
      trackLongitude[row],
      trackLatitude[row],
    );
  }
}

function turnIntoDrivingFrame(samples: Samples, recording: Recording, from: number): void {
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const coachSign = samples.backwards[row] ? -1 : 1;
    const roll = (samples.roll[row] = coachSign * wrap180(recording.roll[i]));
    const speed = Math.abs(recording.speed[i]);
    samples.pitch[row] = coachSign * wrap180(recording.pitch[i]);
    samples.yaw[row] = wrap360(recording.yaw[i] + (coachSign < 0 ? 180 : 0));
    samples.curvature[row] = speed >= CURVATURE_SPEED ? curvatureFromYawRate(recording.yawRate[i], roll, speed) : NaN;
  }
}

/** A gyro needs the roll only for its cosine. So where none is recorded, the map's will do. Level track errs by under 1%. */
export function standInForRoll(
  { roll, speed, curvature }: Samples,
  row: number,
  yawRate: number,
  mapRoll: number,
): void {
  if (Number.isNaN(roll[row]) && Math.abs(speed[row]) >= CURVATURE_SPEED)
    curvature[row] = curvatureFromYawRate(yawRate, mapRoll || 0, speed[row]);
}

function measureAttitude(samples: Samples, expected: ReturnType<typeof expectedAttitude>, yawRate: Float64Array): void {
  const { errors, roll, pitch, yaw, curvature, length } = samples;
  for (let row = 0; row < length; row++) {
    standInForRoll(samples, row, yawRate[row], expected.roll[row]);
    errors.roll[row] = roll[row] - expected.roll[row];
    errors.pitch[row] = pitch[row] - expected.pitch[row];
    errors.yaw[row] = wrap180(yaw[row] - expected.yaw[row]);
    errors.curvature[row] = curvature[row] - expected.curvature[row];
  }
}

/** At the track point of the sample before `from`. */
function gradientBefore(
  { trajectory, segment, station }: Match,
  from: number,
  { featureLookup }: AttitudeSettings,
): number {
  if (from === 0) return NaN;
  const leg = legAt(trajectory, segment[from - 1]);
  return profileAt(leg.edge.features.gradient, edgePositionAt(leg, station[from - 1]), featureLookup === 'nearest');
}

/** The speeds keep their signs, so that the comparison holds across a reversal. */
function measureLongitudinal(
  samples: Samples,
  { recording, motion }: PlacedRun,
  gradient: Float64Array,
  earlierGradient: number,
  from: number,
): void {
  const { epochUs, speed } = recording;
  let speedNow = from > 0 ? speed[from - 1] * horizontalShare(earlierGradient) : NaN;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const speedBefore = speedNow;
    speedNow = speed[i] * horizontalShare(gradient[row]);
    const seconds = i > 0 ? (epochUs[i] - epochUs[i - 1]) / 1e6 : 0;
    if (seconds === 0) {
      samples.errors.longitudinal[row] = NaN;
      continue;
    }
    const odometer = (samples.backwards[row] ? -1 : 1) * odometerDistance(speedBefore, speedNow, seconds);
    samples.errors.longitudinal[row] = longitudinalError(odometer, motion.kilometrage[i - 1], motion.kilometrage[i]);
  }
}

function flagUnknown(errors: Float64Array, value: number, masks: Uint8Array): void {
  for (let row = 0; row < masks.length; row++) if (Number.isNaN(errors[row])) masks[row] |= value;
}

/**
 * A check with no error was skipped. Every skipped check lacked data, except curvature at low speed and longitudinal on
 * the first sample. Even those count as lacking if the recording has no values for them.
 */
export function markSkipped(samples: Samples, { yawRate, speed }: Recording, from: number): void {
  const { skipped, lacking, length } = samples;
  for (const { name, value } of CHECKS) flagUnknown(samples.errors[name], value, skipped);
  lacking.set(skipped);
  if (from === 0 && !Number.isNaN(speed[0])) lacking[0] &= ~CHECK_VALUES.longitudinal;
  for (let row = 0, i = from; row < length; row++, i++) {
    if (Math.abs(speed[i]) < CURVATURE_SPEED && !Number.isNaN(yawRate[i])) lacking[row] &= ~CHECK_VALUES.curvature;
  }
}
