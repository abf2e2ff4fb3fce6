import { choosePredecessor, historyOf, type Hypothesis } from '../matching/viterbi.ts';
import { LATE_START, MOST_PLACES, RADIUS, UNEXPLAINED_COST, WAITING } from './constants.ts';
import {
  cheapestMove,
  directionCost,
  enteringCost,
  leavingCost,
  type NetworkMove,
  observationCost,
  type Sighting,
} from './costs.ts';
import type { Network } from './network.ts';
import type { Observation } from './observations.ts';

/** A sighting, with the best history that leads to it. `move` leads to it from the previous one. */
export interface PathStep extends Sighting, Hypothesis<PathStep> {
  move: NetworkMove;
}

/** The cheapest step at which a history can have left the network so far. Its cost includes the leaving. */
interface NetworkExit {
  step: PathStep;
  cost: number;
}

const ACROSS_GAP: NetworkMove = { cost: 0, reverses: false, kind: 'gap', length: NaN };

/** The most likely path of a hidden Markov model. Observations that no track explains have no step in it. */
export function mostLikelySteps(network: Network, observations: Observation[]): PathStep[] {
  let hypotheses: PathStep[] = []; // cheapest first
  let exit: NetworkExit | undefined;
  const cheaperMove = (from: PathStep, to: PathStep): number | undefined => {
    const move = cheapestMove(network, from, to, to.cost - from.cost);
    if (move) to.move = move;
    return move?.cost;
  };

  for (const observation of observations) {
    const radius = isOnTrackBefore(hypotheses.at(0), observation) ? RADIUS.narrow : RADIUS.wide;
    const places = network.placesNear(observation.longitude, observation.latitude, radius).slice(0, MOST_PLACES);
    if (places.length === 0) continue;

    // A step starts a history, or follows a gap, or follows an earlier step along the track.
    const startCost = observation.index < LATE_START.observations ? 0 : LATE_START.cost;
    const steps = places.map((place) => {
      const step: PathStep = { place, observation, move: ACROSS_GAP, previous: undefined, cost: startCost };
      const afterGap = exit ? exit.cost + enteringCost(step) : Infinity;
      if (afterGap < step.cost) [step.cost, step.previous] = [afterGap, exit?.step];
      choosePredecessor(step, hypotheses, cheaperMove);
      step.cost += observation.weight * (observationCost(place.distance) + directionCost(place.way) - UNEXPLAINED_COST);
      return step;
    });
    for (const step of steps) {
      const cost = step.cost + leavingCost(step);
      if (cost < (exit?.cost ?? Infinity)) exit = { step, cost };
    }
    hypotheses = [...steps, ...worthWaiting(hypotheses)].sort((a, b) => a.cost - b.cost);
  }

  // Explaining nothing costs 0.
  const best = hypotheses.at(0);
  return best && best.cost < 0 ? historyOf(best) : [];
}

function isOnTrackBefore(best: PathStep | undefined, { index }: Observation): boolean {
  return best?.observation.index === index - 1 && best.place.distance < RADIUS.narrowWithin;
}

/** The cheapest hypotheses that lie apart from each other. They stay, in case the newest observation is an outlier. */
function worthWaiting(hypotheses: PathStep[]): PathStep[] {
  const kept: PathStep[] = [];
  for (const step of hypotheses) {
    const { way, along } = step.place;
    if (kept.some(({ place }) => place.way === way && Math.abs(place.along - along) < WAITING.sameWithin)) continue;
    kept.push(step);
    if (kept.length === WAITING.most) break;
  }
  return kept;
}
