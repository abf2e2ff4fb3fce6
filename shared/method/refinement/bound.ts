import type { ErrorModel } from './error-model.ts';
import type { Fix } from './fixes.ts';
import type { Links, Odometry } from './links.ts';
import { type Measurements, smooth, type Solution } from './smoother.ts';

/** Per node, m. */
export interface BoundedSolution {
  correction: Float64Array;
  bound: Float64Array;
  /** The correction if the INS, and not the odometer, carries the position from fix to fix. */
  byIns: Float64Array;
}

const BOUND_SIGMAS = 4;

/** The bound also covers what either half of the fixes says alone, with so many of that half's σ. */
const HALF_SIGMAS = 2;

/**
 * σ (m) of what neighbouring fixes share, so that no comparison between them shows it.
 * It is larger where the map is only an earlier drive's, or a coarse one, and so has errors that last.
 */
const COMMON_SIGMA = { exact: 0.25, inexact: 0.6 };

/** The INS may drift, so its variance is taken as this many times what its steps suggest. */
const INS_DISTRUST = 2;

/** From a difference of so many σ, the INS has no say at all. */
const INS_DISAGREES = 4;

/** The correction at every node. */
export function solve(links: Links, { fixes, drift }: ErrorModel): Solution {
  return smooth(links, drift, measuredAtNodes(links.length, fixes));
}

function measuredAtNodes(length: number, fixes: Fix[]): Measurements {
  const value = new Float64Array(length);
  const variance = new Float64Array(length).fill(Infinity);
  for (const fix of fixes) {
    // A balise may share its node with a fix of the track's shape.
    const gain = 1 / (1 + fix.variance / variance[fix.node]);
    value[fix.node] += gain * (fix.correction - value[fix.node]);
    variance[fix.node] = gain * fix.variance;
  }
  return { value, variance };
}

export function solveWithBound(odometry: Odometry, model: ErrorModel, isMapExact: boolean): BoundedSolution {
  const solution = solve(odometry, model);
  const none = new Float64Array(odometry.length);
  const doubt = odometry.doubt.slice();
  for (let k = 0; k < doubt.length; k++) doubt[k] += odometry.stepNoise ** 2;
  const byIns = solve({ ...odometry, change: none, advance: none, doubt }, { ...model, drift: none });
  const bound = boundOf(solution, odometry, model, isMapExact ? COMMON_SIGMA.exact : COMMON_SIGMA.inexact);
  return { correction: sharpened(solution, byIns), bound, byIns: byIns.correction };
}

/** Solves again with every other fix left out, so that no bound rests on a single fix being right. */
function boundOf(
  { correction, variance }: Solution,
  links: Links,
  { fixes, drift }: ErrorModel,
  common: number,
): Float64Array {
  const bound = new Float64Array(variance.length);
  for (let k = 0; k < bound.length; k++) bound[k] = BOUND_SIGMAS * Math.sqrt(variance[k] + common * common);
  for (const parity of [0, 1]) {
    const half = solve(links, { drift, fixes: fixes.filter((_, j) => j % 2 === parity) });
    for (let k = 0; k < bound.length; k++) {
      const apart = Math.abs(half.correction[k] - correction[k]);
      bound[k] = Math.max(bound[k], apart + HALF_SIGMAS * Math.sqrt(half.variance[k]));
    }
  }
  return bound;
}

/** Between fixes the INS is a second opinion. Where it agrees, it moves the estimate by at most one σ. */
function sharpened({ correction, variance }: Solution, byIns: Solution): Float64Array {
  const moved = correction.slice();
  for (let k = 0; k < moved.length; k++) {
    const gap = byIns.correction[k] - correction[k];
    const total = variance[k] + INS_DISTRUST * byIns.variance[k];
    const agreement = Math.max(0, 1 - (gap * gap) / (INS_DISAGREES * INS_DISAGREES * total));
    const sigma = Math.sqrt(variance[k]);
    moved[k] += Math.min(Math.max((agreement * gap * variance[k]) / total, -sigma), sigma);
  }
  return moved;
}
