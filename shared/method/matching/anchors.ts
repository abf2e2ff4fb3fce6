import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Foot, Projector } from '../../base/geometry/projector.ts';
import type { Recording } from '../../model/recording.ts';
import { distanceCost, EARLY_END_COST, LATE_START_COST, type Travel } from './costs.ts';
import { chordBetween } from './steps.ts';
import type { Waypoints } from './waypoints.ts';

/** All that matching and route inference may see. Attitude is under test, and heights differ by the geoid. */
export type Positions = Pick<Recording, 'length' | 'epochUs' | 'latitude' | 'longitude' | 'speed'>;

/** A sample for which the passage is decided. */
export interface Anchor {
  sample: number;
  segment: number;
  station: number;
  /** Metres from the sample's position. */
  distance: number;
  /** As in `Waypoints`. */
  reach: number;
  pauses: number;
}

/** A line on which anchors are sought, and the rules for moving on it. */
export interface Course {
  projector: Projector;
  /** Per leg, whether the line breaks off after it. */
  breaksAfterLeg: boolean[];
  startCost(anchor: Anchor): number;
  moveCost(from: Anchor, to: Anchor, travel: Travel): number;
  /** Whether passages part here that look alike, so that every waypoint must be decided. */
  needsCloseLook(anchor: Anchor): boolean;
}

interface Hypothesis extends Anchor {
  cost: number;
  previous: Hypothesis | undefined;
}

/** Search radii, m. The wide one serves when no track lies within `ON_TRACK`. */
export const NEAR_RADIUS = 25;
export const WIDE_RADIUS = 300;
export const ON_TRACK = 10;

const UNMATCHED_COST = distanceCost(WIDE_RADIUS);

const KEPT_MATCHED = 12;
const KEPT_UNMATCHED = 3;

/**
 * Decides which passage of the course the coach was on at the key waypoints: the cheapest sequence (Viterbi)
 * by nearness, route order and continuity of distance. A sample may stay unmatched, so outliers derail nothing.
 */
export function findAnchors(course: Course, positions: Positions, waypoints: Waypoints): Anchor[] {
  const search = new AnchorSearch(course, positions);
  const { length, sample, reach, pauses, isKey } = waypoints;
  for (let i = 0, looksClosely = false; i < length; i++) {
    if (isKey[i] || looksClosely) looksClosely = search.decide(sample[i], reach[i], pauses[i]);
  }
  return search.cheapest();
}

export function travelBetween(from: Anchor, to: Anchor, positions: Positions, scale: LocalScale): Travel {
  return {
    chord: chordBetween(positions, scale, from.sample, to.sample),
    reach: to.reach - from.reach,
    hasPause: to.pauses > from.pauses,
  };
}

class AnchorSearch {
  private readonly course: Course;
  private readonly positions: Positions;
  private readonly scale = new LocalScale();
  // `cost` leaves out UNMATCHED_COST for every decided sample, so a hypothesis that is passed over keeps its cost.
  private latest: Hypothesis[] = [];
  private older: Hypothesis[] = [];

  constructor(course: Course, positions: Positions) {
    this.course = course;
    this.positions = positions;
  }

  cheapest(): Anchor[] {
    const finalCost = ({ cost, station }: Hypothesis): number => cost - EARLY_END_COST * station;
    const best = [...this.older, ...this.latest].sort((a, b) => finalCost(a) - finalCost(b));
    const anchors: Anchor[] = [];
    for (let anchor = best.at(0); anchor; anchor = anchor.previous) anchors.push(anchor);
    return anchors.reverse();
  }

  /** Extends the hypotheses to this sample, and returns whether the next waypoint must be decided too. */
  decide(sample: number, reach: number, pauses: number): boolean {
    const { course, latest, older } = this;
    let feet = this.feetWithin(sample, NEAR_RADIUS);
    if (!feet.some(isOnTrack)) feet = this.feetWithin(sample, WIDE_RADIUS);
    if (feet.length === 0) return false;

    const earlier = latest.slice();
    for (const hypothesis of older) keepCheapest(earlier, hypothesis, Infinity);
    this.scale.at(this.positions.latitude[sample]);

    this.latest = [];
    let needsCloseLook = false;
    for (const { segment, position: station, distance } of feet) {
      const next: Hypothesis = { sample, segment, station, distance, reach, pauses, cost: 0.5, previous: undefined };
      next.cost = course.startCost(next) + LATE_START_COST * station;
      needsCloseLook ||= course.needsCloseLook(next);
      for (let i = 0; i < earlier.length && earlier[i].cost < next.cost; i++) {
        const travel = travelBetween(earlier[i], next, this.positions, this.scale);
        const cost = earlier[i].cost + course.moveCost(earlier[i], next, travel);
        if (cost >= next.cost) continue;
        next.cost = cost;
        next.previous = earlier[i];
      }
      next.cost += distanceCost(distance) - UNMATCHED_COST;
      keepCheapest(this.latest, next, KEPT_MATCHED);
    }
    this.older = latest.slice(0, KEPT_UNMATCHED);
    for (const hypothesis of older) keepCheapest(this.older, hypothesis, KEPT_UNMATCHED);
    return needsCloseLook;
  }

  private feetWithin(sample: number, radius: number): Foot[] {
    const { longitude, latitude } = this.positions;
    return this.course.projector.passages(longitude[sample], latitude[sample], radius, this.course.breaksAfterLeg);
  }
}

const isOnTrack = (foot: Foot): boolean => foot.distance < ON_TRACK;

/** Inserts into a list that is sorted by cost. */
function keepCheapest(list: Hypothesis[], hypothesis: Hypothesis, limit: number): void {
  let place = list.length;
  if (place === limit && list[place - 1].cost <= hypothesis.cost) return;
  for (list.push(hypothesis); place > 0 && list[place - 1].cost > hypothesis.cost; place--)
    list[place] = list[place - 1];
  list[place] = hypothesis;
  while (list.length > limit) list.pop();
}
