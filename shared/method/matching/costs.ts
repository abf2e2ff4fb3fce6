// The costs of the search for anchors. They are negative log-likelihoods, per anchor.
import { KEY_SPACING, WAYPOINT_SPACING } from './waypoints.ts';

/** What the recording says of the way between two anchors. */
export interface Travel {
  /** Metres between the two positions. */
  chord: number;
  /** The most that the coach can have travelled, m. */
  reach: number;
  hasPause: boolean;
}

/** Higher than the cost of lying on the neighbouring track, so that route order counts for more than nearness. */
const AGAINST_ROUTE_COST = 2;
export const REVERSAL_COST = 0.5;
/** Per m between the way along the trajectory and the way that the coach made. */
const MISMATCH_COST = 1 / 20;
/** For a way far longer than the coach's. Without it, most of a lap of a small ring costs less than a set-back. */
const LEAP_COST = 4;
/** No jump costs more. After a wrong match, some 4 km of good positions outweigh it, and matching recovers. */
export const JUMP_COST = 200;
/** A way that is this much longer (m) than the coach's is a jump. */
export const JUMP_LENGTH = JUMP_COST / MISMATCH_COST;

// These only break ties, per m. Among equal passages the run starts on the first, and ends on the last that its
// pauses allow, since the route lists what was driven. The longest pause takes the laps that nobody recorded.
export const LATE_START_COST = 1e-6;
export const EARLY_END_COST = 5e-7;
const HASTE_COST = 1e-7;

export function distanceCost(metres: number): number {
  return 0.5 * Math.log(1 + (metres * metres) / 9);
}

/**
 * The cost of `progress` metres along the route, which are negative against it. The train may turn anywhere on the
 * edge of a reversal, so up to `spared` metres of that edge need not be driven, in and out again.
 */
export function moveCost(progress: number, spared: number, reversals: number, travel: Travel): number {
  const { chord, reach, hasPause } = travel;
  const longest = Math.abs(progress);
  const shortest = longest - 2 * spared;
  const possible = Math.max(chord, reach, WAYPOINT_SPACING);
  const mismatch = Math.max(0, chord - longest, shortest - possible);
  const leap = Math.min(Math.max(shortest / possible - 1.5, 0), 1);
  const against = progress < 0 ? Math.max(Math.min(1, longest / WAYPOINT_SPACING), longest / KEY_SPACING) : 0;
  const turning = hasPause ? (HASTE_COST * shortest ** 2) / possible : reversals * REVERSAL_COST;
  return Math.min(JUMP_COST, mismatch * MISMATCH_COST + leap * LEAP_COST + against * AGAINST_ROUTE_COST + turning);
}
