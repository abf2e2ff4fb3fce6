import { distanceBetween } from '../geometry/ellipsoid.ts';
import type { Edge } from '../map/edge.ts';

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
export function gapBetween(from: DirectedStep, to: DirectedStep): number {
  const exit = from.forward ? from.edge.longitude.length - 1 : 0;
  const entry = to.forward ? 0 : to.edge.longitude.length - 1;
  return distanceBetween(
    from.edge.longitude[exit],
    from.edge.latitude[exit],
    to.edge.longitude[entry],
    to.edge.latitude[entry],
  );
}

/**
 * Turns each edge the way that leaves the least gaps in all. Where both ways join equally well
 * (a single edge, a ring, a balloon loop), `preferForward` decides.
 */
export function orientRoute(route: RouteStep[], preferForward: boolean): DirectedStep[] {
  interface Choice {
    steps: DirectedStep[];
    cost: number;
    previous?: Choice;
  }
  let choices: Choice[] = [];
  for (const { edge, forward } of route) {
    const earlier = choices;
    choices = WAYS.filter((way) => forward === undefined || way[0] === forward || way[1] === forward).map((way) => {
      const steps = way.map((pass) => ({ edge, forward: pass }));
      const ownCost = (way.length > 1 ? REVERSAL_COST : 0) + (way[0] === preferForward ? 0 : TIE_BREAK);
      let best: Choice = { steps, cost: earlier.length > 0 ? Infinity : ownCost };
      for (const previous of earlier) {
        const cost = previous.cost + gapBetween(previous.steps[previous.steps.length - 1], steps[0]) + ownCost;
        if (cost < best.cost) best = { steps, cost, previous };
      }
      return best;
    });
  }
  const backwards: DirectedStep[][] = [];
  let choice: Choice | undefined = choices.reduce((best, other) => (other.cost < best.cost ? other : best));
  for (; choice; choice = choice.previous) backwards.push(choice.steps);
  return backwards.reverse().flat();
}
