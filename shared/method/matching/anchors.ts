import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Foot, Projector } from '../../base/geometry/projector.ts';
import type { Recording } from '../../model/recording.ts';
import { legAt, type Strand, type Trajectory } from './trajectory.ts';

/** All that matching and route inference may see. Attitude is under test, and heights differ by the geoid. */
export type Positions = Pick<Recording, 'length' | 'epochUs' | 'latitude' | 'longitude' | 'speed'>;

/** A sample for which the passage of the trajectory is decided. */
export interface Anchor {
  sample: number;
  segment: number;
  station: number;
  strand: Strand;
  /** The most that the coach can have travelled since the run's start, m. */
  reach: number;
}

interface Hypothesis extends Anchor {
  cost: number;
  previous: Hypothesis | undefined;
}

/** Metres between the samples that are decided; closer around a switch where the route reverses. */
export const ANCHOR_SPACING = 100;
const CLOSE_SPACING = 10;

/** Search radii, m. The wide one serves when no track lies within `ON_TRACK`. */
const NEAR_RADIUS = 25;
const WIDE_RADIUS = 300;
const ON_TRACK = 10;

/** A longer pause between samples (s) may hide any movement. */
const PAUSE = 5;
const TOP_SPEED = 90; // m/s
const ACCELERATION = 0.5; // m/s²

// Costs are negative log-likelihoods, per anchor.
const distanceCost = (metres: number): number => 0.5 * Math.log(1 + (metres * metres) / 9);
const UNMATCHED_COST = distanceCost(WIDE_RADIUS);
/** Higher than the cost of lying on the neighbouring track, so that route order counts for more than nearness. */
const AGAINST_ROUTE_COST = 2;
const REVERSAL_COST = 0.5;
const MISMATCH_COST = 1 / 20; // per m between the way along the trajectory and the way that the coach made
/** No jump costs more. After a wrong match, some 4 km of good positions outweigh it, and matching recovers. */
const JUMP_COST = 200;
const LATE_START_COST = 1e-6; // per m: among equal passages, the first

const KEPT_MATCHED = 12;
const KEPT_UNMATCHED = 3;

/**
 * Decides which passage of the trajectory the coach was on, about every 100 m: the cheapest sequence (Viterbi)
 * by nearness, route order and continuity of distance. A sample may stay unmatched, so outliers derail nothing.
 */
export function findAnchors(
  trajectory: Trajectory,
  projector: Projector,
  positions: Positions,
): { anchors: Anchor[]; cost: number } {
  const search = new AnchorSearch(trajectory, projector, positions);
  search.walk();
  return search.cheapest();
}

class AnchorSearch {
  private readonly trajectory: Trajectory;
  private readonly projector: Projector;
  private readonly positions: Positions;
  private readonly breaksAfterLeg: boolean[];
  private readonly scale = new LocalScale();
  // `cost` leaves out UNMATCHED_COST for every decided sample, so a hypothesis that is passed over keeps its cost.
  private latest: Hypothesis[] = [];
  private older: Hypothesis[] = [];

  constructor(trajectory: Trajectory, projector: Projector, positions: Positions) {
    this.trajectory = trajectory;
    this.projector = projector;
    this.positions = positions;
    this.breaksAfterLeg = trajectory.legs.map(({ piece }, i, legs) => piece !== legs.at(i + 1)?.piece);
    this.scale.at(positions.latitude[0]);
  }

  walk(): void {
    const { length, epochUs, speed } = this.positions;
    for (let sample = 0, decided = 0, spacing = 0, reach = 0; sample < length; sample++) {
      const before = sample > 0 ? (epochUs[sample] - epochUs[sample - 1]) / 1e6 : 0;
      const after = sample + 1 < length ? (epochUs[sample + 1] - epochUs[sample]) / 1e6 : Infinity;
      if (sample > 0) {
        const odometer = ((Math.abs(speed[sample]) + Math.abs(speed[sample - 1])) / 2) * before;
        const step = Number.isNaN(odometer) ? this.metresBetween(sample - 1, sample) : odometer;
        reach +=
          before > PAUSE ? Math.max(step, Math.min(TOP_SPEED * before, step + ACCELERATION * before ** 2)) : step;
      }
      if (before <= PAUSE && after <= PAUSE && this.metresBetween(decided, sample) < spacing) continue;
      decided = sample;
      spacing = this.decide(sample, reach);
    }
  }

