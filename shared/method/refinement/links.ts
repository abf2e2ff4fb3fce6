import { medianOf, spreadOf } from '../../base/robust.ts';
import type { Nodes } from './nodes.ts';

/** How the correction gets from each place of a chain to the next. Index 0 leads to the first place, and is all 0. */
export interface Links {
  length: number;
  /** m by which the correction changes, if the odometer is right. */
  change: Float64Array;
  /** m run along the x-axis, with its sign and without. */
  advance: Float64Array;
  travel: Float64Array;
  /** m² by which the change is less sure than a healthy odometer makes it. */
  doubt: Float64Array;
}

export interface Odometry extends Links {
  /** True metres per metre of the wheel, as the INS has it. This only starts the search. */
  scale: number;
  /** σ (m) of the usual difference between the wheel's step and the INS's. */
  stepNoise: number;
}

/** The doubt (m²) across a break in the chain: as good as no knowledge. */
export const BROKEN = 1e4;

const LEAST_STEP_NOISE = 0.02; // m

/** In σ of a step: a dispute has a step beyond the first, and lasts while its steps are beyond the second. */
const DISPUTE_SIGMAS = 4.5;
const LASTING_SIGMAS = 2;

/** Fewer steps do not tell the scale. */
const FEWEST_STEPS = 30;

/** Links the nodes by the odometer. */
export function linkNodes({ length, wheelStep, insStep, unseen }: Nodes): Odometry {
  const ratioAt = (k: number): number =>
    Math.min(Math.abs(wheelStep[k]), Math.abs(insStep[k])) > 1 ? insStep[k] / wheelStep[k] : NaN;
  const scale = medianOf(length, ratioAt, FEWEST_STEPS) || 1;
  const [advance, travel, change, doubt] = [0, 1, 2, 3].map(() => new Float64Array(length));
  for (let k = 0; k < length; k++) {
    advance[k] = scale * wheelStep[k];
    travel[k] = Math.abs(advance[k]);
    change[k] = advance[k] - insStep[k];
    doubt[k] = Math.min(unseen[k] * unseen[k], BROKEN);
  }
  const stepNoise = Math.max(spreadOf(length, (k) => change[k]) || 0, LEAST_STEP_NOISE);
  for (let k = 0; k < length; k++) if (doubt[k] === BROKEN) change[k] = advance[k] = travel[k] = 0;
  settleDisputes(change, doubt, stepNoise);
  return { length, change, advance, travel, doubt, scale, stepNoise };
}

/**
 * Where wheel and INS disagree, either may be at fault. The link takes the middle, with both within one σ.
 * A slide errs the same way in all its steps, so they share the square of their sum.
 */
function settleDisputes(change: Float64Array, doubt: Float64Array, stepNoise: number): void {
  for (let from = 0; from < change.length; from++) {
    let to = from;
    let total = 0;
    let largest = 0;
    for (; Math.abs(change[to]) > LASTING_SIGMAS * stepNoise; to++) {
      total += Math.abs(change[to]);
      largest = Math.max(largest, Math.abs(change[to]));
    }
    for (let k = from; k < to && largest > DISPUTE_SIGMAS * stepNoise; k++) {
      change[k] /= 2;
      doubt[k] = Math.min(doubt[k] + (Math.abs(change[k]) * total) / 2, BROKEN);
    }
    from = to;
  }
}

/** The shorter chain whose places are the nodes of these fixes, in order. */
export function linksBetween(links: Links, fixes: { node: number }[]): Links {
  const nodes = fixes.map(({ node }) => node);
  const summed = (values: Float64Array): Float64Array => {
    const sums = new Float64Array(nodes.length);
    for (let j = 1; j < nodes.length; j++) for (let k = nodes[j - 1] + 1; k <= nodes[j]; k++) sums[j] += values[k];
    return sums;
  };
  const { change, advance, travel, doubt } = links;
  return {
    length: nodes.length,
    change: summed(change),
    advance: summed(advance),
    travel: summed(travel),
    doubt: summed(doubt),
  };
}
