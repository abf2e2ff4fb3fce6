// In which directions a route's edges can have been driven, judged only by how they join.
import type { Edge } from '../../model/edge.ts';
import { JOINT_METRES, LONGEST_COUNTED_GAP, PLAUSIBLE_EXCESS, UNLISTED_REVERSAL_METRES } from './constants.ts';
import { gapBetween, jointBetween } from './joints.ts';

/** One entry of a route, with the direction if the route gives it. */
export interface RouteStep {
  edge: Edge;
  forward?: boolean;
}

/**
 * The four patterns in which a step can be driven. Each says of every pass over the edge whether it runs forward.
 * Two passes are a reversal on an edge that is listed once. A pattern is named by its index here.
 */
export const PATTERNS = [[true], [false], [true, false], [false, true]];
const PATTERN_COUNT = 4;

/** A mask with one bit for each pattern. */
export type PatternSet = number;
export const onlyPattern = (pattern: number): PatternSet => 1 << pattern;
const ONCE_FORWARD: PatternSet = 0b0001;
const ONCE_IN_REVERSE: PatternSet = 0b0010;
const EVERY_PATTERN: PatternSet = 0b1111;
export const SINGLE_PASSES: PatternSet = ONCE_FORWARD | ONCE_IN_REVERSE;

/** The patterns that agree with the direction that the route gives, if it gives one. */
export function givenPatterns({ forward }: RouteStep): PatternSet {
  if (forward === undefined) return EVERY_PATTERN;
  return EVERY_PATTERN & ~(forward ? ONCE_IN_REVERSE : ONCE_FORWARD);
}

/** The index into a table that has one entry for each step and pattern. */
const cell = (step: number, pattern: number): number => PATTERN_COUNT * step + pattern;

/** The index into a table that has one entry for each step, direction of the pass before it, and its own direction. */
const jointCell = (step: number, leavesForward: boolean, entersForward: boolean): number =>
  4 * step + (leavesForward ? 2 : 0) + (entersForward ? 1 : 0);

const DIRECTIONS = [false, true];

/** Chooses patterns by dynamic programming. All costs are in metres of gap. */
export class Orientations {
  private readonly stepCount: number;
  /** The cost of the joint before each step, by `jointCell`. */
  private readonly joints: Float64Array;

  constructor(route: RouteStep[]) {
    this.stepCount = route.length;
    this.joints = new Float64Array(jointCell(route.length, false, false));
    for (let step = 1; step < route.length; step++) {
      for (const leavesForward of DIRECTIONS) {
        for (const entersForward of DIRECTIONS) {
          const from = { edge: route[step - 1].edge, forward: leavesForward };
          const to = { edge: route[step].edge, forward: entersForward };
          const gap = gapBetween(from, to);
          const joint = jointBetween(from, to, gap);
          this.joints[jointCell(step, leavesForward, entersForward)] = joint === 'gap' ? gap : JOINT_METRES[joint];
        }
      }
    }
  }

  /** For each step one of its allowed patterns, so that the whole route costs least. */
  best(allowed: PatternSet[]): number[] {
    const costs = this.costsUpTo(allowed, Infinity);
    const patterns = new Array<number>(this.stepCount);
    for (let step = this.stepCount - 1; step >= 0; step--) {
      for (let pattern = 0, least = Infinity; pattern < PATTERN_COUNT; pattern++) {
        const onward = step + 1 < this.stepCount ? this.jointCost(step + 1, pattern, patterns[step + 1]) : 0;
        const cost = costs[cell(step, pattern)] + onward;
        if (cost >= least) continue;
        least = cost;
        patterns[step] = pattern;
      }
    }
    return patterns;
  }

  /** Per step, the patterns that join about as well as the best. On a ring or between gaps there are several. */
  plausible(): PatternSet[] {
    const { stepCount } = this;
    const upTo = this.costsUpTo(new Array<PatternSet>(stepCount).fill(EVERY_PATTERN), LONGEST_COUNTED_GAP);
    const after = this.costsAfter(LONGEST_COUNTED_GAP);
    const limit = Math.min(...upTo.subarray(-PATTERN_COUNT)) + PLAUSIBLE_EXCESS;
    const sets = new Array<PatternSet>(stepCount).fill(0);
    for (let step = 0; step < stepCount; step++) {
      for (let pattern = 0; pattern < PATTERN_COUNT; pattern++)
        if (upTo[cell(step, pattern)] + after[cell(step, pattern)] <= limit) sets[step] |= onlyPattern(pattern);
    }
    // At an end of the route no joint speaks against a second pass. If the first pass is certain, the second is left
    // out, and matching follows it as a set-back.
    for (const step of [0, stepCount - 1]) {
      const fitsBothDirections = (sets[step] & SINGLE_PASSES) === SINGLE_PASSES;
      if (!fitsBothDirections) sets[step] &= SINGLE_PASSES;
    }
    return sets;
  }

  /** By `cell`, the least cost of the route up to and including that step. */
  private costsUpTo(allowed: PatternSet[], longestGap: number): Float64Array {
    const costs = new Float64Array(PATTERN_COUNT * this.stepCount).fill(Infinity);
    for (let step = 0; step < this.stepCount; step++) {
      for (let pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        if (!(allowed[step] & onlyPattern(pattern))) continue;
        let least = step === 0 ? 0 : Infinity;
        for (let before = 0; step > 0 && before < PATTERN_COUNT; before++) {
          const joint = Math.min(this.jointCost(step, before, pattern), longestGap);
          least = Math.min(least, costs[cell(step - 1, before)] + joint);
        }
        costs[cell(step, pattern)] = least + patternCost(pattern);
      }
    }
    return costs;
  }

  /** By `cell`, the least cost of the route after that step. */
  private costsAfter(longestGap: number): Float64Array {
    const costs = new Float64Array(PATTERN_COUNT * this.stepCount);
    for (let step = this.stepCount - 2; step >= 0; step--) {
      for (let pattern = 0; pattern < PATTERN_COUNT; pattern++) {
        let least = Infinity;
        for (let next = 0; next < PATTERN_COUNT; next++) {
          const joint = Math.min(this.jointCost(step + 1, pattern, next), longestGap);
          least = Math.min(least, joint + patternCost(next) + costs[cell(step + 1, next)]);
        }
        costs[cell(step, pattern)] = least;
      }
    }
    return costs;
  }

  private jointCost(step: number, patternBefore: number, pattern: number): number {
    const passesBefore = PATTERNS[patternBefore];
    return this.joints[jointCell(step, passesBefore[passesBefore.length - 1], PATTERNS[pattern][0])];
  }
}

function patternCost(pattern: number): number {
  return PATTERNS[pattern].length > 1 ? UNLISTED_REVERSAL_METRES : 0;
}
