// Compares simulated systems in a lake that the real pipeline made, and holds each verdict against their true errors.
import { join } from 'node:path';
import { compareSystems } from '../shared/analysis/comparison/compare.ts';
import { requirementsOf, SHIPPED_SETS, shippedSet } from '../shared/analysis/comparison/requirements.ts';
import type { AreaVerdict } from '../shared/analysis/comparison/verdicts.ts';
import { queryRows } from '../shared/lake/sql/engine.ts';
import { openDuckDb } from '../shared/runtime/local/duckdb-engine.ts';
import { FolderStore } from '../shared/runtime/local/folder-store.ts';
import { withScratchFolder } from '../shared/runtime/local/interruption.ts';
import { runLocally } from '../shared/runtime/local/run.ts';
import { Random } from '../shared/simulation/random.ts';
import { simulate, type Simulation } from '../shared/simulation/simulate.ts';
import {
  samplesOfSystem,
  systemFiles,
  type SystemQualities,
  SYSTEMS,
  type SystemSample,
} from '../shared/simulation/systems.ts';
import { writeSimulatedFiles } from '../shared/simulation/write.ts';
import { CALIBRATED_TO } from './wrong-setup.ts';

type Test = (sample: SystemSample, system: SystemQualities, area: string) => boolean;

const { abs, max } = Math;
const isContained = (error: number, interval: number | undefined, limit: number): boolean =>
  interval !== undefined && abs(error) <= interval && interval <= limit;

/** m/s, at a speed in m/s. */
const etcsSpeedLimit = (speed: number): number => (2 + (10 * max(0, 3.6 * speed - 30)) / 470) / 3.6;

/** The shipped requirements, written out again so that the trial does not rest on the files or the SQL that it tests. */
const TRUE_TESTS: Record<string, [share: number, Test]> = {
  'SUBSET-041 5.3.1.1': [1, (s) => isContained(s.positionError, s.interval, 5 + 0.05 * abs(s.lastBalise?.way ?? NaN))],
  'SUBSET-041 5.3.1.2': [1, (s) => abs(s.speedError) <= etcsSpeedLimit(s.speed)],
  'SUBSET-041 5.3.1.3': [1, (_, { age = NaN }) => age < 1],
  'OCORA-7239': [1, (s, _, area) => isContained(s.positionError, s.interval, area === 'node' ? 10 : max(30, s.speed))],
  'OCORA-7240': [0.954, (s, _, area) => abs(s.positionError) <= (area === 'node' ? 1 : 5)],
  'OCORA-7247': [1, (s, { speedInterval }) => isContained(s.speedError, speedInterval, etcsSpeedLimit(s.speed))],
  'OCORA-7248': [0.954, (s) => abs(s.speedError) <= max(1 / 3.6, 0.01 * s.speed)],
  'OCORA-7251': [1, (s, { acceleration }) => isContained(s.accelerationError, acceleration?.interval, 0.2)],
  'OCORA-7252': [0.954, (s) => abs(s.accelerationError) <= 0.05],
};

/** A system whose every quality is drawn from both sides of its limit. */
function drawnSystem(random: Random, gives: SystemQualities['gives']): SystemQualities {
  const around = (value: number, factor: number): number =>
    Number((value * factor ** random.between(-1, 1)).toPrecision(2));
  const isReports = gives === 'position reports';
  return {
    gives,
    positionNoise: around(isReports ? 0.3 : 1.2, 4),
    tunnelDrift: isReports ? 0 : around(0.05, 5),
    overReading: around(0.01, 5),
    interval: isReports ? around(4.5, 1.2) : around(14, 3),
    intervalGrowth: isReports ? around(0.045, 1.4) : 0,
    speedNoise: around(0.06, 4),
    speedInterval: around(0.5, 1.3),
    acceleration: { noise: around(0.025, 4), interval: around(0.18, 1.3) },
    age: around(0.9, 1.5),
  };
}

