import { STANDSTILL_SPEED } from '../../model/checks.ts';
import type { Positions } from './anchors.ts';
import type { Match } from './match.ts';
import { legAt, trackAxis } from './trajectory.ts';

/** How the coach moved at each sample. */
export interface Motion {
  /** 1 where it drove the way the edge points. */
  alongEdge: Uint8Array;
  /** 1 where it drove against its own x-axis. */
  backwards: Uint8Array;
  /** m */
  kilometrage: Float64Array;
}

/** Metres that odometer and track points must agree on before they tell which way the coach faces. */
const FACING_EVIDENCE = 2;

/** With no odometer, a move against the route counts as a set-back from this length (m). */
const SET_BACK = 20;

/** Finds directions from the route, the progress on it and the speed's sign. Yaw plays no part. */
export function followMotion(match: Match, positions: Positions): Motion {
  const { length, speed } = positions;
  const steps = stepsOf(match);
  const setBack = speed.includes(NaN) ? findSetBacks(match, steps) : undefined;
  const facings = facingsOf(votesOnFacing(match, positions, steps));
  const motion = { alongEdge: new Uint8Array(length), backwards: new Uint8Array(length), kilometrage: steps };
  follow(match, speed, facings, setBack, motion);
  return motion;
}

/** Metres along the track axis since the previous sample. */
function stepsOf({ trajectory, segment, station }: Match): Float64Array {
  const steps = new Float64Array(segment.length);
  for (let i = 0, previous = 0; i < steps.length; i++) {
    const onAxis = trackAxis(legAt(trajectory, segment[i]).strand, station[i]);
    steps[i] = i > 0 ? onAxis - previous : 0;
    previous = onAxis;
  }
  return steps;
}

/** Fills in the directions, and sums the steps, in place, to the kilometrage. */
function follow(
  { trajectory, segment }: Match,
  speed: Float64Array,
  facings: Int8Array,
  setBack: Uint8Array | undefined,
  { alongEdge, backwards, kilometrage: steps }: Motion,
): void {
  let driving = Math.sign(speed.find((value) => Math.abs(value) >= STANDSTILL_SPEED) ?? 1);
  for (let i = 0, kilometrage = 0; i < steps.length; i++) {
    const { strand, piece, forward } = legAt(trajectory, segment[i]);
    const byProgress = setBack?.[i] ? -strand.sense : strand.sense;
    const facing = facings[piece];
    if (Math.abs(speed[i]) >= STANDSTILL_SPEED) driving = speed[i] < 0 ? -1 : 1;
    else if (Number.isNaN(speed[i]) && facing !== 0) driving = facing * byProgress;
    const travel = facing === 0 ? byProgress : facing * driving;
    alongEdge[i] = (travel === strand.sense) === forward ? 1 : 0;
    backwards[i] = driving < 0 ? 1 : 0;
    kilometrage += travel * steps[i];
    steps[i] = kilometrage;
  }
}

/** Metres by which odometer and track points agree. A coach cannot turn round on a piece, so all its samples vote. */
function votesOnFacing(
  { trajectory, segment }: Match,
  { epochUs, speed }: Positions,
  steps: Float64Array,
): Float64Array {
  const votes = new Float64Array(trajectory.legs[trajectory.legs.length - 1].piece + 1);
  for (let i = 1; i < steps.length; i++) {
    const meanSpeed = (speed[i] + speed[i - 1]) / 2;
    const { piece } = legAt(trajectory, segment[i]);
    if (!(Math.abs(meanSpeed) >= STANDSTILL_SPEED) || piece !== legAt(trajectory, segment[i - 1]).piece) continue;
    const limit = (2 * Math.abs(meanSpeed) * (epochUs[i] - epochUs[i - 1])) / 1e6 + 1; // m: a jump is no evidence
    votes[piece] += Math.sign(meanSpeed) * Math.min(Math.max(steps[i], -limit), limit);
  }
  return votes;
}

/** Per piece: 1 if the coach's x-axis points along the track axis, -1 if against, 0 if the odometer does not tell. */
function facingsOf(votes: Float64Array): Int8Array {
  const isEvidence = (vote: number): boolean => Math.abs(vote) >= FACING_EVIDENCE;
  let held = Math.sign(votes.find(isEvidence) ?? 0);
  return Int8Array.from(votes, (vote) => (held = isEvidence(vote) ? Math.sign(vote) : held));
}

/** Marks the samples of every sustained move against the route. A jump of the position is not one. */
function findSetBacks({ trajectory, segment }: Match, steps: Float64Array): Uint8Array {
  const setBack = new Uint8Array(steps.length);
  let progress = 0;
  let [peak, peakSample, trough, troughSample, largestStep] = [0, 0, 0, 0, 0];
  for (let i = 1; i <= steps.length; i++) {
    const step = i < steps.length ? steps[i] * legAt(trajectory, segment[i]).strand.sense : Infinity;
    progress += step;
    if (progress < trough) {
      trough = progress;
      troughSample = i;
    }
    largestStep = Math.max(largestStep, -step);
    if (progress <= peak && progress <= trough + SET_BACK) continue;
    const depth = peak - trough;
    if (depth > SET_BACK && largestStep < depth / 2) {
      setBack.fill(1, peakSample === 0 ? 0 : peakSample + 1, i < steps.length ? troughSample + 1 : i);
    }
    peak = trough = progress;
    peakSample = troughSample = i;
    largestStep = 0;
  }
  return setBack;
}
