import { lengthOf } from '../../base/geometry/polyline.ts';
import { REVERSAL_COST } from './costs.ts';
import { type DirectedStep, gapBetween, isRing, jointBetween } from './joints.ts';
import { type RouteStep, SINGLE_PASSES, WAYS, type WaySet } from './orientation.ts';

/** A pass over an edge that the coach may have made. */
export interface Pass extends DirectedStep {
  /** An index into the route. */
  step: number;
  /** It is the way back from a reversal on an edge that is listed once. */
  isReturn: boolean;
  /** The step's ways that have this pass. */
  ways: WaySet;
  length: number;
  /** Of a further lap that the route does not list. Infinite unless the edge is a ring. */
  lapCost: number;
  /** Of entering this pass, and of starting the run on it. */
  cost: number;
  startCost: number;
}

/** The cheapest way from the start of one pass to the start of `pass`. */
export interface Path {
  pass: Pass;
  previous: Path | undefined;
  cost: number;
  /** m */
  length: number;
  reversals: number;
  /** Metres to the last reversal's far end, and the summed lengths of the edges on which it reverses. */
  tip: number;
  overlap: number;
}

// In the units of `costs.ts`. Each is outweighed by a few anchors that run against the route.
const JOINT_COSTS = { smooth: 0, reversal: 0, corner: 2, gap: 3 };
const CONTRADICTION_COST = 3;
/** Just enough that the laps which a route lists are used first. */
const UNLISTED_LAP_COST = 0.01;

/** All the ways of driving a route that are still open. */
export class PassGraph {
  readonly passesOfStep: Pass[][];
  /** Per origin, the paths found so far: a list for its own step, and one for each step after it. */
  private readonly knownPaths = new Map<Pass, Path[][]>();

  constructor(route: RouteStep[], candidates: WaySet[]) {
    this.passesOfStep = route.map((entry, step) => passesOf(entry, step, candidates[step]));
  }

  /** Undefined if there is none, or if the coach would have to drive more than `limit` metres. */
  pathBetween(from: Pass, to: Pass, limit: number): Path | undefined {
    if (to.step < from.step) return undefined;
    let paths = this.knownPaths.get(from);
    if (!paths) {
      const start = { pass: from, previous: undefined, cost: 0, length: 0, reversals: 0, tip: 0, overlap: 0 };
      this.knownPaths.set(from, (paths = [this.withReturns([start])]));
    }
    const isWithinLimit = ({ length, overlap }: Path): boolean => length - 2 * overlap - from.length <= limit;
    while (paths.length <= to.step - from.step && paths[paths.length - 1].some(isWithinLimit))
      paths.push(this.onward(paths[paths.length - 1], from.step + paths.length));
    return paths.at(to.step - from.step)?.find(({ pass }) => pass === to);
  }

  private onward(paths: Path[], step: number): Path[] {
    const leaving = paths.filter(({ pass }) => pass.isReturn || pass.ways & SINGLE_PASSES);
    const entering = this.passesOfStep[step].filter(({ isReturn }) => !isReturn);
    return this.withReturns(entering.map((pass) => leaving.map((path) => extended(path, pass)).reduce(cheaper)));
  }

  private withReturns(paths: Path[]): Path[] {
    const returns = paths.flatMap((path) =>
      this.passesOfStep[path.pass.step]
        .filter((pass) => pass.isReturn && !path.pass.isReturn && pass.forward !== path.pass.forward)
        .map((pass) => extended(path, pass)),
    );
    return [...paths, ...returns];
  }
}

function passesOf({ edge, forward: given }: RouteStep, step: number, candidates: WaySet): Pass[] {
  const lap = { edge, forward: true };
  const lapCost = isRing(edge) ? UNLISTED_LAP_COST + JOINT_COSTS[jointBetween(lap, lap)] : Infinity;
  // A reversal that the joints demand is no assumption.
  const returnCost = candidates & SINGLE_PASSES ? REVERSAL_COST : 0;
  const length = lengthOf(edge);
  return [false, true].flatMap((isReturn) =>
    [true, false].flatMap((forward) => {
      const having = WAYS.reduce((set, way, i) => (way[isReturn ? 1 : 0] === forward ? set | (1 << i) : set), 0);
      const cost = isReturn ? returnCost : given === !forward ? CONTRADICTION_COST : 0;
      // A way in that nobody recorded must not explain a wrong direction away.
      const startCost = isReturn ? REVERSAL_COST + (given === undefined ? 0 : CONTRADICTION_COST) : cost;
      const ways = having & candidates;
      return ways ? [{ edge, step, length, lapCost, forward, isReturn, ways, cost, startCost }] : [];
    }),
  );
}

function extended(previous: Path, pass: Pass): Path {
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

function cheaper(a: Path, b: Path): Path {
  const excess = a.cost - b.cost + REVERSAL_COST * (a.reversals - b.reversals) || a.length - b.length;
  return excess > 0 ? b : a;
}
