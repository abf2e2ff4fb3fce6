// The costs of the hidden Markov model. They are negative log-likelihoods.
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import {
  BRANCHING_COST,
  DISTANCE,
  DRIFT,
  FREE_LENGTH,
  GAP_COST,
  GAP_END_SPACINGS,
  LATE_START,
  LEAP_COST,
  METRES_PER_COST,
  NEAR,
  REVERSAL_COST_BY_SPEED,
  SPACING,
  TOP_SPEED,
  WRONG_WAY_COST,
} from './constants.ts';
import type { Network, PlaceOnWay, Way } from './network.ts';
import type { Observation } from './observations.ts';

/** A state of the model: the train was at this place when this was observed. */
export interface Sighting {
  place: PlaceOnWay;
  observation: Observation;
}

/** How the train got from one sighting to the next. */
export interface NetworkMove {
  cost: number;
  /** It turned back at the first sighting. */
  reverses: boolean;
  /** `stay` on one way, follow `links`, `branch` in the middle of an edge, or leave a `gap`. */
  kind: 'stay' | 'links' | 'branch' | 'gap';
  /** Metres along the track; NaN in a gap. */
  length: number;
}

/** By the distance from the track. It tells neighbouring tracks apart, but 100 m of drift is hardly rarer than 50 m. */
export function observationCost(metres: number): number {
  const { scale, knee, weightBeyond } = DISTANCE;
  return 0.5 * Math.log1p((Math.min(metres, knee) / scale) ** 2) + weightBeyond * Math.log(Math.max(metres / knee, 1));
}

/** Trains do run against the usual direction, as during works, and a mapper may have drawn the way backwards. */
function directionCost({ edge: { traffic }, forward }: Way): number {
  if (!traffic || forward === (traffic.direction === 'forward')) return 0;
  return traffic.oneWay ? WRONG_WAY_COST.oneWay : WRONG_WAY_COST.asARule;
}

export const placeCost = ({ distance, way }: PlaceOnWay): number => observationCost(distance) + directionCost(way);

/** For a history that starts at this observation. */
export function startCost({ index }: Observation): number {
  return index < LATE_START.observations ? 0 : LATE_START.cost;
}

export function leavingCost({ place, observation }: Sighting): number {
  return gapCost(place, observation, place.way.length - place.along, place.way.next);
}

export function enteringCost({ place, observation }: Sighting): number {
  return gapCost(place, observation, place.along, place.way.previous);
}

function gapCost(place: PlaceOnWay, observation: Observation, toEnd: number, beyond: Way[]): number {
  if (place.distance > NEAR || toEnd > GAP_END_SPACINGS * SPACING * observation.weight) return GAP_COST.midway;
  return beyond.length === 0 ? GAP_COST.atDeadEnd : GAP_COST.atJoint;
}

/** The most metres of track that fit between two sightings at no cost. */
export function freeLength(from: Sighting, to: Sighting): number {
  const reach = to.observation.reach - from.observation.reach;
  return FREE_LENGTH.factor * reach + offsetChange(from.place, to.place) + FREE_LENGTH.metres;
}

/** Metres by which the offset from the track to the position has changed. */
export function offsetChange(from: PlaceOnWay, to: PlaceOnWay): number {
  return Math.sqrt((to.east - from.east) ** 2 + (to.north - from.north) ** 2);
}

/** The cheapest move along the track, if any costs less than `budget`. */
export function cheapestMove(network: Network, from: Sighting, to: Sighting, budget: number): NetworkMove | undefined {
  const [start, end] = [from.observation, to.observation];
  // Drift changes slowly, so the right track keeps its offset from the positions even when that is large.
  const tolerance = Math.max(DRIFT.metres, DRIFT.share * (end.reach - start.reach));
  const drift = DRIFT.weight * end.weight * Math.log1p((offsetChange(from.place, to.place) / tolerance) ** 2);
  if (drift >= budget) return undefined;
  const free = freeLength(from, to);
  const { way: target, along: arrival } = to.place;
  let best: NetworkMove | undefined;

  const consider = (kind: NetworkMove['kind'], reverses: boolean, length: number, otherCosts: number): void => {
    const isLeap = length > TOP_SPEED * (end.seconds - start.seconds) && positionLeaps(start, end);
    const cost = otherCosts + lengthCost(length, free) + (isLeap ? LEAP_COST : 0);
    if (cost < (best?.cost ?? budget)) best = { cost, reverses, kind, length };
  };
  for (const reverses of [false, true]) {
    const otherCosts = drift + (reverses ? reversalCost(start, end) : 0);
    if (otherCosts >= (best?.cost ?? budget)) break;
    const way = reverses ? from.place.way.opposite : from.place.way;
    const along = reverses ? way.length - from.place.along : from.place.along;
    if (way === target) consider('stay', reverses, arrival - along, otherCosts);
    const onBothWays = way.length - along + arrival;
    // A longer path would cost more than leaving the track.
    const limit = free + METRES_PER_COST.tooLong * GAP_COST.midway - onBothWays;
    const between = limit >= 0 ? network.pathsFrom(way, limit).get(target)?.distance : undefined;
    if (between !== undefined && between <= limit) consider('links', reverses, onBothWays + between, otherCosts);
    // The target branches off in the middle of this way.
    if (arrival <= free && target.previous.length === 0) {
      for (const trunk of network.trunksOf(target)) {
        if (trunk.way !== way || trunk.along < along) continue;
        consider('branch', reverses, trunk.along - along + arrival, otherCosts + BRANCHING_COST);
      }
    }
    // This way merges into the middle of the target.
    if (way.length - along <= free && way.next.length === 0) {
      for (const trunk of network.trunksOf(way.opposite)) {
        const beyondSwitch = arrival - (target.length - trunk.along);
        if (trunk.way !== target.opposite || beyondSwitch < 0) continue;
        consider('branch', reverses, way.length - along + beyondSwitch, otherCosts + BRANCHING_COST);
      }
    }
  }
  return best;
}

function lengthCost(length: number, free: number): number {
  if (length < 0) return Math.min(-length / METRES_PER_COST.backwards, LEAP_COST);
  return Math.max(length - free, 0) / METRES_PER_COST.tooLong;
}

function reversalCost(start: Observation, end: Observation): number {
  if (end.signChanges > start.signChanges) return REVERSAL_COST_BY_SPEED.signChanged;
  return end.slowSteps > start.slowSteps ? REVERSAL_COST_BY_SPEED.possible : REVERSAL_COST_BY_SPEED.whileRolling;
}

function positionLeaps(start: Observation, end: Observation): boolean {
  const metres = distanceBetween(start.longitude, start.latitude, end.longitude, end.latitude);
  return metres > TOP_SPEED * (end.seconds - start.seconds) + NEAR;
}
