// Locates random instants in lakes that the real pipeline made, and compares the answers with where the train was.
import { existsSync } from 'node:fs';
import { cp, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LakeTruth } from '../shared/pipeline/status/lake-truth.ts';
import { type Locations, locateTimes } from '../shared/truth/location/locate.ts';
import { type Basis, hasTruth } from '../shared/truth/location/truth.ts';
import { errorStatistics } from '../shared/truth/evaluation/statistics.ts';
import { distanceBetween, LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { lastAtOrBefore } from '../shared/base/search.ts';
import type { SettingsInput } from '../shared/model/settings.ts';
import { SETTINGS_KEY } from '../shared/model/uploads.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { withScratchFolder } from '../shared/runtime/local/interruption.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import { EVERY_FAULT, GRADES, type SimulationOptions } from '../shared/simulation/options.ts';
import { Random } from '../shared/simulation/random.ts';
import type { SimulatedRun } from '../shared/simulation/run.ts';
import { simulate, type Simulation } from '../shared/simulation/simulate.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';
import { DATA, referenceDay, type TrialRun } from './truth.ts';
import { CALIBRATED_TO } from './wrong-setup.ts';

/** One instant. The errors (m, m/s and m/s²) are NaN where it was not located. */
export interface Answer {
  epochUs: number;
  basis: Basis;
  /** What was wrong with the recording then, or `none`. */
  fault: string;
  error: number;
  bound: number;
  speedError: number;
  accelerationError: number;
  isOnWrongTrack: boolean;
}

export interface LocatingTrial {
  isCalibrated?: boolean;
  method?: SettingsInput['method'];
  /** m. Each instant is asked for once with each. */
  antennaOffsets?: number[];
}

/** A day of three runs with every fault. The seed chooses the rest. One day in four has no routes, so they are inferred. */
export function faultyDay(seed: number): [SimulationOptions, LocatingTrial] {
  const random = new Random(seed, 'locating');
  const balises = random.chance(0.5);
  const drawn = {
    grade: GRADES[seed % GRADES.length],
    sampleRate: random.pick([1, 1, 2, 5]),
    routes: !random.chance(0.25),
  };
  return [{ seed, ...drawn, balises, faults: [...EVERY_FAULT], networkLength: 40 }, { isCalibrated: !balises }];
}

/** Many short runs of a noisy INS. Some of their inferred routes take the wrong track, since the position lies on it. */
export const inferredDay = (seed: number): SimulationOptions => ({
  seed,
  grade: 'mewa12',
  routes: false,
  faults: ['wheel-slide', 'gnss-jump', 'multipath'],
  networkLength: 30,
  runsPerDay: 12,
  runMinutes: 8,
});

async function truthOfUploads(uploads: string, lake: string, vehicle: string): Promise<LakeTruth> {
  for (const report of await runLocally(uploads, lake))
    if (report.result === 'failed') throw new Error(`The ${report.job.stage} stage failed: ${report.reason}`);
  return new LakeTruth(new FolderStore(lake), vehicle);
}

/** About one for each second. */
function instantsIn(random: Random, fromUs: number, toUs: number): number[] {
  return Array.from({ length: Math.round((toUs - fromUs) / 1e6) }, () => Math.round(random.between(fromUs, toUs)));
}

export function locateSimulated(options: SimulationOptions, trial: LocatingTrial = {}): Promise<Answer[]> {
  const { method = 'refined', isCalibrated, antennaOffsets = [0] } = trial;
  const { vehicle, bogieDistance, seed, sampleRate } = simulate(options).options;
  const own = { bogieDistance, calibratedTo: isCalibrated ? CALIBRATED_TO : undefined };
  const simulation = simulate({
    days: 1,
    ...options,
    truth: false,
    settings: { method, missingRoute: 'infer', vehicles: { [vehicle]: own } },
  });
  return withScratchFolder(async (folder) => {
    await writeSimulatedFiles(join(folder, 'uploads'), simulation.files());
    const truth = await truthOfUploads(join(folder, 'uploads'), join(folder, 'lake'), vehicle);
    const random = new Random(seed, 'instants');
    const asked = [...simulation.runs()].flatMap((run) =>
      instantsIn(random, run.startUs, run.endUs - 1e6 / sampleRate).map((epochUs) => ({ run, epochUs })),
    );
    const answers: Answer[] = [];
    for (const antennaOffset of antennaOffsets) {
      const found = await locateTimes(
        truth,
        Float64Array.from(asked, ({ epochUs }) => epochUs),
        { antennaOffset },
      );
      asked.forEach(({ run }, row) => answers.push(answerAgainst(simulation, run, found, row, antennaOffset)));
    }
    return answers;
  });
}

const scale = new LocalScale();

/** A bound is relative to the map, so the map's offset is no error. */
function answerAgainst(
  simulation: Simulation,
  run: SimulatedRun,
  found: Locations,
  row: number,
  offset: number,
): Answer {
  const epochUs = found.epochUs[row];
  const second = (epochUs - run.startUs) / 1e6;
  const fault = run.events.find(({ from, to }) => from <= second && second < to)?.fault ?? 'none';
  const [state, rear, front] = [0, -1, 1].map((step) => run.stateAt(epochUs, offset + step));
  const { east, north } = scale.at(state.latitude);
  const mapOffset = simulation.setupErrors?.mapOffset ?? { east: 0, north: 0 };
  const miss = [
    (found.longitude[row] - state.longitude) * east + mapOffset.east,
    (found.latitude[row] - state.latitude) * north + mapOffset.north,
  ];
  const ahead = [(front.longitude - rear.longitude) * east, (front.latitude - rear.latitude) * north];
  const error = (miss[0] * ahead[0] + miss[1] * ahead[1]) / Math.hypot(...ahead);
  const [earlier, later] = [-1e4, 1e4].map((stepUs) => run.stateAt(epochUs + stepUs).speed);
  // Near a joint, the answer may be on the next edge of the right track.
  const isRight = (step: number): boolean => run.stateAt(epochUs, offset + step).edgeId === found.edgeId[row];
  return {
    epochUs,
    basis: found.basis[row],
    fault,
    error,
    bound: found.bound[row],
    speedError: found.speed[row] - state.speed,
    accelerationError: found.acceleration[row] - (later - earlier) / 0.02,
    isOnWrongTrack: hasTruth(found.basis[row]) && ![0, error - 0.5, error, error + 0.5].some(isRight),
  };
}

/** A folder of the reference data that has an `expected/truth.csv`, under the refined method. */
export async function locateReference(name: string, isCalibrated: boolean, seed = 1): Promise<Answer[]> {
  const { runs } = await referenceDay(name);
  const vehicle = 'MEWA12';
  return withScratchFolder(async (folder) => {
    const [uploads, settingsFile] = [join(folder, 'uploads'), join(folder, 'uploads', SETTINGS_KEY)];
    await cp(join(DATA, name, 'uploads'), uploads, { recursive: true });
    const given: SettingsInput = existsSync(settingsFile) ? JSON.parse(await readFile(settingsFile, 'utf8')) : {};
    const own = { ...given.vehicles?.[vehicle], calibratedTo: isCalibrated ? CALIBRATED_TO : undefined };
    await rm(settingsFile, { force: true });
    await writeFile(settingsFile, JSON.stringify({ ...given, method: 'refined', vehicles: { [vehicle]: own } }));
    const truth = await truthOfUploads(uploads, join(folder, 'lake'), vehicle);
    const random = new Random(seed, 'instants');
    const answers: Answer[] = [];
    for (const run of runs) {
      const { epochUs } = run.placement.recording;
      const times = [1, 2, 3, 4, 5].flatMap(() => instantsIn(random, epochUs[0], epochUs[epochUs.length - 1]));
      const found = await locateTimes(truth, Float64Array.from(times));
      times.forEach((_, row) => answers.push(answerAgainstSamples(run, found, row)));
    }
    return answers;
  });
}

/** The wheel slides where it reads less than this share of the true speed, and that is above so many m/s. */
const SLIDE = { share: 0.95, leastSpeed: 1 };

/** The truth is known only at the samples. Between them it is taken as the cubic through the nearest four. */
function answerAgainstSamples({ placement, truth }: TrialRun, found: Locations, row: number): Answer {
  const { epochUs: times, speed: wheel } = placement.recording;
  const before = lastAtOrBefore(times, found.epochUs[row], 0, times.length - 2);
  const nodes = [-1, 0, 1, 2].map((step) => step + Math.min(Math.max(before, 1), times.length - 3));
  const placeAt = (time: number): [number, number] => {
    const weights = nodes.map((i) =>
      nodes.reduce((product, j) => (i === j ? product : (product * (time - times[j])) / (times[i] - times[j])), 1),
    );
    const mean = (axis: number): number => nodes.reduce((sum, i, k) => sum + weights[k] * truth[i][axis], 0);
    return [mean(0), mean(1)];
  };
  const speedAt = (time: number): number => distanceBetween(...placeAt(time - 5e4), ...placeAt(time + 5e4)) / 0.1;
  const slides = (i: number): boolean =>
    speedAt(times[i]) > SLIDE.leastSpeed && Math.abs(wheel[i]) < SLIDE.share * speedAt(times[i]);
  const epochUs = found.epochUs[row];
  const isLocated = hasTruth(found.basis[row]);
  return {
    epochUs,
    basis: found.basis[row],
    fault: slides(before) || slides(before + 1) ? 'wheel-slide' : 'none',
    error: isLocated ? distanceBetween(found.longitude[row], found.latitude[row], ...placeAt(epochUs)) : NaN,
    bound: found.bound[row],
    speedError: Math.abs(found.speed[row]) - speedAt(epochUs),
    accelerationError: NaN,
    isOnWrongTrack: false,
  };
}

export interface LocatingFigures {
  asked: number;
  located: number;
  /** m: the 95th percentile of the error, and the median bound. */
  error: number;
  bound: number;
  /** Counts. */
  beyond: number;
  onWrongTrack: number;
  withoutSpeed: number;
  /** m/s: the 95th percentile, and the largest. m/s²: the 95th percentile. */
  speedError: number;
  worstSpeedError: number;
  accelerationError: number;
}

/** `bases` are those that count as located. */
export function locatingFigures(answers: Answer[], bases: Basis[] = ['verified', 'bridged']): LocatingFigures {
  const located = answers.filter(({ basis }) => bases.includes(basis));
  const speed = errorStatistics(located.map(({ speedError }) => speedError));
  return {
    asked: answers.length,
    located: located.length,
    error: errorStatistics(located.map(({ error }) => error)).p95,
    bound: errorStatistics(located.map(({ bound }) => bound)).p50,
    beyond: located.filter(({ error, bound }) => Math.abs(error) > bound).length,
    onWrongTrack: located.filter(({ isOnWrongTrack }) => isOnWrongTrack).length,
    withoutSpeed: located.length - speed.count,
    speedError: speed.p95,
    worstSpeedError: speed.max,
    accelerationError: errorStatistics(located.map(({ accelerationError }) => accelerationError)).p95,
  };
}
