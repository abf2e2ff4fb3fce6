import { unknownColumn } from '../base/columns.ts';
import { InputError } from '../base/errors.ts';
import { isInDegrees } from '../base/geometry/angles.ts';
import { type Calendar, calendarOf, splitIntoDays } from '../base/operating-day.ts';
import { type CheckName, perCheck, type PerCheck, type Status, STATUSES } from '../model/checks.ts';
import type { Edge } from '../model/edge.ts';
import type { Recording, RouteEntry, Sample } from '../model/recording.ts';
import { resolveSettings, type SettingsInput, vehicleSettings } from '../model/settings.ts';
import { judgeSamples, type Verdicts } from './checks/integrity.ts';
import { placeRun } from './checks/place-run.ts';
import type { Samples } from './checks/samples.ts';
import { type Threshold, ThresholdEstimator, thresholdWarnings } from './checks/thresholds.ts';
import { mapContentOf, routeOf, type TrackEdge } from './given-track.ts';
import { assembleMap } from './map/assemble.ts';
import { measureRun } from './measure-run.ts';
import { offsetWarnings, type RunOffset } from './refinement/doubt/offset-findings.ts';

export interface RunInput {
  /** In order of time. */
  samples: Sample[];
  /** Warnings call the first entry line 1. */
  route: (string | RouteEntry)[];
  edges: TrackEdge[];
  settings?: SettingsInput;
  /** Picks the entry of `settings.vehicles`. */
  vehicle?: string;
}

export interface CheckedPoint {
  epochUs: number;
  operatingDay: string;
  edgeId: string;
  edgePosition: number;
  /** The coach drove the way the edge points. */
  alongEdge: boolean;
  trackLatitude: number;
  trackLongitude: number;
  kilometrage: number;
  /** Null where the check was skipped. */
  errors: PerCheck<number | null>;
  integrity: number;
  skipped: number;
  status: Status;
  /** m from the INS's track point to this one, positive ahead. Null under the report's method. */
  alongTrackCorrection: number | null;
  /** m that this point may be wrong along the track. Null under the report's method, and where nothing supports one. */
  alongTrackBound: number | null;
}

export interface RunResult {
  points: CheckedPoint[];
  /** By operating day, from this run alone. */
  thresholds: Record<string, PerCheck<Threshold>>;
  warnings: string[];
}

/** A run's share of one operating day, as columns. */
export interface JudgedDay {
  day: string;
  samples: Samples;
  thresholds: PerCheck<Threshold>;
  verdicts: Verdicts;
}

export interface RunInMemory {
  edges: Map<string, Edge>;
  /** What `Samples.edge` is an index into. */
  edgeIds: string[];
  days: JudgedDay[];
  calendar: Calendar;
  offset: RunOffset | undefined;
  requiredChecks: CheckName[];
  warnings: string[];
}

/** What `checkRun` finds, as columns. */
export function judgeRun(input: RunInput): RunInMemory {
  const settings = resolveSettings(input.settings ?? {});
  const vehicle = vehicleSettings(settings, input.vehicle ?? '');
  const content = mapContentOf(input.edges);
  const recording = recordingOf(input.samples);
  const days = splitIntoDays(recording.epochUs, settings);
  // The edges have no day of their own. They stand for the map that is valid when the run begins.
  const mapDays = Object.keys(settings.mapOffset ?? {}).sort();
  const version = mapDays.findLast((day) => day <= days[0].day) ?? days[0].day;
  const offset = settings.mapOffset?.[version];
  const map = assembleMap([content], settings.featuresFromLine, offset);
  const route = routeOf(input.route);
  const edges = new Map(map.edges.map((edge) => [edge.id, edge]));
  const inputs = {
    recordingName: 'samples',
    routeName: 'route',
    recording,
    route,
    edges,
    passages: [],
    balises: new Map(),
  };
  const run = placeRun(inputs, settings, vehicle);
  const measured = measureRun(run, vehicle);

  const runOffset = measured.offset && { ...measured.offset, mapVersion: version, applied: offset };
  const judged = days.map(({ day, from, to }): JudgedDay => {
    const samples = measured.samples(from, to);
    const estimator = new ThresholdEstimator(vehicle.sigmaCaps, samples.length);
    estimator.add(samples);
    const thresholds = estimator.finish();
    return { day, samples, thresholds, verdicts: judgeSamples(samples, { ...vehicle, thresholds }) };
  });
  return {
    edges,
    edgeIds: run.match.trajectory.edges.map(({ id }) => id),
    days: judged,
    calendar: calendarOf(settings),
    offset: runOffset,
    requiredChecks: vehicle.requiredChecks,
    warnings: [
      ...map.warnings,
      ...run.warnings,
      ...measured.warnings,
      ...offsetWarnings(runOffset),
      ...judged.flatMap(({ thresholds }) => thresholdWarnings(thresholds)),
    ],
  };
}

/** Checks one run in memory, as the pipeline would if it were the vehicle's only run. */
export function checkRun(input: RunInput): RunResult {
  const { edgeIds, days, warnings } = judgeRun(input);
  const result: RunResult = { points: [], thresholds: {}, warnings };
  for (const { day, samples, thresholds, verdicts } of days) {
    const { integrity, status, bound } = verdicts;
    result.thresholds[day] = thresholds;
    for (let i = 0; i < samples.length; i++) {
      result.points.push({
        epochUs: samples.epochUs[i],
        operatingDay: day,
        edgeId: edgeIds[samples.edge[i]],
        edgePosition: samples.edgePosition[i],
        alongEdge: samples.alongEdge[i] === 1,
        trackLatitude: samples.trackLatitude[i],
        trackLongitude: samples.trackLongitude[i],
        kilometrage: samples.kilometrage[i],
        errors: perCheck(({ name, value }) => (samples.skipped[i] & value ? null : samples.errors[name][i])),
        integrity: integrity[i],
        skipped: samples.skipped[i],
        status: STATUSES[status[i]],
        alongTrackCorrection: samples.alongTrackCorrection?.[i] ?? null,
        alongTrackBound: bound && !Number.isNaN(bound[i]) ? bound[i] : null,
      });
    }
  }
  return result;
}

function recordingOf(samples: Sample[]): Recording {
  const bad = samples.findIndex(
    ({ epochUs, longitude, latitude }, i) =>
      !isInDegrees(longitude, latitude) || !(epochUs >= (samples[i - 1]?.epochUs ?? 0)),
  );
  if (bad >= 0)
    throw new InputError(
      'samples',
      `Sample ${bad} needs a position in degrees, and a time not before the previous one.`,
    );
  if (samples.length === 0) throw new InputError('samples', 'There are none. Give at least one.');
  const column = (name: keyof Sample): Float64Array => Float64Array.from(samples, (sample) => sample[name] ?? NaN);
  return {
    length: samples.length,
    epochUs: column('epochUs'),
    latitude: column('latitude'),
    longitude: column('longitude'),
    height: unknownColumn(samples.length),
    roll: column('roll'),
    pitch: column('pitch'),
    yaw: column('yaw'),
    yawRate: column('yawRate'),
    speed: column('speed'),
  };
}
