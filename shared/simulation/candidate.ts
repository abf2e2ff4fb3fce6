import { LocalScale } from '../base/geometry/ellipsoid.ts';
import { formatInstant } from '../base/wording.ts';
import { Random } from './random.ts';
import type { SimulatedRun, TrueState } from './run.ts';
import type { SimulatedFile, Simulation } from './simulate.ts';

/** A simulated system under test. Lengths are in m. */
export interface CandidateOptions {
  /** Along the track, forward of the INS position; and to the right of the way the coach faces. */
  antennaOffset?: number;
  antennaRight?: number;
  /** With this, position reports are of the leading end. The forward end is at `antennaOffset`. */
  trainLength?: number;
  /** s by which its timestamps are too late */
  clockOffset?: number;
  /** Ahead and to the right, in the driving direction. Position reports have neither, and no noise. */
  alongOffset?: number;
  crossOffset?: number;
  noise?: number;
  /** Over-reading per metre, of the position reports and the odometer. */
  drift?: number;
  /** Every hundredth sample lies this much further ahead, with no warning from its protection level. */
  jump?: number;
}

/** m before and after a place, between which the track's direction is taken. */
const TANGENT_REACH = 1;

/** Once a second, between the INS samples. */
export function* times({ startUs, endUs }: SimulatedRun): Generator<number> {
  for (let time = startUs + 400_000; time < endUs; time += 1e6) yield time;
}

const stamp = (time: number, { clockOffset = 0 }: CandidateOptions): string =>
  formatInstant(time + Math.round(clockOffset * 1e6));

/** The state `offset` metres forward of the INS position, with its coordinates moved `right` metres off the track. */
export function stateBeside(run: SimulatedRun, time: number, offset: number, right: number): TrueState {
  const state = run.stateAt(time, offset);
  const { east, north } = new LocalScale().at(state.latitude);
  // Far from the coach, the track has another direction than its yaw.
  const [rear, front] = [-TANGENT_REACH, TANGENT_REACH].map((step) => run.stateAt(time, offset + step));
  const azimuth = Math.atan2((front.longitude - rear.longitude) * east, (front.latitude - rear.latitude) * north);
  const latitude = state.latitude - (right * Math.sin(azimuth)) / north;
  const longitude = state.longitude + (right * Math.cos(azimuth)) / east;
  return { ...state, latitude, longitude };
}

function* fixes(run: SimulatedRun, options: CandidateOptions, random: Random): Generator<string> {
  const { antennaOffset = 0, antennaRight = 0, alongOffset = 0, crossOffset = 0, noise = 0.3, jump = 0 } = options;
  yield 'timestamp,latitude,longitude,speed,protection_level\n';
  let count = 0;
  for (const time of times(run)) {
    const travel = run.stateAt(time).backwards ? -1 : 1;
    const ahead = alongOffset + noise * random.normal() + (++count % 100 === 0 ? jump : 0);
    const offset = antennaOffset + travel * ahead;
    const right = antennaRight + travel * (crossOffset + noise * random.normal());
    const { latitude, longitude, speed } = stateBeside(run, time, offset, right);
    const level = 3 + 6 * noise + random.between(0, 1);
    yield `${stamp(time, options)},${latitude.toFixed(9)},${longitude.toFixed(9)},${Math.abs(speed).toFixed(3)},${level.toFixed(2)}\n`;
  }
}

function* reports(run: SimulatedRun, options: CandidateOptions): Generator<string> {
  const { antennaOffset = 0, trainLength, drift = 0 } = options;
  yield `timestamp,NID_LRBG,D_LRBG,Q_DLRBG,L_DOUBTOVER,L_DOUBTUNDER${trainLength ? ',Q_DIRLRBG' : ''}\n`;
  const passages = run.balisePassages(antennaOffset);
  for (const time of times(run)) {
    const last = passages.findLast(({ epochUs }) => epochUs <= time);
    if (!last) continue;
    const [then, now] = [run.stateAt(last.epochUs), run.stateAt(time)];
    const isOtherCab = Boolean(trainLength) && now.backwards;
    const forward = (now.distance - then.distance) * (1 + drift) - (isOtherCab ? Number(trainLength) : 0);
    const distance = Math.abs(forward);
    // The accuracy that ETCS asks of an odometry.
    const doubt = (5 + 0.05 * distance).toFixed(2);
    const sideOf = (isForward: boolean): string =>
      (isForward !== then.backwards) === last.nominal ? 'nominal' : 'reverse';
    const cab = trainLength ? `,${sideOf(!isOtherCab)}` : '';
    yield `${stamp(time, options)},${last.baliseId},${distance.toFixed(2)},${sideOf(forward >= 0)},${doubt},${doubt}${cab}\n`;
  }
}

/** Its count grows whichever way the train runs. */
function* odometer(run: SimulatedRun, options: CandidateOptions): Generator<string> {
  const scale = 1 + (options.drift ?? 0);
  yield 'timestamp,speed,distance\n';
  let [count, before] = [0, 0];
  for (const time of times(run)) {
    const { speed, distance } = run.stateAt(time);
    count += scale * Math.abs(distance - before);
    before = distance;
    yield `${stamp(time, options)},${(scale * Math.abs(speed)).toFixed(3)},${count.toFixed(2)}\n`;
  }
}

/** For each run, a receiver's log, an odometer's and, if the map has balises, ETCS position reports. */
export function* candidateFiles(simulation: Simulation, options: CandidateOptions): Generator<SimulatedFile> {
  const { seed, balises } = simulation.options;
  for (const run of simulation.runs()) {
    const name = `${run.vehicle}/${run.id}.csv`;
    yield {
      key: `simulation/candidates/${name}`,
      chunks: () => fixes(run, options, new Random(seed, 'candidate', run.id)),
    };
    yield { key: `simulation/odometers/${name}`, chunks: () => odometer(run, options) };
    if (balises) yield { key: `simulation/position-reports/${name}`, chunks: () => reports(run, options) };
  }
}
