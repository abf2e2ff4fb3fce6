import { ABOUT_A_SECOND_US } from '../../../base/about-a-second.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { isTrackEnd, legAt } from '../../matching/trajectory.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { facingAt } from '../track/coach.ts';
import { accelerationReader, insStep } from './steps.ts';

/** The samples at which the filter estimates its state. A node's step leads to it from the node before. */
export interface FilterNodes {
  length: number;
  sample: Int32Array;
  /** Since the run's start. */
  seconds: Float64Array;
  /** The INS's track point. NaN in a gap or off the map. */
  station: Float64Array;
  /** See `facingAt`. */
  facing: Float64Array;
  /** m/s and m/s² along the x-axis. */
  speed: Float64Array;
  acceleration: Float64Array;
  /** The step in signed metres along the x-axis: w by the wheel, and n by the INS's track points. */
  wheelStep: Float64Array;
  insStep: Float64Array;
  /** σ (m) of the wheel's step, from not knowing the speed between samples. Infinite across a gap in the route. */
  samplingSigma: Float64Array;
}

/** `wheel` is from `countWheel`. */
export function chooseNodes(run: PlacedRun, wheel: Float64Array): FilterNodes {
  const { trajectory, segment, station } = run.match;
  const steps = chooseSteps(run, wheel);
  const { length } = steps.sample;
  const column = (): Float64Array => new Float64Array(length);
  const nodes: FilterNodes = {
    length,
    sample: new Int32Array(steps.sample),
    seconds: column(),
    station: column(),
    facing: column(),
    speed: column(),
    acceleration: column(),
    wheelStep: column(),
    insStep: new Float64Array(steps.insStep),
    samplingSigma: new Float64Array(steps.samplingSigma),
  };
  const accelerationAt = accelerationReader(run, 0);
  for (let k = 0; k < length; k++) {
    const i = nodes.sample[k];
    nodes.station[k] = isTrackEnd(trajectory, segment[i], station[i]) ? NaN : station[i];
    nodes.seconds[k] = (run.recording.epochUs[i] - run.recording.epochUs[0]) / 1e6;
    nodes.facing[k] = facingAt(run, i);
    nodes.speed[k] = run.recording.speed[i];
    nodes.acceleration[k] = accelerationAt(i);
    if (k > 0) nodes.wheelStep[k] = wheel[i] - wheel[nodes.sample[k - 1]];
  }
  return nodes;
}

/** A node follows the last after about a second and some metres. A gap or a long interval has a node at each end. */
function chooseSteps(run: PlacedRun, wheel: Float64Array): Record<'sample' | 'insStep' | 'samplingSigma', number[]> {
  const { epochUs, speed, length } = run.recording;
  const { leastSpacing, longestInterval } = TUNED.nodes;
  const { acceleration, jerkOver12 } = PHYSICAL;
  const steps = { sample: [0], insStep: [0], samplingSigma: [0] };
  const addNode = (sample: number, insMetres: number, sigma: number): void => {
    steps.sample.push(sample);
    steps.insStep.push(insMetres);
    steps.samplingSigma.push(sigma);
  };
  let lastNode = 0; // as a sample
  let insMetres = 0;
  let sigma = 0;
  let speedKnownAtUs = epochUs[0];
  for (let i = 1; i < length; i++) {
    const seconds = (epochUs[i] - epochUs[i - 1]) / 1e6;
    const isGap = crossesGap(run, i);
    const needsOwnStep = isGap || seconds > longestInterval;
    if (needsOwnStep && lastNode < i - 1) {
      lastNode = i - 1;
      addNode(lastNode, insMetres, sigma);
      insMetres = sigma = 0;
    }

    insMetres += insStep(run, i);
    const lacksSpeed = Number.isNaN(speed[i] + speed[i - 1]);
    if (isGap) sigma = Infinity;
    else if (lacksSpeed) sigma += (acceleration * seconds * (epochUs[i] - speedKnownAtUs)) / 1e6;
    else sigma += jerkOver12 * seconds * seconds * seconds;
    if (!Number.isNaN(speed[i])) speedKnownAtUs = epochUs[i];

    const isDue =
      epochUs[i] - epochUs[lastNode] >= ABOUT_A_SECOND_US &&
      Math.max(Math.abs(wheel[i] - wheel[lastNode]), Math.abs(insMetres)) >= leastSpacing;
    if (needsOwnStep || isDue || i === length - 1) {
      lastNode = i;
      addNode(lastNode, insMetres, sigma);
      insMetres = sigma = 0;
    }
  }
  return steps;
}

/** Whether track is missing between a sample and the one before. A reversal on one edge leaves none out. */
function crossesGap({ match: { trajectory, segment } }: PlacedRun, sample: number): boolean {
  const from = legAt(trajectory, segment[sample - 1]);
  const to = legAt(trajectory, segment[sample]);
  return from.piece !== to.piece && from.edge !== to.edge;
}
