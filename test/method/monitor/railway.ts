// Simulated by hand, on level track along the equator. The coach faces east unless a test says otherwise.
import { createMonitor } from '../../../shared/method/create-monitor.ts';
import { degreesEast, degreesNorth } from '../../support/straight-line.ts';

export const THRESHOLDS = { roll: 0.5, pitch: 0.2, yaw: 4, curvature: 1e-3, longitudinal: 0.3, geometry: 2 };

/** Through points that are given as east, north, east, north … (m). `featureAt` changes the features at a position. */
export function edge(id, flat, featureAt = (position) => ({ position })) {
  const coordinates = flat.flatMap((east, i) => (i % 2 ? [] : [[degreesEast(east), degreesNorth(flat[i + 1])]]));
  const azimuth = flat[0] < flat[2] ? 90 : 270;
  const features = Array.from({ length: Math.abs(flat.at(-2) - flat[0]) / 10 + 1 }, (_, i) => ({
    ...{ position: 10 * i, cant: 0, gradient: 0, radius: 0, azimuth },
    ...featureAt(10 * i),
  }));
  return { id, coordinates, features };
}

/** A from 0 to 1 km, and B back from 20 km to 1 km. */
export const LINE = [edge('A', [0, 0, 1000, 0]), edge('B', [20_000, 0, 1000, 0])];

/** At 1 km, C leaves B. From 1.1 km on it runs 4 m north of it. */
export const SWITCH = [...LINE, edge('C', [1000, 0, 1100, 4, 20_000, 4])];

export const sampleAt = ({ seconds, east, north = 0, ...channels }) => ({
  epochUs: 1.7e15 + Math.round(seconds * 1e6),
  longitude: degreesEast(east),
  latitude: degreesNorth(north),
  ...{ roll: 0, pitch: 0, yaw: 90, yawRate: 0, speed: 20, ...channels },
});

/** Eastwards at 20 m/s from 10 m on, a sample a second. `change(i, east)` overrides any value. */
export const drive = (count, change = (i, east): object => ({ east })) =>
  Array.from({ length: count }, (_, i) => sampleAt({ seconds: i, east: 10 + 20 * i, ...change(i, 10 + 20 * i) }));

export function watch(samples, { vehicle = {}, ...input } = {}) {
  const settings = { vehicles: { V: vehicle } };
  const monitor = createMonitor({ edges: LINE, thresholds: THRESHOLDS, settings, vehicle: 'V', ...input });
  return samples.map((sample) => monitor.check(sample));
}

/** A letter for each verdict: verified is ".", incomplete "?", and violated "X". */
export const lettersOf = (verdicts) =>
  verdicts.map(({ status }) => ({ verified: '.', incomplete: '?', violated: 'X' })[status]).join('');
