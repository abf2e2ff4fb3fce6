// Which way a route's edges can have been driven, judged by how they join. `directions.ts` asks the recording.
import type { Edge } from '../../model/edge.ts';
import { gapBetween, jointBetween } from './joints.ts';

/** One entry of a route, with the direction if the route gives it. */
export interface RouteStep {
  edge: Edge;
  forward?: boolean;
}

/** Whether each pass over the edge runs forward. Two passes are a reversal on an edge that is listed once. */
export const WAYS = [[true], [false], [true, false], [false, true]];

/** A set of ways, as a mask with one bit for each of `WAYS`. */
export type WaySet = number;
const EVERY_WAY: WaySet = 0b1111;
export const SINGLE_PASSES: WaySet = 0b0011;

// Costs are in metres of gap.
/** A reversal on an edge that is listed once is assumed only where it joins the route better by this much. */
const UNLISTED_REVERSAL_COST = 2;
/** These decide between directions that leave no gap. */
const JOINT_COSTS = { smooth: 0, reversal: 0.25, corner: 0.5 };
/** A way that costs up to this much more than the best is plausible. That allows for one more reversal. */
const PLAUSIBLE_EXCESS = 3;
/** For plausibility all longer gaps count alike, since missing track may wind in any direction. */
const LONGEST_TELLING_GAP = 10;

/** The ways that agree with the direction that the route gives, if it gives one. */
export function givenWays({ forward }: RouteStep): WaySet {
  return forward === undefined ? EVERY_WAY : EVERY_WAY & ~(forward ? 0b0010 : 0b0001);
}

export class Orientations {
  private readonly stepCount: number;
  /** Four costs before each step, by the direction of the pass before it and then its own. */
  private readonly joints: Float64Array;

  constructor(route: RouteStep[]) {
    this.stepCount = route.length;
    this.joints = new Float64Array(4 * route.length);
    for (let i = 4; i < this.joints.length; i++) {
      const from = { edge: route[(i >> 2) - 1].edge, forward: (i & 2) > 0 };
      const to = { edge: route[i >> 2].edge, forward: (i & 1) > 0 };
      const gap = gapBetween(from, to);
      const joint = jointBetween(from, to, gap);
      this.joints[i] = joint === 'gap' ? gap : JOINT_COSTS[joint];
    }
  }

  /** Per step, the index in `WAYS` of the allowed way that leaves the least gaps in all. */
  best(allowed: WaySet[]): number[] {
    const costs = this.costsUpTo(allowed, Infinity);
    const ways = new Array<number>(this.stepCount);
    for (let step = this.stepCount - 1; step >= 0; step--) {
      for (let way = 0, least = Infinity; way < 4; way++) {
        const onward = step + 1 < this.stepCount ? this.jointCost(step + 1, way, ways[step + 1]) : 0;
        if (costs[4 * step + way] + onward >= least) continue;
        least = costs[4 * step + way] + onward;
        ways[step] = way;
      }
    }
    return ways;
  }

  /** Per step, the ways that join about as well as the best. There are several on a ring or a loop, or between gaps. */
  plausible(): WaySet[] {
    const { stepCount } = this;
    const before = this.costsUpTo(new Array<WaySet>(stepCount).fill(EVERY_WAY), LONGEST_TELLING_GAP);
    const limit = Math.min(...before.subarray(-4)) + PLAUSIBLE_EXCESS;
    const after = new Float64Array(before.length);
    const sets = new Array<WaySet>(stepCount).fill(0);
    for (let i = before.length - 1; i >= 0; i--) {
      const step = i >> 2;
      const way = i & 3;
      if (step + 1 < stepCount) after[i] = Infinity;
      for (let next = 0; step + 1 < stepCount && next < 4; next++) {
        const joint = Math.min(this.jointCost(step + 1, way, next), LONGEST_TELLING_GAP);
        after[i] = Math.min(after[i], joint + wayCost(next) + after[4 * step + 4 + next]);
      }
      if (before[i] + after[i] <= limit) sets[step] |= 1 << way;
    }
    // A second pass at an end of the route joins nothing. Where the first is certain, it is followed as a set-back.
    for (const step of [0, stepCount - 1]) if (~sets[step] & SINGLE_PASSES) sets[step] &= SINGLE_PASSES;
    return sets;
  }

  /** Per step and way, the least cost of the route up to it. */
  private costsUpTo(allowed: WaySet[], longestGap: number): Float64Array {
    const costs = new Float64Array(4 * this.stepCount).fill(Infinity);
    for (let i = 0; i < costs.length; i++) {
      const step = i >> 2;
      const way = i & 3;
      if (!(allowed[step] & (1 << way))) continue;
      let least = step === 0 ? 0 : Infinity;
      for (let before = 0; step > 0 && before < 4; before++) {
        const joint = Math.min(this.jointCost(step, before, way), longestGap);
        least = Math.min(least, costs[4 * step - 4 + before] + joint);
      }
      costs[i] = least + wayCost(way);
    }
    return costs;
  }

  private jointCost(step: number, wayBefore: number, way: number): number {
    const leavesForward = WAYS[wayBefore][WAYS[wayBefore].length - 1];
    return this.joints[4 * step + (leavesForward ? 2 : 0) + (WAYS[way][0] ? 1 : 0)];
  }
}

function wayCost(way: number): number {
  return WAYS[way].length > 1 ? UNLISTED_REVERSAL_COST : 0;
}
