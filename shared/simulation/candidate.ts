import { RADIANS_PER_DEGREE } from '../base/geometry/angles.ts';
import { LocalScale } from '../base/geometry/ellipsoid.ts';
import { formatInstant } from '../base/wording.ts';
import { Random } from './random.ts';
import type { SimulatedRun } from './run.ts';
import type { SimulatedFile, Simulation } from './simulate.ts';

/** A simulated system under test. Lengths are in m. */
export interface CandidateOptions {
  /** Forward of the INS position. */
  antennaOffset?: number;
  /** s by which its timestamps are too late */
  clockOffset?: number;
  /** Ahead and to the right, in the driving direction. Position reports have neither, and no noise. */
  alongOffset?: number;
  crossOffset?: number;
  noise?: number;
  /** Over-reading per metre from the balise group. */
  drift?: number;
  /** Every hundredth sample lies this much further ahead, with no warning from its protection level. */
  jump?: number;
}

/** Once a second, between the INS samples. */
function* times({ startUs, endUs }: SimulatedRun): Generator<number> {
  for (let time = startUs + 400_000; time < endUs; time += 1e6) yield time;
}

const stamp = (time: number, { clockOffset = 0 }: CandidateOptions): string =>
  formatInstant(time + Math.round(clockOffset * 1e6));

function* fixes(run: SimulatedRun, options: CandidateOptions, random: Random): Generator<string> {
  const { antennaOffset = 0, alongOffset = 0, crossOffset = 0, noise = 0.3, jump = 0 } = options;
  yield 'timestamp,latitude,longitude,speed,protection_level\n';
  let count = 0;
  for (const time of times(run)) {
    const travel = run.stateAt(time).backwards ? -1 : 1;
    const ahead = alongOffset + noise * random.normal() + (++count % 100 === 0 ? jump : 0);
    const state = run.stateAt(time, antennaOffset + travel * ahead);
    const right = travel * (crossOffset + noise * random.normal());
    const { east, north } = new LocalScale().at(state.latitude);
    const latitude = state.latitude - (right * Math.sin(state.yaw * RADIANS_PER_DEGREE)) / north;
    const longitude = state.longitude + (right * Math.cos(state.yaw * RADIANS_PER_DEGREE)) / east;
    const level = 3 + 6 * noise + random.between(0, 1);
    yield `${stamp(time, options)},${latitude.toFixed(9)},${longitude.toFixed(9)},${Math.abs(state.speed).toFixed(3)},${level.toFixed(2)}\n`;
  }
}

function* reports(run: SimulatedRun, options: CandidateOptions): Generator<string> {
  const { antennaOffset = 0, drift = 0 } = options;
  yield 'timestamp,NID_LRBG,D_LRBG,Q_DLRBG,L_DOUBTOVER,L_DOUBTUNDER\n';
  const passages = run.balisePassages(antennaOffset);
  for (const time of times(run)) {
    const last = passages.findLast(({ epochUs }) => epochUs <= time);
    if (!last) continue;
    const then = run.stateAt(last.epochUs);
    const onward = (run.stateAt(time).distance - then.distance) * (then.backwards ? -1 : 1);
    const distance = Math.abs(onward) * (1 + drift);
    // The accuracy that ETCS asks of an odometry.
    const doubt = (5 + 0.05 * distance).toFixed(2);
    const side = onward >= 0 === last.nominal ? 'nominal' : 'reverse';
    yield `${stamp(time, options)},${last.baliseId},${distance.toFixed(2)},${side},${doubt},${doubt}\n`;
  }
}

/** For each run, a receiver's log and, if the map has balises, ETCS position reports. */
export function* candidateFiles(simulation: Simulation, options: CandidateOptions): Generator<SimulatedFile> {
  const { seed, balises } = simulation.options;
  for (const run of simulation.runs()) {
    const name = `${run.vehicle}/${run.id}.csv`;
    yield {
      key: `simulation/candidates/${name}`,
      chunks: () => fixes(run, options, new Random(seed, 'candidate', run.id)),
    };
    if (balises) yield { key: `simulation/position-reports/${name}`, chunks: () => reports(run, options) };
  }
}
