import {
  cheapestMove,
  distanceCost,
  enteringCost,
  leavingCost,
  type Match,
  type Move,
  NEAR,
  UNEXPLAINED,
} from './costs.ts';
import type { Network } from './network.ts';
import type { Observation } from './observations.ts';

/** Metres within which track is sought: narrow while the positions lie on the track, wide once they have left it. */
const RADIUS = { narrow: 40, wide: 300 };
const MOST_PLACES = 64;
/** How many hypotheses outlive an observation that they do not explain. */
const MOST_WAITING = 8;
/** Waiting hypotheses within this distance (m) on one way count as one. */
const SAME_STRETCH = 100;
/** Entering the map in mid-run has a cost. Without it, a line that merely crosses the positions would be listed. */
const LATE_START = 10;

const GAP: Move = { cost: 0, reverses: false, kind: 'gap', length: NaN };

/** A match, and the best history that leads to it. */
export interface Step extends Match {
  move: Move;
  previous: Step | undefined;
  /** Relative to explaining nothing, so that a hypothesis can wait without its cost changing. */
  cost: number;
}

/** The most likely matches of a hidden Markov model, in order. Observations that no track explains have none. */
export function mostLikelySteps(network: Network, observations: Observation[]): Step[] {
  let hypotheses: Step[] = []; // cheapest first
  let exit: { step: Step; cost: number } | undefined; // the cheapest way to have left the network so far

  for (const observation of observations) {
    const leader = hypotheses.at(0);
    const onTrack = leader?.observation.index === observation.index - 1 && leader.place.distance < NEAR / 2;
    const radius = onTrack ? RADIUS.narrow : RADIUS.wide;
    const places = network.placesNear(observation.longitude, observation.latitude, radius).slice(0, MOST_PLACES);
    if (places.length === 0) continue;

    const steps = places.map((place) => {
      const cost = observation.index < 3 ? 0 : LATE_START;
      const step: Step = { place, observation, move: GAP, previous: undefined, cost };
      const afterGap = exit ? exit.cost + enteringCost(step) : Infinity;
      if (afterGap < step.cost) [step.cost, step.previous] = [afterGap, exit?.step];
      for (const previous of hypotheses) {
        if (previous.cost >= step.cost) break;
        const move = cheapestMove(network, previous, step, step.cost - previous.cost);
        if (move) [step.cost, step.previous, step.move] = [previous.cost + move.cost, previous, move];
      }
      step.cost += observation.weight * (distanceCost(place.distance) - UNEXPLAINED);
      return step;
    });
    for (const step of steps) {
      const cost = step.cost + leavingCost(step);
      if (cost < (exit?.cost ?? Infinity)) exit = { step, cost };
    }
    hypotheses = [...steps, ...bestDistinct(hypotheses)].sort((a, b) => a.cost - b.cost);
  }

  const steps: Step[] = [];
  const best = hypotheses.at(0);
  for (let step = best && best.cost < 0 ? best : undefined; step; step = step.previous) steps.push(step);
  return steps.reverse();
}

function bestDistinct(hypotheses: Step[]): Step[] {
  const kept: Step[] = [];
  for (const step of hypotheses) {
    const { way, along } = step.place;
    if (kept.some(({ place }) => place.way === way && Math.abs(place.along - along) < SAME_STRETCH)) continue;
    if (kept.push(step) === MOST_WAITING) break;
  }
  return kept;
}
