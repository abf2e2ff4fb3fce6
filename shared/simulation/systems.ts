// Localisation systems of known quality, whose logs are uploads.
import { formatInstant } from '../base/wording.ts';
import { areasGeoJson } from './area-file.ts';
import { stateBeside, times } from './candidate.ts';
import { CorrelatedNoise, Random } from './random.ts';
import type { SimulatedRun, TruePassage } from './run.ts';
import type { SimulatedFile, Simulation } from './simulate.ts';

/** In m and s. Noise is a standard deviation. What a system does not state is left out. */
export interface SystemQualities {
  gives: 'coordinates' | 'position reports';
  positionNoise: number;
  /** The position's error grows by this for each second in a tunnel. */
  tunnelDrift?: number;
  /** Its odometry counts so much too far, per metre. That is in the speed and in the way from a balise group. */
  overReading?: number;
  /** The interval that it states to each side, and its growth per metre from the balise group. */
  interval: number;
  intervalGrowth?: number;
  speedNoise: number;
  speedInterval?: number;
  acceleration?: { noise: number; interval: number };
  age?: number;
}

export const SYSTEMS: Record<string, SystemQualities> = {
  fusion: {
    gives: 'coordinates',
    positionNoise: 0.2,
    interval: 9,
    speedNoise: 0.02,
    speedInterval: 0.5,
    acceleration: { noise: 0.005, interval: 0.19 },
    age: 0.2,
  },
  gnss: { gives: 'coordinates', positionNoise: 1.2, tunnelDrift: 0.5, interval: 15, speedNoise: 0.04 },
  odometry: {
    gives: 'position reports',
    positionNoise: 0.3,
    overReading: 0.02,
    interval: 5,
    intervalGrowth: 0.15,
    speedNoise: 0.02,
    age: 0.4,
  },
};

/** s: the correlation time of the position's noise. */
const NOISE_MEMORY = 10;

/** m. The drift ends here, since the simulator knows the track only so far from the coach. */
const LARGEST_DRIFT = 150;

/** s before and after an instant, over which the acceleration is averaged. The simulated driver has no limit of jerk. */
const ACCELERATION_REACH = 1;

/** What is true at one of a system's samples, and what the system makes of it. Errors are along the coach's x-axis. */
export interface SystemSample {
  epochUs: number;
  edgeId: string;
  /** Both are of the speed's size, so braking is negative whichever way the train runs. */
  speed: number;
  acceleration: number;
  /** For a position report: the last balise group, and the true way from it. */
  lastBalise?: { passage: TruePassage; way: number };
  positionError: number;
  sidewaysError: number;
  speedError: number;
  accelerationError: number;
  interval: number;
}

/** Once a second, up to the recording's last sample. Position reports begin at the run's first balise group. */
export function* samplesOfSystem(
  { options, network }: Simulation,
  run: SimulatedRun,
  name: string,
  qualities: SystemQualities,
): Generator<SystemSample> {
  const { gives, positionNoise, tunnelDrift = 0, overReading = 0, interval, intervalGrowth = 0 } = qualities;
  const random = new Random(options.seed, 'system', name, run.id);
  const [along, across] = [0, 1].map(() => new CorrelatedNoise(random, positionNoise, NOISE_MEMORY, 1));
  const tunnels = new Set(network.edges.filter(({ tunnel }) => tunnel).map(({ id }) => id));
  const passages = gives === 'position reports' ? run.balisePassages(0) : undefined;
  const speedAt = (epochUs: number): number =>
    Math.abs(run.stateAt(Math.min(Math.max(epochUs, run.startUs), run.endUs)).speed);
  const lastSampleUs = run.endUs - 1e6 / options.sampleRate;
  let drift = 0;
  for (const epochUs of times(run)) {
    const passage = passages?.findLast((passed) => passed.epochUs <= epochUs);
    if ((passages && !passage) || epochUs > lastSampleUs) continue;
    const { edgeId, speed, distance } = run.stateAt(epochUs);
    const way = passage ? distance - run.stateAt(passage.epochUs).distance : 0;
    const reachUs = 1e6 * ACCELERATION_REACH;
    drift = tunnels.has(edgeId) ? Math.min(drift + tunnelDrift, LARGEST_DRIFT) : 0;
    yield {
      epochUs,
      edgeId,
      speed: Math.abs(speed),
      acceleration: qualities.acceleration
        ? (speedAt(epochUs + reachUs) - speedAt(epochUs - reachUs)) / (2 * ACCELERATION_REACH)
        : NaN,
      lastBalise: passage && { passage, way },
      positionError: along.next() + drift + overReading * way,
      sidewaysError: across.next(),
      speedError: Math.max(-Math.abs(speed), overReading * Math.abs(speed) + qualities.speedNoise * random.normal()),
      accelerationError: (qualities.acceleration?.noise ?? NaN) * random.normal(),
      interval: interval + intervalGrowth * Math.abs(way),
    };
  }
}

/** A row of a log, by column. Undefined is a column that the log does not have. */
type LogRow = Record<string, string | number | undefined>;

function positionColumns(run: SimulatedRun, sample: SystemSample): LogRow {
  const { epochUs, lastBalise, positionError, sidewaysError } = sample;
  const interval = sample.interval.toFixed(2);
  if (!lastBalise) {
    const { latitude, longitude } = stateBeside(run, epochUs, positionError, sidewaysError);
    return { latitude: latitude.toFixed(9), longitude: longitude.toFixed(9), along_track_protection_level: interval };
  }
  const { passage, way } = lastBalise;
  const isAsPassed = way + positionError >= 0 !== run.stateAt(passage.epochUs).backwards;
  return {
    NID_LRBG: passage.baliseId,
    D_LRBG: Math.abs(way + positionError).toFixed(2),
    Q_DLRBG: isAsPassed === passage.nominal ? 'nominal' : 'reverse',
    L_DOUBTOVER: interval,
    L_DOUBTUNDER: interval,
  };
}

function* logOf(simulation: Simulation, run: SimulatedRun, name: string, system: SystemQualities): Generator<string> {
  let hasHeader = false;
  for (const sample of samplesOfSystem(simulation, run, name, system)) {
    const row: LogRow = {
      timestamp: formatInstant(sample.epochUs),
      ...positionColumns(run, sample),
      speed: (sample.speed + sample.speedError).toFixed(3),
      speed_interval: system.speedInterval,
      acceleration: system.acceleration && (sample.acceleration + sample.accelerationError).toFixed(4),
      acceleration_interval: system.acceleration?.interval,
      report_age: system.age,
    };
    const given = Object.entries(row).filter(([, value]) => value !== undefined);
    if (!hasHeader) yield `${given.map(([column]) => column).join(',')}\n`;
    hasHeader = true;
    yield `${given.map(([, value]) => value).join(',')}\n`;
  }
}

/** The areas, and each system's log of each run. A run that passes no balise group has no position reports. */
export function* systemFiles(simulation: Simulation, systems = SYSTEMS): Generator<SimulatedFile> {
  yield { key: 'areas/simulated.geojson', chunks: () => areasGeoJson(simulation.network) };
  for (const run of simulation.runs()) {
    for (const [name, system] of Object.entries(systems)) {
      const lacksBalises = system.gives === 'position reports' && !simulation.options.balises;
      if (lacksBalises || samplesOfSystem(simulation, run, name, system).next().done) continue;
      yield {
        key: `candidates/${name}/${run.vehicle}/${run.id}.csv`,
        chunks: () => logOf(simulation, run, name, system),
      };
    }
  }
}
