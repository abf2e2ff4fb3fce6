// The costs of the search for anchors. They are negative log-likelihoods, per anchor.
import {
  AGAINST_ROUTE_COST,
  DISTANCE_SCALE,
  JUMP_COST,
  KEY_SPACING,
  MISMATCH_COST,
  OVERLONG_COST,
  REVERSAL_COST,
  TIE_COSTS,
  WAYPOINT_SPACING,
  WINDING_FACTOR,
} from './constants.ts';

/** What the recording says of the move between two anchors. */
export interface Travel {
  /** Metres between the two positions, in a straight line. */
  chord: number;
  /** The most that the coach can have travelled, m. */
  reach: number;
  hasPause: boolean;
}

/** A move that is this much longer (m) than the coach can have travelled costs as much as a jump. */
export const JUMP_LENGTH = JUMP_COST / MISMATCH_COST;

export function distanceCost(metres: number): number {
  return 0.5 * Math.log(1 + (metres * metres) / (DISTANCE_SCALE * DISTANCE_SCALE));
}

/**
 * The cost of `progress` metres along the route. They are negative against it. The route has the whole edge of a
 * reversal, but the train may turn anywhere on it. So it may skip up to `skippable` metres each way.
 */
export function moveCost(progress: number, skippable: number, reversals: number, travel: Travel): number {
  const { chord, reach, hasPause } = travel;
  const longest = Math.abs(progress);
  const shortest = longest - 2 * skippable;
  const possible = Math.max(chord, reach, WAYPOINT_SPACING);
  const mismatch = Math.max(0, chord - longest, shortest - possible);
  const overlong = Math.min(Math.max(shortest / possible - WINDING_FACTOR, 0), 1);
  // Against the route, the cost is due in full after one waypoint spacing, and again for each key spacing.
  const against = progress < 0 ? Math.max(Math.min(1, longest / WAYPOINT_SPACING), longest / KEY_SPACING) : 0;
  // A pause may hide any number of reversals, so they cost nothing there.
  const turning = hasPause ? (TIE_COSTS.hasteInPause * shortest ** 2) / possible : reversals * REVERSAL_COST;
  const cost = mismatch * MISMATCH_COST + overlong * OVERLONG_COST + against * AGAINST_ROUTE_COST + turning;
  return Math.min(cost, JUMP_COST);
}