  cheapest(): { anchors: Anchor[]; cost: number } {
    const best = [...this.older];
    for (const hypothesis of this.latest) keepCheapest(best, hypothesis, 1);
    const anchors: Anchor[] = [];
    for (let anchor = best.at(0); anchor; anchor = anchor.previous) anchors.push(anchor);
    return { anchors: anchors.reverse(), cost: best.at(0)?.cost ?? 0 };
  }

  /** Extends the hypotheses to this sample, and returns the metres to the next one to decide. */
  private decide(sample: number, reach: number): number {
    const { trajectory, latest, older } = this;
    this.scale.at(this.positions.latitude[sample]);
    let feet = this.feetWithin(sample, NEAR_RADIUS);
    if (!feet.some(isOnTrack)) feet = this.feetWithin(sample, WIDE_RADIUS);
    let spacing = ANCHOR_SPACING;
    if (feet.length === 0) return spacing;

    this.latest = [];
    for (const { segment, position: station, distance } of feet) {
      const { strand } = legAt(trajectory, segment);
      if (isNearReversal(trajectory, strand, station)) spacing = CLOSE_SPACING;
      const cost = LATE_START_COST * station;
      const next: Hypothesis = { sample, segment, station, strand, reach, cost, previous: undefined };
      this.followCheapest(next, latest);
      this.followCheapest(next, older);
      next.cost += distanceCost(distance) - UNMATCHED_COST;
      keepCheapest(this.latest, next, KEPT_MATCHED);
    }
    this.older = latest.slice(0, KEPT_UNMATCHED);
    for (const hypothesis of older) keepCheapest(this.older, hypothesis, KEPT_UNMATCHED);
    return spacing;
  }

  /** `earlier` is sorted by cost. */
  private followCheapest(next: Hypothesis, earlier: Hypothesis[]): void {
    for (let i = 0; i < earlier.length && earlier[i].cost < next.cost; i++) {
      const previous = earlier[i];
      const cost = previous.cost + transitionCost(previous, next, this.metresBetween(previous.sample, next.sample));
      if (cost >= next.cost) continue;
      next.cost = cost;
      next.previous = previous;
    }
  }

  private feetWithin(sample: number, radius: number): Foot[] {
    const { longitude, latitude } = this.positions;
    return this.projector.passages(longitude[sample], latitude[sample], radius, this.breaksAfterLeg);
  }

  private metresBetween(i: number, j: number): number {
    const { longitude, latitude } = this.positions;
    const east = (longitude[j] - longitude[i]) * this.scale.east;
    const north = (latitude[j] - latitude[i]) * this.scale.north;
    return Math.sqrt(east * east + north * north);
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

/** Near the switch at which the way in and the way out of a reversal part, and look alike. */
function isNearReversal({ strands }: Trajectory, strand: Strand, station: number): boolean {
  const range = 1.5 * ANCHOR_SPACING;
  if (strand.index > 0 && Math.abs(station - strand.start - strand.overlap) < range) return true;
  return (
    strand.index + 1 < strands.length && Math.abs(strand.end - strands[strand.index + 1].overlap - station) < range
  );
}

function transitionCost(from: Anchor, to: Anchor, chord: number): number {
  const reversals = to.strand.index - from.strand.index;
  if (reversals < 0) return JUMP_COST;
  const progress = to.station - from.station;
  const longest = Math.abs(progress);
  // The train may turn anywhere on the edge of a reversal, which spares it the rest of that edge twice.
  const spared =
    reversals === 1
      ? Math.min(to.strand.overlap, from.strand.end - from.station, to.station - to.strand.start)
      : to.strand.totalOverlap - from.strand.totalOverlap;
  const mismatch = Math.max(0, chord - longest, longest - 2 * spared - Math.max(chord, to.reach - from.reach));
  const against = progress < 0 ? Math.max(Math.min(1, longest / CLOSE_SPACING), longest / ANCHOR_SPACING) : 0;
  return Math.min(JUMP_COST, mismatch * MISMATCH_COST + against * AGAINST_ROUTE_COST + reversals * REVERSAL_COST);
}