/** Odd seeds have faults. Every third has a noisy INS, and every fifth an odometer whose scale is wrong. */
function dayOf(seed: number): Simulation {
  return simulate({
    seed,
    days: 1,
    runsPerDay: 1,
    runMinutes: 20,
    networkLength: 20,
    faults: seed % 2 === 1 ? ['wheel-slide', 'tunnel-drift', 'gnss-jump', 'multipath'] : 'none',
    grade: seed % 3 === 0 ? 'mewa12' : 'ideal',
    odometerScale: seed % 5 === 0 ? 1.005 : 1,
    truth: false,
    settings: { method: 'refined', vehicles: { SIM1: { bogieDistance: 19, calibratedTo: CALIBRATED_TO } } },
  });
}

export interface TrialVerdict extends AreaVerdict {
  seed: number;
  trulyMeets: boolean;
}

/** Of the samples whose truth gives a bound for the rate: their number, the sum of the bounds, and how many exceed it. */
export type RateFigures = Record<'samples' | 'boundSum' | 'beyond', number>;

export interface ComparingTrial {
  verdicts: TrialVerdict[];
  speed: RateFigures;
  acceleration: RateFigures;
}

type TableRow = { system: string; epoch_us: number; area: string | null } & Record<
  `${'speed' | 'acceleration'}_error` | `truth_${'speed' | 'acceleration'}_bound`,
  number | null
>;

export function compareSimulated(seed: number): Promise<ComparingTrial> {
  const simulation = dayOf(seed);
  const random = new Random(seed, 'comparing');
  const systems: Record<string, SystemQualities> = {
    ...SYSTEMS,
    'drawn-receiver': drawnSystem(random, 'coordinates'),
    'drawn-odometry': drawnSystem(random, 'position reports'),
  };
  return withScratchFolder(async (folder) => {
    const [uploads, lake] = [join(folder, 'uploads'), join(folder, 'lake')];
    await writeSimulatedFiles(uploads, [...simulation.files(), ...systemFiles(simulation, systems)]);
    for (const report of await runLocally(uploads, lake))
      if (report.result === 'failed') throw new Error(`The ${report.job.stage} stage failed: ${report.reason}`);
    const engine = await openDuckDb(new FolderStore(lake), true);
    const [{ verdicts }, rows] = await Promise.all([
      compareSystems(engine, requirementsOf(SHIPPED_SETS.map(shippedSet))),
      queryRows<TableRow>(
        engine,
        `SELECT system, epoch_us, area, speed_error, acceleration_error, truth_speed_bound, truth_acceleration_bound
         FROM candidate_errors`,
      ),
    ]).finally(() => engine.close());

    const rowAt = new Map(rows.map((row) => [`${row.system} ${row.epoch_us}`, row]));
    const samples = Object.entries(systems).flatMap(([name, system]) =>
      [...simulation.runs()]
        .flatMap((run) => [...samplesOfSystem(simulation, run, name, system)])
        .map((sample) => ({ name, sample, row: rowAt.get(`${name} ${sample.epochUs}`) })),
    );
    const trulyMeets = ({ system, requirement, area }: AreaVerdict): boolean => {
      const [share, test] = TRUE_TESTS[requirement];
      const own = samples.filter(({ name, row }) => name === system && row?.area === area);
      return own.filter(({ sample }) => test(sample, systems[system], area)).length >= share * own.length;
    };
    const figuresOf = (rate: 'speed' | 'acceleration'): RateFigures => {
      const figures = { samples: 0, boundSum: 0, beyond: 0 };
      for (const { sample, row } of samples.filter(({ name }) => name === 'fusion')) {
        const [measured, bound] = [row?.[`${rate}_error`], row?.[`truth_${rate}_bound`]];
        if (typeof measured !== 'number' || typeof bound !== 'number') continue;
        figures.samples++;
        figures.boundSum += bound;
        if (abs(measured - sample[`${rate}Error`]) > bound) figures.beyond++;
      }
      return figures;
    };
    return {
      verdicts: verdicts.map((verdict) => ({ ...verdict, seed, trulyMeets: trulyMeets(verdict) })),
      speed: figuresOf('speed'),
      acceleration: figuresOf('acceleration'),
    };
  });
}

export const isWrong = ({ verdict, trulyMeets }: TrialVerdict): boolean => verdict === (trulyMeets ? 'not met' : 'met');
