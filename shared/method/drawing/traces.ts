// Turns a recording into the smooth lines along which it ran.
import { fixFlagsOf, UNKNOWN_FIX } from '../../model/fix-kinds.ts';
import { BRIDGES, DRIFT, SHORTEST_LINE, TAPER, VERTEX_SPACING } from './constants.ts';
import { findHelices } from './helix.ts';
import { type Fixes, movesOf } from './moves.ts';
import { offsetBetween, type Pose, posesBetween, turnBetween } from './pose.ts';
import { smoothed } from './smoothing.ts';

/**
 * How far a point can be believed, from best to worst. An exact one tells neighbouring tracks apart, and a rough one
 * does not. A guessed one closes a hole, or may have drifted.
 */
export const [EXACT, ROUGH, GUESSED] = [0, 1, 2];

/** A way that the vehicle ran without reversing, with a point about every `VERTEX_SPACING`. */
export interface SmoothTrace {
  longitude: Float64Array;
  latitude: Float64Array;
  east: Float32Array;
  north: Float32Array;
  /** 0 where the receiver says that its fix is rough. Only other passes show whether the rest is exact. */
  mayBeExact: Uint8Array;
  isGuessed: Uint8Array;
  isInHelix: Uint8Array;
}

interface FittedPoint {
  pose: Pose;
  mayBeExact: boolean;
  isGuessed: boolean;
  seconds: number;
  height: number;
}

const IS_ROUGH_FIX = fixFlagsOf(['single', 'differential', 'rtk-float']);

export function tracesOf(fixes: Fixes): SmoothTrace[] {
  const { moves, noise } = movesOf(fixes);
  const lines: FittedPoint[][] = [];
  for (const { samples, followsJump } of moves) {
    const points = smoothed(fixes, samples, noise).map(({ pose, sample }) => ({
      pose,
      mayBeExact: !IS_ROUGH_FIX[fixes.fixKind?.[sample] ?? UNKNOWN_FIX],
      isGuessed: false,
      seconds: fixes.epochUs[sample] / 1e6,
      height: fixes.height[sample],
    }));
    if (points.length === 0) continue;
    const line = lines.at(-1);
    if (line && followsJump) doubtDrift(line, points[0]);
    if (!line || !bridge(line, points)) lines.push(points);
  }
  return lines.filter(({ length }) => length * VERTEX_SPACING > SHORTEST_LINE).map(packed);
}

/** A receiver that finds its satellites again jumps to the right place. So it is the way before a jump that is wrong. */
function doubtDrift(line: FittedPoint[], next: FittedPoint): void {
  const last = line[line.length - 1];
  if (Math.abs(offsetBetween(last.pose, next.pose).right) < DRIFT.metres) return;
  for (let i = line.length - 1; i >= 0 && line[i].seconds > last.seconds - DRIFT.seconds; i--) line[i].isGuessed = true;
}

/** Adds `next` to the line if a gentle curve can join them. That may replace as many points of the one as of the other. */
function bridge(line: FittedPoint[], next: FittedPoint[]): boolean {
  const mostCut = Math.min(line.length + next.length, BRIDGES[0].metres / VERTEX_SPACING);
  for (let cut = 0; cut < mostCut; cut++) {
    const [last, first] = [Math.max(line.length - 1 - cut, 0), Math.min(cut, next.length - 1)];
    const [from, to] = [line[last], next[first]];
    const { ahead, right } = offsetBetween(from.pose, to.pose);
    const turn = Math.abs(turnBetween(from.pose, to.pose));
    const isGentle = ahead >= Math.max(TAPER * Math.abs(right), VERTEX_SPACING);
    if (!isGentle || !BRIDGES.some((most) => turn <= most.turn && ahead <= most.metres)) continue;
    line.length = last + 1;
    for (const pose of posesBetween([from.pose, to.pose])) line.push({ ...from, pose, isGuessed: true });
    for (const point of next.slice(first)) line.push(point);
    return true;
  }
  return false;
}

/** The traces of a whole campaign are held at once, and columns take a fraction of the memory. */
function packed(points: FittedPoint[]): SmoothTrace {
  const poses = points.map(({ pose }) => pose);
  return {
    longitude: new Float64Array(poses.map(({ longitude }) => longitude)),
    latitude: new Float64Array(poses.map(({ latitude }) => latitude)),
    east: new Float32Array(poses.map(({ east }) => east)),
    north: new Float32Array(poses.map(({ north }) => north)),
    mayBeExact: new Uint8Array(points.map(({ mayBeExact }) => Number(mayBeExact))),
    isGuessed: new Uint8Array(points.map(({ isGuessed }) => Number(isGuessed))),
    isInHelix: findHelices(
      poses,
      points.map(({ height }) => height),
    ),
  };
}

export interface TracePoint extends Pose {
  grade: number;
  /** It is held to the exact tolerance. A guessed point of an exact recording is too, until it is found to stray. */
  isExact: boolean;
  /** Nearness does not tell which track it is on, so it is taken to stay on the one that it came by. */
  keepsTrack: boolean;
}

export function pointsOf(trace: SmoothTrace, isExactRecording: boolean): TracePoint[] {
  const { longitude, latitude, east, north, mayBeExact, isGuessed, isInHelix } = trace;
  const points: TracePoint[] = [];
  for (let i = 0; i < longitude.length; i++) {
    const isExact = isExactRecording && mayBeExact[i] === 1;
    points.push({
      longitude: longitude[i],
      latitude: latitude[i],
      east: east[i],
      north: north[i],
      grade: isGuessed[i] ? GUESSED : isExact ? EXACT : ROUGH,
      isExact,
      keepsTrack: (isExact && isGuessed[i] === 1) || isInHelix[i] === 1,
    });
  }
  return points;
}

/** The longest stretches that have no worse grade than this one, and have it somewhere. Each ends before its `end`. */
export function stretchesUpTo(points: TracePoint[], grade: number): [start: number, end: number][] {
  const stretches: [number, number][] = [];
  for (let start = 0, end = 0; start < points.length; start = ++end) {
    let hasGrade = false;
    for (; end < points.length && points[end].grade <= grade; end++) hasGrade ||= points[end].grade === grade;
    if (hasGrade) stretches.push([start, end]);
  }
  return stretches;
}
