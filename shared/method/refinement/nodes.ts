import type { PlacedRun } from '../checks/samples.ts';
import { isTrackEnd, legAt } from '../matching/trajectory.ts';
import { facingAt } from './coach.ts';
import { accelerometer, insStep } from './odometer.ts';

/** The samples at which the position is estimated. A node's step is the way to it from the node before. */
export interface Nodes {
  length: number;
  sample: Int32Array;
  /** The INS's track point. NaN in a gap or off the map. */
  station: Float64Array;
  facing: Float64Array;
  /** m/s and m/s² along the x-axis. */
  speed: Float64Array;
  acceleration: Float64Array;
  /** The step in signed metres along the x-axis, by the wheel and by the INS's track points. */
  wheelStep: Float64Array;
  insStep: Float64Array;
  /** σ (m) of what the wheel's step misses for want of samples. Infinite where the track itself is interrupted. */
  unseen: Float64Array;
}

/** Nodes lie at least this far apart in s and in m, since closer ones would only repeat each other's errors. */
const NODE_SECONDS = 0.95;
const NODE_METRES = 8;

/** A longer time (s) between two samples gets a step to itself. */
const PAUSE = 2.5;

/** Between two known speeds the distance is off by jerk × t³ / 12: m/s³ for the whole factor. */
const JERK_ERROR = 0.005;

/** While the speed is unknown, it may change by this much per second, m/s². */
const ACCELERATION = 0.5;

export function chooseNodes(run: PlacedRun, wheel: Float64Array): Nodes {
  const { trajectory, segment, station } = run.match;
  const steps = chooseSteps(run, wheel);
  const { length } = steps.sample;
  const column = (): Float64Array => new Float64Array(length);
  const nodes: Nodes = {
    length,
    sample: new Int32Array(steps.sample),
    station: column(),
    facing: column(),
    speed: column(),
    acceleration: column(),
    wheelStep: column(),
    insStep: new Float64Array(steps.insStep),
    unseen: new Float64Array(steps.unseen),
  };
  const accelerationAt = accelerometer(run, 0);
  for (let k = 0; k < length; k++) {
    const i = nodes.sample[k];
    nodes.station[k] = isTrackEnd(trajectory, segment[i], station[i]) ? NaN : station[i];
    nodes.facing[k] = facingAt(run, i);
    nodes.speed[k] = run.recording.speed[i];
    nodes.acceleration[k] = accelerationAt(i);
    if (k > 0) nodes.wheelStep[k] = wheel[i] - wheel[nodes.sample[k - 1]];
  }
  return nodes;
}

function chooseSteps(run: PlacedRun, wheel: Float64Array): Record<'sample' | 'insStep' | 'unseen', number[]> {
  const { epochUs, speed, length } = run.recording;
  const steps = { sample: [0], insStep: [0], unseen: [0] };
  const addNode = (sample: number, insMetres: number, missed: number): void => {
    steps.sample.push(sample);
    steps.insStep.push(insMetres);
    steps.unseen.push(missed);
  };
  for (let i = 1, last = 0, insMetres = 0, missed = 0, knownAt = epochUs[0]; i < length; i++) {
    const seconds = (epochUs[i] - epochUs[i - 1]) / 1e6;
    const isCut = crossesGap(run, i);
    const standsAlone = isCut || seconds > PAUSE;
    if (standsAlone && last < i - 1) {
      addNode((last = i - 1), insMetres, missed);
      insMetres = missed = 0;
    }
    insMetres += insStep(run, i);
    if (isCut) missed = Infinity;
    else if (Number.isNaN(speed[i] + speed[i - 1])) missed += (ACCELERATION * seconds * (epochUs[i] - knownAt)) / 1e6;
    else missed += JERK_ERROR * seconds * seconds * seconds;
    if (!Number.isNaN(speed[i])) knownAt = epochUs[i];
    const isDue =
      epochUs[i] - epochUs[last] >= NODE_SECONDS * 1e6 &&
      Math.max(Math.abs(wheel[i] - wheel[last]), Math.abs(insMetres)) >= NODE_METRES;
    if (!standsAlone && !isDue && i < length - 1) continue;
    addNode((last = i), insMetres, missed);
    insMetres = missed = 0;
  }
  return steps;
}

/** Whether track is missing between a sample and the one before. A reversal on one edge leaves none out. */
function crossesGap({ match: { trajectory, segment } }: PlacedRun, sample: number): boolean {
  const from = legAt(trajectory, segment[sample - 1]);
  const to = legAt(trajectory, segment[sample]);
  return from.piece !== to.piece && from.edge !== to.edge;
}
