import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import type { Network, Place, Way } from './network.ts';
import { type Observation, SPACING, TOP_SPEED } from './observations.ts';

// Costs are negative log-likelihoods. Those of an observation are for one `SPACING` of track.

/** Leaving an observation unexplained: an outlier, or track that the map lacks. More than any steady drift costs. */
export const UNEXPLAINED = 3.2;

/** A position this close (m) to a track is evidence for that track. Further off, it only shows the track's shape. */
export const NEAR = 25;

/** Leaving or entering the network. In mid-track it costs so much that only kilometres along another track outweigh it. */
const GAP = { atDeadEnd: 5, atJoint: 40, midway: 60 };
const REVERSAL = { signChanged: 3, possible: 15, whileRolling: 40 };
const BRANCHING = 1;
/** Positions that leap along the track. Less than two reversals, which would explain a leap backwards too. */
const LEAP = 12;

/** A place as the explanation of an observation. */
export interface Match {
  place: Place;
  observation: Observation;
}

/** How the train got from one match to the next. */
export interface Move {
  cost: number;
  /** It turned back at the first match. */
  reverses: boolean;
  /** `stay` on one way, follow `links`, `branch` in the middle of an edge, or leave a `gap`. */
  kind: 'stay' | 'links' | 'branch' | 'gap';
  /** Metres along the track; NaN in a gap. */
  length: number;
}

/** Sharp enough to tell neighbouring tracks apart, then nearly flat: 100 m of drift is hardly rarer than 50 m. */
export function distanceCost(metres: number): number {
  return 0.5 * Math.log1p((Math.min(metres, 10) / 2) ** 2) + 0.25 * Math.log(Math.max(metres / 10, 1));
}

export function leavingCost({ place, observation }: Match): number {
  return gapCost(place, observation, place.way.length - place.along, place.way.next);
}

export function enteringCost({ place, observation }: Match): number {
  return gapCost(place, observation, place.along, place.way.previous);
}

function gapCost(place: Place, observation: Observation, toEnd: number, beyond: Way[]): number {
  if (place.distance > NEAR || toEnd > 2 * SPACING * observation.weight) return GAP.midway;
  return beyond.length === 0 ? GAP.atDeadEnd : GAP.atJoint;
}

/** The most metres of track that fit between two matches at no cost. */
export function longestFit(from: Match, to: Match): number {
  return 1.1 * (to.observation.reach - from.observation.reach) + offsetChange(from.place, to.place) + 5;
}

export function offsetChange(from: Place, to: Place): number {
  return Math.sqrt((to.east - from.east) ** 2 + (to.north - from.north) ** 2);
}

/** The cheapest move along the track, if any costs less than `budget`. */
export function cheapestMove(network: Network, from: Match, to: Match, budget: number): Move | undefined {
  const [start, end] = [from.observation, to.observation];
  // Drift changes slowly, so the right track keeps its offset from the positions even when that is large.
  const tolerance = Math.max(1.5, 0.12 * (end.reach - start.reach));
  const drift = 0.6 * end.weight * Math.log1p((offsetChange(from.place, to.place) / tolerance) ** 2);
  if (drift >= budget) return undefined;
  const fit = longestFit(from, to);
  const { way: target, along: arrival } = to.place;
  let best: Move | undefined;

  const consider = (kind: Move['kind'], reverses: boolean, length: number, fixed: number): void => {
    const misfit = length < 0 ? Math.min(-length / 3, LEAP) : Math.max(length - fit, 0) / 5;
    const cost = fixed + misfit + (length > TOP_SPEED * (end.seconds - start.seconds) && leaps(start, end) ? LEAP : 0);
    if (cost < (best?.cost ?? budget)) best = { cost, reverses, kind, length };
  };
  for (const reverses of [false, true]) {
    const fixed = drift + (reverses ? reversalCost(start, end) : 0);
    if (fixed >= (best?.cost ?? budget)) break;
    const way = reverses ? from.place.way.opposite : from.place.way;
    const along = reverses ? way.length - from.place.along : from.place.along;
    if (way === target) consider('stay', reverses, arrival - along, fixed);
    const onBothWays = way.length - along + arrival;
    const limit = fit + 5 * GAP.midway - onBothWays;
    const between = limit >= 0 ? network.pathsFrom(way, limit).get(target)?.distance : undefined;
    if (between !== undefined && between <= limit) consider('links', reverses, onBothWays + between, fixed);
    if (arrival <= fit && target.previous.length === 0) {
      for (const trunk of network.trunksOf(target)) {
        if (trunk.way !== way || trunk.along < along) continue;
        consider('branch', reverses, trunk.along - along + arrival, fixed + BRANCHING);
      }
    }
    if (way.length - along <= fit && way.next.length === 0) {
      for (const trunk of network.trunksOf(way.opposite)) {
        const beyondSwitch = arrival - (target.length - trunk.along);
        if (trunk.way !== target.opposite || beyondSwitch < 0) continue;
        consider('branch', reverses, way.length - along + beyondSwitch, fixed + BRANCHING);
      }
    }
  }
  return best;
}

function reversalCost(start: Observation, end: Observation): number {
  if (end.signChanges > start.signChanges) return REVERSAL.signChanged;
  return end.slowSteps > start.slowSteps ? REVERSAL.possible : REVERSAL.whileRolling;
}

function leaps(start: Observation, end: Observation): boolean {
  const metres = distanceBetween(start.longitude, start.latitude, end.longitude, end.latitude);
  return metres > TOP_SPEED * (end.seconds - start.seconds) + NEAR;
}
