import { LocalScale } from '../geometry/ellipsoid.ts';
import type { Recording } from '../inputs/types.ts';
import type { Foot, Projector } from './projector.ts';
import { legAt, type Strand, type Trajectory } from './trajectory.ts';

/** All that matching may see. Attitude is under test, and heights differ by the geoid. */
export type Positions = Pick<Recording, 'length' | 'epochUs' | 'latitude' | 'longitude' | 'speed'>;

/** A sample for which the passage of the trajectory is decided. */
export interface Anchor {
  sample: number;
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
/** Dearer than lying on the neighbouring track, so that route order beats nearness. */
const AGAINST_ROUTE_COST = 2;
const REVERSAL_COST = 0.5;
const MISMATCH_COST = 1 / 20; // per m between the way along the trajectory and the way that the coach made
/** No jump is dearer than this, so matching recovers from anything within some 4 km. */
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
  const { length, epochUs, longitude, latitude, speed } = positions;
  const scale = new LocalScale().at(latitude[0]);
  const metresBetween = (i: number, j: number): number => {
    const east = (longitude[j] - longitude[i]) * scale.east;
    const north = (latitude[j] - latitude[i]) * scale.north;
    return Math.sqrt(east * east + north * north);
  };
  const breaksAt = (joint: number): boolean => legAt(trajectory, joint).piece !== legAt(trajectory, joint + 1).piece;

  // `cost` leaves out UNMATCHED_COST for every decided sample, so a hypothesis that is passed over keeps its cost.
  let latest: Hypothesis[] = [];
  let older: Hypothesis[] = [];
  let decided = 0;
  let spacing = 0;
  let reach = 0;

  for (let sample = 0; sample < length; sample++) {
    const before = sample > 0 ? (epochUs[sample] - epochUs[sample - 1]) / 1e6 : 0;
    const after = sample + 1 < length ? (epochUs[sample + 1] - epochUs[sample]) / 1e6 : Infinity;
    if (sample > 0) {
      const odometer = ((Math.abs(speed[sample]) + Math.abs(speed[sample - 1])) / 2) * before;
      const step = Number.isNaN(odometer) ? metresBetween(sample - 1, sample) : odometer;
      reach += before > PAUSE ? Math.max(step, Math.min(TOP_SPEED * before, step + ACCELERATION * before ** 2)) : step;
    }
    if (before <= PAUSE && after <= PAUSE && metresBetween(decided, sample) < spacing) continue;
    decided = sample;
    scale.at(latitude[sample]);

    let feet = projector.passages(longitude[sample], latitude[sample], NEAR_RADIUS, breaksAt);
    if (!feet.some(isOnTrack)) feet = projector.passages(longitude[sample], latitude[sample], WIDE_RADIUS, breaksAt);
    spacing = ANCHOR_SPACING;
    if (feet.length === 0) continue;

    const earlier = latest.concat(older);
    const matched: Hypothesis[] = [];
    for (const { segment, position: station, distance } of feet) {
      const { strand } = legAt(trajectory, segment);
      if (isNearReversal(trajectory, strand, station)) spacing = CLOSE_SPACING;
      const next: Hypothesis = { sample, station, strand, reach, cost: LATE_START_COST * station, previous: undefined };
      for (const previous of earlier) {
        if (previous.cost >= next.cost) continue;
        const cost = previous.cost + transitionCost(previous, next, metresBetween(previous.sample, sample));
        if (cost < next.cost) {
          next.cost = cost;
          next.previous = previous;
        }
      }
      next.cost += distanceCost(distance) - UNMATCHED_COST;
      keepCheapest(matched, next, KEPT_MATCHED);
    }
    older = [];
    for (const hypothesis of earlier) keepCheapest(older, hypothesis, KEPT_UNMATCHED);
    latest = matched;
  }

  for (const hypothesis of latest) keepCheapest(older, hypothesis, 1);
  const anchors: Anchor[] = [];
  for (let anchor = older.at(0); anchor; anchor = anchor.previous) anchors.push(anchor);
  return { anchors: anchors.reverse(), cost: older.at(0)?.cost ?? 0 };
}

const isOnTrack = (foot: Foot): boolean => foot.distance < ON_TRACK;

/** Inserts into a list that is sorted by cost. */
function keepCheapest(list: Hypothesis[], hypothesis: Hypothesis, limit: number): void {
  let place = list.length;
  for (list.push(hypothesis); place > 0 && list[place - 1].cost > hypothesis.cost; place--)
    list[place] = list[place - 1];
  list[place] = hypothesis;
  if (list.length > limit) list.length = limit;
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
