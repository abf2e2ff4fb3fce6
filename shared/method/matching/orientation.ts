import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import type { Edge } from '../../model/edge.ts';

/** One entry of a route, with the direction if the route gives it. */
export interface RouteStep {
  edge: Edge;
  forward?: boolean;
}

export type DirectedStep = Required<RouteStep>;

/** Whether each pass over the edge runs forward. Two passes are a reversal on an edge that is listed once. */
const WAYS = [[true], [false], [true, false], [false, true]];

/** In metres of gap: a reversal is assumed only where it joins the route better by this much. */
const REVERSAL_COST = 2;

/** In metres of gap. Decides only between directions that join equally well. */
const TIE_BREAK = 1e-3;

/** Metres from where a train leaves one edge to where it enters the next. */
export function gapBetween(from: Edge, leavesForward: boolean, to: Edge, entersForward: boolean): number {
  const exit = leavesForward ? from.longitude.length - 1 : 0;
  const entry = entersForward ? 0 : to.longitude.length - 1;
  return distanceBetween(from.longitude[exit], from.latitude[exit], to.longitude[entry], to.latitude[entry]);
}

/**
 * Turns each edge the way that leaves the least gaps in all. Where the other way joins equally well (a single edge,
 * a ring, a balloon loop), there are two results, and the recording must decide.
 */
export function orientRoute(route: RouteStep[]): DirectedStep[][] {
  const gaps = gapsOf(route);
  const [first, second] = [true, false].map((preferForward) => cheapestWays(route, gaps, preferForward));
  return (first.every((way, i) => way === second[i]) ? [first] : [first, second]).map((ways) => {
    const steps: DirectedStep[] = [];
    route.forEach(({ edge }, i) => WAYS[ways[i]].forEach((forward) => steps.push({ edge, forward })));
    return steps;
  });
}

/** Four gaps before each step, by the direction of the pass before it and then its own. */
function gapsOf(route: RouteStep[]): Float64Array {
  const gaps = new Float64Array(4 * route.length);
  for (let i = 4; i < gaps.length; i++)
    gaps[i] = gapBetween(route[(i >> 2) - 1].edge, (i & 2) > 0, route[i >> 2].edge, (i & 1) > 0);
  return gaps;
}

/** Per step and way: the least cost of the route up to it, and the way before it that gives this. */
function fillCosts(
  route: RouteStep[],
  gaps: Float64Array,
  preferForward: boolean,
  costs: Float64Array,
  wayBefore: Uint8Array,
): void {
  for (let i = 0; i < costs.length; i++) {
    const way = WAYS[i & 3];
    const step = i >> 2;
    if (way.length === 1 && route[step].forward === !way[0]) continue;
    let best = step === 0 ? 0 : Infinity;
    for (let before = 0; step > 0 && before < 4; before++) {
      const leavesForward = WAYS[before][WAYS[before].length - 1];
      const cost = costs[4 * step - 4 + before] + gaps[4 * step + (leavesForward ? 2 : 0) + (way[0] ? 1 : 0)];
      if (cost >= best) continue;
      best = cost;
      wayBefore[i] = before;
    }
    costs[i] = best + (way.length > 1 ? REVERSAL_COST : 0) + (way[0] === preferForward ? 0 : TIE_BREAK);
  }
}

/** Per step, an index into `WAYS`. */
function cheapestWays(route: RouteStep[], gaps: Float64Array, preferForward: boolean): Uint8Array {
  const costs = new Float64Array(4 * route.length).fill(Infinity);
  const wayBefore = new Uint8Array(costs.length);
  fillCosts(route, gaps, preferForward, costs, wayBefore);
  const ways = new Uint8Array(route.length);
  const last = costs.subarray(-4);
  ways[route.length - 1] = last.indexOf(Math.min(...last));
  for (let step = route.length - 1; step > 0; step--) ways[step - 1] = wayBefore[4 * step + ways[step]];
  return ways;
}
