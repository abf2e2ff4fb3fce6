// The constants of matching that could have another value.

// From physics: round estimates of how trains move and how maps are drawn.

/** m/s and m/s². A train runs no faster, and gains speed no faster, while the recording pauses. */
export const TOP_SPEED_IN_PAUSE = 90;
export const ACCELERATION_IN_PAUSE = 0.5;
/** m. Edge ends that are further apart leave a gap. */
export const JOINT_TOLERANCE = 1;
/** m over which the direction of an edge's end is taken. That is longer than any kink from digitising. */
export const END_CHORD = 10;

// All the rest is tuned. The simulated layouts and cases in test/method/matching, and Infrabel's real logs, test it.
// There is no record of which data decided which value.

// Samples

/** s. A longer time between two samples is a pause, which may hide any movement. */
export const PAUSE = 5;
/** A step is a leap if it is longer than this many times the steps around it, plus so many m. */
export const LEAP = { factor: 2, metres: 10 };

// Waypoints

/** m between waypoints. Scatter at a standstill stays below this, and so adds no distance. */
export const WAYPOINT_SPACING = 10;
/** m between key waypoints where the coach runs straight. */
export const KEY_SPACING = 100;
/** m. The next key waypoint surely lies within this distance. */
export const KEY_REACH = 1.5 * KEY_SPACING;
/** m. A path that is this much longer than its chord has bent: after 20 m in a 15 m radius, or 100 m in 300 m. */
export const BEND = 0.5;

// The search for anchors

/** m. A position that is nearer to the route than this lies on it, and has not drifted off. */
export const ON_ROUTE = 10;
/** m within which the route is sought. The wide radius serves when no track lies within `ON_ROUTE`. */
export const SEARCH_RADIUS = { near: 25, wide: 300 };
/** How many hypotheses are kept that match the latest waypoint, and how many that leave it unmatched. */
export const KEPT_HYPOTHESES = { matched: 12, unmatched: 3 };

// Its costs are negative log-likelihoods, per anchor.

/** m: the scale of the Cauchy distribution of a position's distance from the track. */
export const DISTANCE_SCALE = 3;
/** This is above the cost of lying on the neighbouring track, so that route order counts for more than nearness. */
export const AGAINST_ROUTE_COST = 2;
export const REVERSAL_COST = 0.5;
/** Per m by which the distance along the route differs from the distance that the coach can have run. */
export const MISMATCH_COST = 1 / 20;
/** The track between two positions may be this many times as long as the distance that the recording shows. */
export const WINDING_FACTOR = 1.5;
/** For a move that is far longer still. Without it, most of a lap of a small ring would cost less than a set-back. */
export const OVERLONG_COST = 4;
/** No move costs more. So after a wrong match, some 4 km of good positions outweigh it, and matching recovers. */
export const JUMP_COST = 200;
/**
 * These are per m, and only break ties. Among equal passages the run starts on the first, and ends on the last that its
 * pauses allow, since the route lists what was driven. Laps that nobody recorded go into the longest pause.
 */
export const TIE_COSTS = { lateStart: 1e-6, earlyEnd: 5e-7, hasteInPause: 1e-7 };

// Directions from the joints alone. These costs are in m of gap.

/** They decide between directions that leave no gap. */
export const JOINT_METRES = { smooth: 0, reversal: 0.25, corner: 0.5 };
/** A reversal on an edge that is listed once is assumed only where it joins the route better by this much. */
export const UNLISTED_REVERSAL_METRES = 2;
/** Directions that cost up to this much more than the best are plausible. That allows for one more reversal. */
export const PLAUSIBLE_EXCESS = 3;
/** For plausibility all longer gaps count alike, since missing track may wind in any direction. */
export const LONGEST_COUNTED_GAP = 10;

// Directions from the recording. These costs are added to those of the anchors.

/** A few anchors that run against the route outweigh each of these. */
export const JOINT_COSTS = { smooth: 0, reversal: 0, corner: 2, gap: 3 };
export const CONTRADICTION_COST = 3;
/** This is just enough that the laps which a route lists are used first. */
export const UNLISTED_LAP_COST = 0.01;
/** A move that costs less is in order. It may reverse where the route does, and be a few metres too long or short. */
export const ORDERLY_COST = REVERSAL_COST + 0.25;
/** m. Two passages are equally near if their distances differ by less. */
export const EQUALLY_NEAR = 0.5;

// Track points

/** m that a track point may lie outside the track between its two anchors, if the coach made no detour. */
export const ANCHOR_MARGIN = 20;
/** m. A track point leaps to another passage only if that is nearer by more than this. */
export const CLEARLY_NEARER = 3;
/** m along the track by which the way into a reversal and the way out of it may differ. */
export const TURN_SLACK = 20;
/** m. The scatter of positions explains a difference of up to this much at a reversal. */
export const TURN_SCATTER = 2;

// Motion

/** m on which odometer and track points must agree before they tell which way the coach faces. */
export const FACING_EVIDENCE = 2;
/** A step counts towards that with at most this many times the odometer's distance, plus so many m. */
export const LARGEST_VOTE = { factor: 2, metres: 1 };
/** A step across a pause counts only if it differs from the odometer's distance by at most this share. */
export const PAUSE_MISMATCH_SHARE = 0.5;
/** With no odometer, a move against the route is a set-back from so many m, unless one step makes this share of it. */
export const SET_BACK = { metres: 20, jumpShare: 0.5 };
/** m². A step out and a step back are more than scatter if the product of their lengths is above this. */
export const SCATTER_PRODUCT = 1;
