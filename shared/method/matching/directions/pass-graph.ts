import { lengthOf } from '../../../base/geometry/polyline.ts';
import { CONTRADICTION_COST, JOINT_COSTS, REVERSAL_COST, UNLISTED_LAP_COST } from '../constants.ts';
import { type DirectedStep, gapBetween, isRing, jointBetween } from '../joints.ts';
import { onlyPattern, PATTERNS, type PatternSet, type RouteStep, SINGLE_PASSES } from '../orientation.ts';

/** A pass over an edge that the coach may have made. */
export interface PossiblePass extends DirectedStep {
  /** An index into the route. */
  step: number;
  /** It is the way back from a reversal on an edge that is listed once. */
  isReturn: boolean;
  /** The step's patterns that have this pass. */
  patterns: PatternSet;
  length: number;
  /** Of a further lap that the route does not list. Infinite unless the edge is a ring. */
  lapCost: number;
  /** Of entering this pass, and of starting the run on it. */
  cost: number;
  startCost: number;
}

/** The cheapest path from the start of one pass to the start of `pass`. */
export interface PassPath {
  pass: PossiblePass;
  previous: PassPath | undefined;
  cost: number;
  /** m */
  length: number;
  reversals: number;
  /** Metres to the far end of its last reversal. */
  tip: number;
  /** The summed lengths (m) of the edges on which it reverses. */
  overlap: number;
}

/** The possible passes of a route, and the paths from one to another. */
export class PassGraph {
  readonly passesOfStep: PossiblePass[][];
  /** Per origin, the paths found so far: a list for its own step, and one for each step after it. */
  private readonly knownPaths = new Map<PossiblePass, PassPath[][]>();

  constructor(route: RouteStep[], candidates: PatternSet[]) {
    this.passesOfStep = route.map((entry, step) => passesOf(entry, step, candidates[step]));
  }

  /** Undefined if there is none, or if the coach would have to drive more than `limit` metres. */
  pathBetween(from: PossiblePass, to: PossiblePass, limit: number): PassPath | undefined {
    if (to.step < from.step) return undefined;
    let paths = this.knownPaths.get(from);
    if (!paths) {
      const start = { pass: from, previous: undefined, cost: 0, length: 0, reversals: 0, tip: 0, overlap: 0 };
      paths = [this.withReturns([start])];
      this.knownPaths.set(from, paths);
    }
    const isWithinLimit = ({ length, overlap }: PassPath): boolean => length - 2 * overlap - from.length <= limit;
    while (paths.length <= to.step - from.step && paths[paths.length - 1].some(isWithinLimit))
      paths.push(this.onward(paths[paths.length - 1], from.step + paths.length));
    return paths.at(to.step - from.step)?.find(({ pass }) => pass === to);
  }

  /** The cheapest paths to each pass of a step, from those to the step before. */
  private onward(paths: PassPath[], step: number): PassPath[] {
    const leaving = paths.filter(({ pass }) => pass.isReturn || pass.patterns & SINGLE_PASSES);
    const entering = this.passesOfStep[step].filter(({ isReturn }) => !isReturn);
    return this.withReturns(entering.map((pass) => leaving.map((path) => extended(path, pass)).reduce(cheaper)));
  }

  private withReturns(paths: PassPath[]): PassPath[] {
    const returns = paths.flatMap((path) =>
      this.passesOfStep[path.pass.step]
        .filter((pass) => pass.isReturn && !path.pass.isReturn && pass.forward !== path.pass.forward)
        .map((pass) => extended(path, pass)),
    );
    return [...paths, ...returns];
  }
}

function passesOf({ edge, forward: given }: RouteStep, step: number, candidates: PatternSet): PossiblePass[] {
  const lap = { edge, forward: true };
  const lapCost = isRing(edge) ? UNLISTED_LAP_COST + JOINT_COSTS[jointBetween(lap, lap)] : Infinity;
  // If the joints leave no single pass, the reversal is certain and costs nothing.
  const returnCost = candidates & SINGLE_PASSES ? REVERSAL_COST : 0;
  // Starting on a return must not be a cheap excuse for driving against the direction that the route gives.
  const returnStartCost = REVERSAL_COST + (given === undefined ? 0 : CONTRADICTION_COST);
  const length = lengthOf(edge);
  return [false, true].flatMap((isReturn) =>
    [true, false].flatMap((forward) => {
      const patterns = candidates & patternsWith(forward, isReturn);
      if (patterns === 0) return [];
      const firstPassCost = given === !forward ? CONTRADICTION_COST : 0;
      const [cost, startCost] = isReturn ? [returnCost, returnStartCost] : [firstPassCost, firstPassCost];
      return [{ edge, step, length, lapCost, forward, isReturn, patterns, cost, startCost }];
    }),
  );
}

/** The patterns whose first pass, or whose return, has this direction. */
function patternsWith(forward: boolean, isReturn: boolean): PatternSet {
  let patterns = 0;
  PATTERNS.forEach((passes, pattern) => {
    if (passes[isReturn ? 1 : 0] === forward) patterns |= onlyPattern(pattern);
  });
  return patterns;
}

function extended(previous: PassPath, pass: PossiblePass): PassPath {
  const gap = gapBetween(previous.pass, pass);
  const joint = jointBetween(previous.pass, pass, gap);
  const reverses = joint === 'reversal';
  const length = previous.length + previous.pass.length + gap;
  return {
    pass,
    previous,
    cost: previous.cost + pass.cost + JOINT_COSTS[joint],
    length,
    reversals: previous.reversals + (reverses ? 1 : 0),
    tip: reverses ? length : previous.tip,
    overlap: previous.overlap + (reverses && previous.pass.edge === pass.edge ? pass.length : 0),
  };
}

/** Of two that cost the same, the shorter. */
function cheaper(a: PassPath, b: PassPath): PassPath {
  const excess = a.cost - b.cost + REVERSAL_COST * (a.reversals - b.reversals);
  if (excess === 0) return a.length > b.length ? b : a;
  return excess > 0 ? b : a;
}
