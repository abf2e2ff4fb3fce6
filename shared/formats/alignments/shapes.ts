import { LINEAR, type Ramp, SEVENTH_ORDER, type Transition } from './transitions.ts';

/** A plane curve, by metres `s` along it. Turning to the right is positive. */
export interface Shape {
  length: number;
  /** Radians turned since the start. */
  turnAt(s: number): number;
  curvatureAt(s: number): number;
}

/** Metres east and north, in the file's grid. */
export type Point = [east: number, north: number];

/** Nodes and weights of the five-point Gauss-Legendre rule on [-1, 1]. */
const GAUSS = [
  [-0.906179845938664, 0.236926885056189],
  [-0.538469310105683, 0.478628670499366],
  [0, 0.568888888888889],
  [0.538469310105683, 0.478628670499366],
  [0.906179845938664, 0.236926885056189],
];

/** Rounds of the three iterations below: for the bend at the end, for the length of tangent, and Newton's for x. */
const ROUNDS = { bend: 30, tangent: 12, newton: 4 };

function integrate(f: (x: number) => number, from: number, to: number, pieces = 1): number {
  const half = (to - from) / pieces / 2;
  let sum = 0;
  for (let piece = 0; piece < pieces; piece++) {
    for (const [node, weight] of GAUSS) sum += weight * f(from + half * (2 * piece + 1 + node));
  }
  return sum * half;
}

/** The way from `from` to `to` along a shape that starts at `heading` (radians clockwise from grid north). */
export function displacement(shape: Shape, heading: number, from: number, to: number): Point {
  const pieces = 2 * Math.ceil((to - from) / 20); // even, since a biquadratic changes its formula half-way
  return [
    integrate((s) => Math.sin(heading + shape.turnAt(s)), from, to, pieces),
    integrate((s) => Math.cos(heading + shape.turnAt(s)), from, to, pieces),
  ];
}

/** Curvature passes from `start` to `end` along the ramp. Lines and arcs are the case in which the two are equal. */
export function rampedShape(length: number, start: number, end: number, ramp: Ramp): Shape {
  return {
    length,
    turnAt: (s) => start * s + (end - start) * length * ramp.integral(s / length),
    curvatureAt: (s) => start + (end - start) * ramp.at(s / length),
  };
}

/** The track swings out, so that the centre of gravity, which cant moves `sway` metres to the right, runs smoothly. */
export function vienneseShape(length: number, start: number, end: number, sway: number): Shape {
  const smooth = rampedShape(length, start, end, SEVENTH_ORDER);
  return {
    length,
    turnAt: (s) => smooth.turnAt(s) - (sway * SEVENTH_ORDER.slope(s / length)) / length,
    curvatureAt: (s) => smooth.curvatureAt(s) - (sway * SEVENTH_ORDER.bend(s / length)) / length ** 2,
  };
}

/**
 * Every curve that design programs mean by this transition.
 * They differ by centimetres, so the stated end tells which it is.
 */
export function transitionShapes({ ramp, byOffsets }: Transition, length: number, start: number, end: number): Shape[] {
  const exact = rampedShape(length, start, end, ramp);
  if (!byOffsets || (start === 0) === (end === 0)) return [exact];
  const curvature = start + end;
  const overTangent = (run: number, bend: number): Shape => offsetShape(ramp, run, bend);
  // The second derivative of the offsets that makes the true curvature at the end the stated one.
  const trueBend = (run: number): number => {
    let bend = curvature;
    for (let round = 0; round < ROUNDS.bend; round++) bend = curvature * (1 + ((bend * run) / 2) ** 2) ** 1.5;
    return bend;
  };
  const fromStraight = [
    withLength(length, (run) => overTangent(run, curvature)),
    withLength(length, (run) => overTangent(run, (curvature * run) / length)),
    withLength(length, (run) => overTangent(run, trueBend(run))),
    overTangent(length, curvature),
    offsetsByLength(ramp, length, curvature),
  ].filter((shape) => Number.isFinite(shape.length + shape.turnAt(shape.length)));
  return [exact, ...(start === 0 ? fromStraight : fromStraight.map(backwards))];
}

/** y = x³/6RL, with L along the curve. Between two curves it is a clothoid. */
export function cubicShape(length: number, start: number, end: number): Shape {
  const shape = withLength(length, (run) => offsetShape(LINEAR, run, ((start + end) * run) / length));
  if ((start === 0) === (end === 0) || !Number.isFinite(shape.length)) return rampedShape(length, start, end, LINEAR);
  return start === 0 ? shape : backwards(shape);
}

/** The shape over as much of its tangent as makes it `length` long. */
function withLength(length: number, shapeOf: (run: number) => Shape): Shape {
  let run = length;
  for (let round = 0; round < ROUNDS.tangent; round++) run *= length / shapeOf(run).length;
  return shapeOf(run);
}

/** Offsets y(x) over `run` metres of tangent, with y'' rising along the ramp to `bend`: y = x³/6RL for a linear one. */
function offsetShape(ramp: Ramp, run: number, bend: number): Shape {
  const slopeAt = (x: number): number => bend * run * ramp.integral(x / run);
  const lengthTo = (x: number): number => integrate((t) => Math.hypot(1, slopeAt(t)), 0, x, 4);
  const xAt = (s: number): number => {
    let x = s;
    for (let round = 0; round < ROUNDS.newton; round++) x -= (lengthTo(x) - s) / Math.hypot(1, slopeAt(x));
    return x;
  };
  return {
    length: lengthTo(run),
    turnAt: (s) => Math.atan(slopeAt(xAt(s))),
    curvatureAt: (s) => {
      const x = xAt(s);
      return (bend * ramp.at(x / run)) / (1 + slopeAt(x) ** 2) ** 1.5;
    },
  };
}

/** The same offsets, taken over the length along the curve: the cubic spiral y = s³/6RL for a linear ramp. */
function offsetsByLength(ramp: Ramp, length: number, bend: number): Shape {
  const turnAt = (s: number): number => Math.asin(bend * length * ramp.integral(s / length));
  return { length, turnAt, curvatureAt: (s) => (bend * ramp.at(s / length)) / Math.cos(turnAt(s)) };
}

/** The mirror image that ends straight, and still turns to the same side. */
function backwards({ length, turnAt, curvatureAt }: Shape): Shape {
  const total = turnAt(length);
  return { length, turnAt: (s) => total - turnAt(length - s), curvatureAt: (s) => curvatureAt(length - s) };
}
