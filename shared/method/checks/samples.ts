import { wrap180, wrap360 } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { CHECK_VALUES, CHECKS, CURVATURE_SPEED, perCheck, type PerCheck } from '../../model/checks.ts';
import type { Recording } from '../../model/recording.ts';
import { profileAt } from '../map/profile.ts';
import type { Match } from '../matching/match.ts';
import type { Motion } from '../matching/motion.ts';
import { edgePositionAt, isTrackEnd, legAt } from '../matching/trajectory.ts';
import {
  chordAngle,
  curvatureFromYawRate,
  horizontalShare,
  longitudinalError,
  odometerDistance,
  pitchFromGradient,
  rollFromCant,
} from './equations.ts';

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
}

/** A run that is placed on its route. */
export interface PlacedRun {
  recording: Recording;
  match: Match;
  motion: Motion;
  baliseFailed: Uint8Array;
}

export interface Model {
  /** m */
  bogieDistance: number;
  railDistance: number;
  featureLookup: 'interpolate' | 'nearest';
}

/** Compares the samples `from` up to `to` with the track, in all six ways. */
export function measureSamples(run: PlacedRun, model: Model, from: number, to: number): Samples {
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
  measureAttitude(samples, run, model, from);
  measureLongitudinal(samples, run, model, from);
  for (const { name, value } of CHECKS) flagUnknown(samples.errors[name], value, samples.skipped);
  markLacking(samples, recording, from);
  return samples;
}

function measureGeometry(samples: Samples, { trajectory, segment, station }: Match, from: number): void {
  const { longitude, latitude, position } = trajectory;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const vertex = segment[i];
    const leg = legAt(trajectory, vertex);
    const span = position[vertex + 1] - position[vertex];
    const share = span > 0 ? (station[i] - position[vertex]) / span : 0;
    const trackLongitude = longitude[vertex] + share * (longitude[vertex + 1] - longitude[vertex]);
    const trackLatitude = latitude[vertex] + share * (latitude[vertex + 1] - latitude[vertex]);
    samples.edge[row] = leg.edgeIndex;
    samples.edgePosition[row] = edgePositionAt(leg, station[i]);
    samples.trackLongitude[row] = trackLongitude;
    samples.trackLatitude[row] = trackLatitude;
    samples.atTrackEnd[row] = isTrackEnd(trajectory, vertex, station[i]) ? 1 : 0;
    samples.errors.geometry[row] = distanceBetween(
      samples.longitude[row],
      samples.latitude[row],
      trackLongitude,
      trackLatitude,
    );
  }
}

/** Turns the map's features and the INS angles into the driving frame, and compares them. */
function measureAttitude(samples: Samples, { recording, match }: PlacedRun, model: Model, from: number): void {
  const { errors } = samples;
  const nearest = model.featureLookup === 'nearest';
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const { features } = match.trajectory.edges[samples.edge[row]];
    const at = samples.edgePosition[row];
    const edgeSign = samples.alongEdge[row] ? 1 : -1;
    const coachSign = samples.backwards[row] ? -1 : 1;
    const cant = edgeSign * profileAt(features.cant, at, nearest);
    const gradient = edgeSign * profileAt(features.gradient, at, nearest);
    const curvature = edgeSign * profileAt(features.curvature, at, nearest);
    const azimuth = profileAt(features.azimuth, at, nearest, true) + (edgeSign < 0 ? 180 : 0);
    // The sensor keeps its end of the coach, so the chord's angle takes the curvature along the coach's x-axis.
    const chord = chordAngle(coachSign * curvature, model.bogieDistance);

    const roll = coachSign * wrap180(recording.roll[i]);
    const pitch = coachSign * wrap180(recording.pitch[i]);
    const yaw = wrap360(recording.yaw[i] + (coachSign < 0 ? 180 : 0));
    const speed = Math.abs(recording.speed[i]);
    samples.roll[row] = roll;
    samples.pitch[row] = pitch;
    samples.yaw[row] = yaw;
    samples.curvature[row] = speed >= CURVATURE_SPEED ? curvatureFromYawRate(recording.yawRate[i], roll, speed) : NaN;
    errors.roll[row] = roll - rollFromCant(cant, model.railDistance);
    errors.pitch[row] = pitch - pitchFromGradient(gradient);
    errors.yaw[row] = wrap180(yaw - azimuth - chord);
    errors.curvature[row] = samples.curvature[row] - curvature;
  }
}

/** The speeds keep their signs, so that the comparison holds across a reversal. */
function measureLongitudinal(
  samples: Samples,
  { recording, match, motion }: PlacedRun,
  model: Model,
  from: number,
): void {
  const { epochUs, speed } = recording;
  const nearest = model.featureLookup === 'nearest';
  const horizontalSpeed = (i: number): number => {
    const leg = legAt(match.trajectory, match.segment[i]);
    const gradient = profileAt(leg.edge.features.gradient, edgePositionAt(leg, match.station[i]), nearest);
    return speed[i] * horizontalShare(gradient);
  };
  let speedNow = from > 0 ? horizontalSpeed(from - 1) : NaN;
  for (let row = 0, i = from; row < samples.length; row++, i++) {
    const speedBefore = speedNow;
    speedNow = horizontalSpeed(i);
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
 * Every skipped check lacked data, except curvature at low speed and longitudinal on the first sample.
 * Even those count as lacking if the recording has no values for them.
 */
function markLacking(samples: Samples, { roll, yawRate, speed }: Recording, from: number): void {
  const { skipped, lacking, length } = samples;
  lacking.set(skipped);
  if (from === 0 && !Number.isNaN(speed[0])) lacking[0] &= ~CHECK_VALUES.longitudinal;
  for (let row = 0, i = from; row < length; row++, i++) {
    if (Math.abs(speed[i]) < CURVATURE_SPEED && !Number.isNaN(roll[i] + yawRate[i]))
      lacking[row] &= ~CHECK_VALUES.curvature;
  }
}
