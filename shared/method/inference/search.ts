import { choosePredecessor, historyOf, type Hypothesis } from '../matching/viterbi.ts';
import { MOST_PLACES, RADIUS, UNEXPLAINED_COST, WAITING } from './constants.ts';
import {
  cheapestMove,
  enteringCost,
  leavingCost,
  type NetworkMove,
  placeCost,
  type Sighting,
  startCost,
} from './costs.ts';
import type { Network, PlaceOnWay } from './network.ts';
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

/** A hidden Markov model of where the train is, advanced one observation at a time. */
export class PathSearch {
  private readonly network: Network;
  /** Cheapest first. */
  private hypotheses: PathStep[] = [];
  private exit: NetworkExit | undefined;

  constructor(network: Network) {
    this.network = network;
  }

  /** The last step of the most likely history so far. */
  get best(): PathStep | undefined {
    return this.hypotheses.at(0);
  }

  /** m within which track is sought for an observation. */
  radiusFor(observation: Observation): number {
    return isOnTrackBefore(this.best, observation) ? RADIUS.narrow : RADIUS.wide;
  }

  /** The steps that could explain an observation, nearest first. They count only once they are kept. */
  stepsFor(observation: Observation, radius: number, startCostAt: (place: PlaceOnWay) => number): PathStep[] {
    const { network, exit } = this;
    const places = network.placesNear(observation.longitude, observation.latitude, radius).slice(0, MOST_PLACES);
    // A step starts a history, or follows a gap, or follows an earlier step along the track.
    return places.map((place) => {
      const step: PathStep = { place, observation, move: ACROSS_GAP, previous: undefined, cost: startCostAt(place) };
      const afterGap = exit ? exit.cost + enteringCost(step) : Infinity;
      if (afterGap < step.cost) [step.cost, step.previous] = [afterGap, exit?.step];
      choosePredecessor(step, this.hypotheses, this.cheaperMove);
      step.cost += observation.weight * (placeCost(place) - UNEXPLAINED_COST);
      return step;
    });
  }

  keep(steps: PathStep[]): void {
    if (steps.length === 0) return;
    for (const step of steps) {
      const cost = step.cost + leavingCost(step);
      if (cost < (this.exit?.cost ?? Infinity)) this.exit = { step, cost };
    }
    this.hypotheses = [...steps, ...worthWaiting(this.hypotheses)].sort((a, b) => a.cost - b.cost);
  }

  private readonly cheaperMove = (from: PathStep, to: PathStep): number | undefined => {
    const move = cheapestMove(this.network, from, to, to.cost - from.cost);
    if (move) to.move = move;
    return move?.cost;
  };
}

/** The most likely path. Observations that no track explains have no step in it. */
export function mostLikelySteps(network: Network, observations: Observation[]): PathStep[] {
  const search = new PathSearch(network);
  for (const observation of observations)
    search.keep(search.stepsFor(observation, search.radiusFor(observation), () => startCost(observation)));
  // Explaining nothing costs 0.
  const { best } = search;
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
