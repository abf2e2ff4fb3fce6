// The constants of route inference that could have another value. docs/route-inference.md says what they lead to.

// From physics: round estimates of how trains move and how track is laid.

/** m/s. No train is faster. */
export const TOP_SPEED = 120;
/** m/s. Above this speed the train is not about to reverse. */
export const ROLLING_SPEED = 2;
/** m. Positions that are nearer lie on this track and not on its neighbour, which is at least 3.6 m away. */
export const ON_THIS_TRACK = 3;
/** m over which a way's heading is taken. That is longer than a kink from digitising, and shorter than a switch. */
export const HEADING_CHORD = 5;

// All the rest is tuned. Infrabel's six real logs, and the simulated runs in test/method/inference, test it.
// There is no record of which data decided which value.

// Observations

/** m between observations. Evidence grows with distance, so hours of parking outweigh nothing. */
export const SPACING = 10;
/** One observation stands for at most so many spacings. */
export const MOST_WEIGHT = 4;
/** s between observations, at least. */
export const SHORTEST_INTERVAL = 0.2;
/** s without progress, after which the train has halted, perhaps to reverse. */
export const HALT_SECONDS = 8;
/** m after which the positions are believed although the odometer stands, since it may be stuck. */
export const STUCK_ODOMETER = 50;
/** Without an odometer, a position near one of this many last observations is taken for scatter. */
export const REMEMBERED_OBSERVATIONS = 4;
/**
 * Positions ran steadily if the chord is under so many times as long as that of either half of the time, and the two
 * halves together are under so many times as long as the chord.
 */
export const STEADY_RUN = { chordPerHalf: 5, halvesPerChord: 1.05 };
/**
 * Samples that are over so many s apart leave a hole. In it the train may have run this many times as fast as beside
 * it, or this many times the chord.
 */
export const HOLE = { seconds: 3, speedFactor: 1.25, chordFactor: 1.5 };

// The search

/** m. A position this close to a track is evidence for that track. Further off, it only shows the track's shape. */
export const NEAR = 25;
/** m within which track is sought. The narrow radius serves while the best hypothesis is within `narrowWithin`. */
export const RADIUS = { narrow: 40, wide: 300, narrowWithin: NEAR / 2 };
/** Only so many of the nearest places are tried for one observation. */
export const MOST_PLACES = 64;
/** So many hypotheses outlive an observation that they do not explain. Those within so many m on a way count as one. */
export const WAITING = { most: 8, sameWithin: 100 };
/** m. No longer path is sought. */
export const LONGEST_PATH = 100_000;

// Its costs are negative log-likelihoods. Those of an observation are for one `SPACING` of track.

/** A position's distance from the track costs as in a Cauchy distribution with this scale (m), up to `knee` (m). */
export const DISTANCE = { scale: 2, knee: 10, weightBeyond: 0.25 };
/**
 * For driving against a track's usual direction. Against a one-way track, it is about the cost of lying 3.5 m from the
 * track. So the positions outweigh it only if they keep right on that track, or if no other is beside it.
 */
export const WRONG_WAY_COST = { oneWay: 0.7, asARule: 0.35 };
/** For leaving an observation unexplained: an outlier, or track that the map lacks. Any steady drift costs less. */
export const UNEXPLAINED_COST = 3.2;
/** For entering the map after so many observations. Without it, a line that merely crosses the run would be listed. */
export const LATE_START = { observations: 3, cost: 10 };
/** For leaving or entering the network. In mid-track, only kilometres along another track outweigh it. */
export const GAP_COST = { atDeadEnd: 5, atJoint: 40, midway: 60 };
/** A gap is at the end of a way if it lies within so many spacings of it. */
export const GAP_END_SPACINGS = 2;
export const REVERSAL_COST_BY_SPEED = { signChanged: 3, possible: 15, whileRolling: 40 };
export const BRANCHING_COST = 1;
/** For positions that leap along the track. Two reversals would explain a leap backwards too, and cost more. */
export const LEAP_COST = 12;
/** The offset from track to positions may change by this share of the distance run, or by so many m if that is more. */
export const DRIFT = { share: 0.12, metres: 1.5, weight: 0.6 };
/** A move costs nothing up to this many times the distance run, plus so many m. */
export const FREE_LENGTH = { factor: 1.1, metres: 5 };
/** m that cost 1: beyond that free length, and against the way's direction. */
export const METRES_PER_COST = { tooLong: 5, backwards: 3 };

// Which ways the evidence supports

/** m. Up to this length, the track between two observations counts as driven with no further evidence. */
export const SHORT_MOVE = 150;
/** Another path fits as well if it is longer by no more than this share. */
export const ALTERNATIVE_SHARE = 0.05;
/** On a rough run, a position lies on the track within this many times the run's median distance. */
export const MEDIAN_DISTANCES = 2;
/** So many m in a row on a way prove that it was driven. */
export const PROOF_LENGTH = 100;
/** Without that proof, a way is dropped if more than this share of it is unsupported. */
export const MOST_UNSUPPORTED_SHARE = 0.5;
/** How far a path's length may be from the odometer's: a share for wheel wear and slip, and m for both ends. */
export const ODOMETER_TOLERANCE = { share: 0.05, metres: 2 * NEAR };
/** Positions that part from the track by more than this per metre are on another line, and not drifting. */
export const STEEPEST_DRIFT = 0.2;
/** So many observations in a row may go unexplained as outliers. */
export const MOST_OUTLIERS = 3;
