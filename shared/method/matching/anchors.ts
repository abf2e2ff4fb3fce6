// A route may pass one position several times, as on a helix, a ring or the way back. Each time is a passage.
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Foot, Projector } from '../../base/geometry/projector.ts';
import { KEPT_HYPOTHESES, ON_ROUTE, SEARCH_RADIUS, TIE_COSTS } from './constants.ts';
import { distanceCost, type Travel } from './costs.ts';
import type { Positions } from './positions.ts';
import { chordBetween } from './steps.ts';
import { choosePredecessor, historyOf, type Hypothesis, insertByCost } from './viterbi.ts';
import type { Waypoints } from './waypoints.ts';

/** A sample whose passage is decided. */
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

/** A line on which anchors are sought, and the costs of moving on it. */
export interface SearchLine {
  projector: Projector;
  /** Per leg, whether the line breaks off after it. */
  breaksAfterLeg: boolean[];
  startCost(anchor: Anchor): number;
  moveCost(from: Anchor, to: Anchor, travel: Travel): number;
  /** Whether two passages that look alike part near here. Then every waypoint is decided, and not only the key ones. */
  needsCloseLook(anchor: Anchor): boolean;
}

interface AnchorHypothesis extends Anchor, Hypothesis<AnchorHypothesis> {}

const UNMATCHED_COST = distanceCost(SEARCH_RADIUS.wide);

/** Decides on which passage the coach was at the key waypoints, by nearness, route order and the distance run. */
export function findAnchors(line: SearchLine, positions: Positions, waypoints: Waypoints): Anchor[] {
  const search = new AnchorSearch(line, positions);
  const { length, sample, reach, pauses, isKey } = waypoints;
  for (let i = 0, looksClosely = false; i < length; i++) {
    if (isKey[i] || looksClosely) looksClosely = search.extendTo(sample[i], reach[i], pauses[i]);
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
  private readonly line: SearchLine;
  private readonly positions: Positions;
  private readonly scale = new LocalScale();
  /** The hypotheses that match the latest waypoint, and those that end before it. Both are sorted by cost. */
  private matched: AnchorHypothesis[] = [];
  private unmatched: AnchorHypothesis[] = [];

  constructor(line: SearchLine, positions: Positions) {
    this.line = line;
    this.positions = positions;
  }

  cheapest(): Anchor[] {
    const finalCost = ({ cost, station }: AnchorHypothesis): number => cost - TIE_COSTS.earlyEnd * station;
    return historyOf([...this.unmatched, ...this.matched].sort((a, b) => finalCost(a) - finalCost(b)).at(0));
  }

  /** Extends the hypotheses to a waypoint. Returns whether the next waypoint must be decided too. */
  extendTo(sample: number, reach: number, pauses: number): boolean {
    const { line, matched, unmatched } = this;
    let feet = this.feetWithin(sample, SEARCH_RADIUS.near);
    if (!feet.some(isOnRoute)) feet = this.feetWithin(sample, SEARCH_RADIUS.wide);
    if (feet.length === 0) return false;

    const earlier = matched.slice();
    for (const hypothesis of unmatched) insertByCost(earlier, hypothesis);
    this.scale.at(this.positions.latitude[sample]);

    this.matched = [];
    let needsCloseLook = false;
    for (const { segment, position: station, distance } of feet) {
      const next: AnchorHypothesis = {
        sample,
        segment,
        station,
        distance,
        reach,
        pauses,
        cost: NaN,
        previous: undefined,
      };
      next.cost = line.startCost(next) + TIE_COSTS.lateStart * station;
      choosePredecessor(next, earlier, this.cheaperMove);
      next.cost += distanceCost(distance) - UNMATCHED_COST;
      insertByCost(this.matched, next, KEPT_HYPOTHESES.matched);
      needsCloseLook ||= line.needsCloseLook(next);
    }
    this.unmatched = matched.slice(0, KEPT_HYPOTHESES.unmatched);
    for (const hypothesis of unmatched) insertByCost(this.unmatched, hypothesis, KEPT_HYPOTHESES.unmatched);
    return needsCloseLook;
  }

  private readonly cheaperMove = (from: AnchorHypothesis, to: AnchorHypothesis): number | undefined => {
    const cost = this.line.moveCost(from, to, travelBetween(from, to, this.positions, this.scale));
    return from.cost + cost >= to.cost ? undefined : cost;
  };

  /** The nearest point of each passage. */
  private feetWithin(sample: number, radius: number): Foot[] {
    const { longitude, latitude } = this.positions;
    return this.line.projector.passages(longitude[sample], latitude[sample], radius, this.line.breaksAfterLeg);
  }
}

const isOnRoute = (foot: Foot): boolean => foot.distance < ON_ROUTE;
