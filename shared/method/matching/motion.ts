import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import { FACING_EVIDENCE, LARGEST_VOTE, PAUSE, PAUSE_MISMATCH_SHARE, SCATTER_PRODUCT, SET_BACK } from './constants.ts';
import type { Match } from './match.ts';
import type { Positions } from './positions.ts';
import { followsPause, isStray, withoutStrayEnds } from './steps.ts';
import { legAt, trackAxis } from './trajectory.ts';

/** How the coach moved at each sample. */
export interface Motion {
  /** 1 where it drove the way the edge points. */
  alongEdge: Uint8Array;
  /** 1 where it drove against its own x-axis. */
  backwards: Uint8Array;
  /** Metres run since the first track point. */
  kilometrage: Float64Array;
}

/** Finds directions from the route, the progress on it and the speed's sign. Yaw plays no part. */
export function followMotion(match: Match, positions: Positions): Motion {
  const { length, speed } = positions;
  const steps = stepsOf(match);
  const stray = findStrays(positions, steps);
  const setBack = speed.includes(NaN) ? findSetBacks(match, steps, stray) : undefined;
  const facings = facingsOf(votesOnFacing(match, positions, steps));
  // To save memory, `follow` overwrites each step with the kilometrage there.
  const motion = { alongEdge: new Uint8Array(length), backwards: new Uint8Array(length), kilometrage: steps };
  follow(match, positions, facings, setBack, stray, motion);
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

/** Marks the strays whose track point leaps, and those at the run's ends. */
function findStrays(positions: Positions, steps: Float64Array): Uint8Array {
  const { length, latitude } = positions;
  const stray = new Uint8Array(length).fill(1);
  const scale = new LocalScale();
  const [first, last] = withoutStrayEnds(positions, scale.at(latitude[length >> 1]));
  stray.fill(0, first, last + 1);
  for (let i = 1; i < last; i++) {
    const goesAndReturns = steps[i] * steps[i + 1] < -SCATTER_PRODUCT;
    if (goesAndReturns && isStray(positions, scale.at(latitude[i]), i)) stray[i] = 1;
  }
  return stray;
}

/**
 * Fills in the motion, whose kilometrage holds the steps at first. Each direction is 1 or -1: `facing` is the coach's
 * x-axis along the track axis, `driving` is the move along that x-axis, and `travel` is the move along the track axis.
 */
function follow(
  match: Match,
  { epochUs, speed }: Positions,
  facings: Int8Array,
  setBack: Uint8Array | undefined,
  stray: Uint8Array,
  { alongEdge, backwards, kilometrage: steps }: Motion,
): void {
  const { trajectory, segment } = match;
  let driving = Math.sign(speed.find((value) => Math.abs(value) >= STANDSTILL_SPEED) ?? 1);
  for (let i = 0, kilometrage = 0, travelBefore = 0, toStray = 0; i < steps.length; i++) {
    const { strand, piece, forward } = legAt(trajectory, segment[i]);
    const byProgress = setBack?.[i] ? -strand.sense : strand.sense;
    const facing = facings[piece];
    if (Math.abs(speed[i]) >= STANDSTILL_SPEED) driving = speed[i] < 0 ? -1 : 1;
    else if (Number.isNaN(speed[i]) && facing !== 0) driving = facing * byProgress;
    const travel = facing === 0 ? byProgress : facing * driving;
    const followsRoute = travel === strand.sense;
    alongEdge[i] = followsRoute === forward ? 1 : 0;
    backwards[i] = driving < 0 ? 1 : 0;
    const step = toStray + steps[i];
    let driven = travel * step;
    // In a pause the coach may have reversed, and then it drove further than the step along the track axis.
    if (followsPause(epochUs, i)) {
      if (strand !== legAt(trajectory, segment[i - 1]).strand) driven = shortestWay(match, i - 1, i);
      else if (travel !== travelBefore) driven = Math.abs(step);
    }
    steps[i] = kilometrage + driven;
    // The sample after a stray counts on from the one before it.
    toStray = stray[i] ? step : 0;
    if (!stray[i]) kilometrage += driven;
    travelBefore = travel;
  }
}

/**
 * The least that the coach drove (m) between two samples on different strands. It must have reached the edge of each
 * reversal. The result is negative against the route, so that the ways to a stray sample and back cancel.
 */
function shortestWay(match: Match, from: number, to: number): number {
  const { trajectory, segment, station } = match;
  const first = legAt(trajectory, segment[from]).strand;
  const last = legAt(trajectory, segment[to]).strand;
  if (last.index < first.index) return -shortestWay(match, to, from);
  let metres = 0;
  let at = station[from];
  for (const { start, overlap, index } of trajectory.strands.slice(first.index + 1, last.index + 1)) {
    // The coach may have turned up to this far before the end of the reversal's edge.
    const beforeTip = Math.min(overlap, start - at, index === last.index ? station[to] - start : Infinity);
    metres += start - beforeTip - at;
    at = start + beforeTip;
  }
  return metres + station[to] - at;
}

/**
 * Per piece, the metres that the track points moved along the track axis, each step signed by the odometer's speed.
 * A coach cannot turn round within a piece, so the sign of that sum tells which way it faces.
 */
function votesOnFacing(
  { trajectory, segment }: Match,
  { epochUs, speed }: Positions,
  steps: Float64Array,
): Float64Array {
  const votes = new Float64Array(trajectory.legs[trajectory.legs.length - 1].piece + 1);
  for (let i = 1; i < steps.length; i++) {
    const { piece } = legAt(trajectory, segment[i]);
    if (piece !== legAt(trajectory, segment[i - 1]).piece) continue;
    votes[piece] += voteOnFacing(steps[i], (speed[i] + speed[i - 1]) / 2, (epochUs[i] - epochUs[i - 1]) / 1e6);
  }
  return votes;
}

/** The metres for which one step (m along some axis) says that the coach's x-axis points along that axis. */
export function voteOnFacing(step: number, meanSpeed: number, seconds: number): number {
  if (!(Math.abs(meanSpeed) >= STANDSTILL_SPEED)) return 0;
  const odometer = Math.abs(meanSpeed) * seconds;
  // A jump is no evidence, and neither is a pause in which the coach did not simply drive on.
  if (seconds > PAUSE && Math.abs(Math.abs(step) - odometer) > PAUSE_MISMATCH_SHARE * odometer) return 0;
  const limit = LARGEST_VOTE.factor * Math.abs(meanSpeed) * Math.min(seconds, PAUSE) + LARGEST_VOTE.metres;
  return Math.sign(meanSpeed) * Math.min(Math.max(step, -limit), limit);
}

/** Per piece: 1 if the coach's x-axis points along the track axis, -1 if against, 0 if the odometer does not tell. */
function facingsOf(votes: Float64Array): Int8Array {
  const isEvidence = (vote: number): boolean => Math.abs(vote) >= FACING_EVIDENCE;
  // A piece without evidence faces as the one before it. At the run's start, it faces as the first that has some.
  let facing = Math.sign(votes.find(isEvidence) ?? 0);
  return Int8Array.from(votes, (vote) => {
    if (isEvidence(vote)) facing = Math.sign(vote);
    return facing;
  });
}

/**
 * Marks the samples of every set-back: a lasting move against the route, from a peak of the progress to its trough.
 * A jump of the position is not one.
 */
function findSetBacks({ trajectory, segment }: Match, steps: Float64Array, stray: Uint8Array): Uint8Array {
  const setBack = new Uint8Array(steps.length);
  let progress = 0;
  let peak = 0;
  let peakSample = 0;
  let trough = 0;
  let troughSample = 0;
  let largestStep = 0;
  // One step beyond the last sample leads infinitely far ahead, and so ends a set-back that is still open.
  for (let i = stray[0] ? 2 : 1; i <= steps.length; i++) {
    if (i < steps.length && stray[i]) continue;
    const onAxis = steps[i] + (stray[i - 1] ? steps[i - 1] : 0);
    const step = i < steps.length ? onAxis * legAt(trajectory, segment[i]).strand.sense : Infinity;
    progress += step;
    if (progress < trough) {
      trough = progress;
      troughSample = i;
    }
    largestStep = Math.max(largestStep, -step);
    // A move back is over once the coach is beyond the peak again, or well ahead of the trough.
    if (progress <= peak && progress <= trough + SET_BACK.metres) continue;
    const depth = peak - trough;
    if (depth > SET_BACK.metres && largestStep < SET_BACK.jumpShare * depth) {
      const from = peakSample === 0 ? 0 : peakSample + 1;
      const to = i < steps.length ? troughSample + 1 : steps.length;
      setBack.fill(1, from, to);
    }
    peak = trough = progress;
    peakSample = troughSample = i;
    largestStep = 0;
  }
  return setBack;
}
