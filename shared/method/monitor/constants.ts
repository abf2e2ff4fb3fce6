// The constants of the monitor that could have another value. Its costs are those of route inference.

// Following the train

/** Another track is still open if it costs less than this more than the best. That is about 50 m beside a neighbour. */
export const DOUBT_COST = 4;
/** While the positions drift, an open track costs at most this much more than the best. */
export const DRIFTING_COST = DOUBT_COST / 2;
/** The track is in doubt once another has been nearer for this cost: 40 m at 1 m from it and 3 m from the best. */
export const NEARER_TRACK_COST = 2;
/** With no odometer, the direction of travel is known once the other one costs this much more. That takes 6 m. */
export const DIRECTION_COST = 2;
/** For starting anew after a pause, in which the train may have gone anywhere. It is above `DOUBT_COST`. */
export const RESTART_COST = 6;
/** For starting on a route, but not on its first edge. It is above `DOUBT_COST`. */
export const MID_ROUTE_COST = 6;
/** m. Places on one edge that are further apart are different passages, as on a helix. */
export const SAME_PASSAGE = 1;
/** So many open tracks are judged for one sample. */
export const MOST_OPEN_TRACKS = 4;
/** A route's visits to one edge take turns on so many copies of it, since the search tries only a few places. */
export const MOST_COPIES = 4;
/** So many samples are held for choosing observations. Half of them span `HALT_SECONDS` at 1,000 Hz. */
export const HELD_SAMPLES = 1 << 14;

// Which way the coach faces

/** m. The votes add up to no more, so that a coach which has been turned round is noticed after this distance. */
export const MOST_VOTES = 100;
/** The facing passes to an unconnected track if that is within so many m, and turns by an angle with a larger cosine. */
export const SIDE_STEP = { metres: 100, cosine: 0.5 };

// Lags

/** s over which the acceleration is taken that carries a lagging speed on to the present. */
export const ACCELERATION_SPAN = 1;

// Learning thresholds

/** µs between the errors that are learnt. Errors that are closer say little more than one. */
export const LEARNING_STEP = 0.95e6;
/** Errors are learnt in blocks of so many. A block with more outliers than this shows a fault. */
export const BLOCK = { errors: 10, mostOutliers: 2 };
/** Errors below this share of the cap on σ show no fault. Otherwise a start on a straight would make one of every curve. */
export const HARMLESS_SHARE_OF_CAP = 1 / 3;
/** So many of the last errors count: an hour of running. */
export const LEARNT_ERRORS = 3600;
/** A threshold is derived anew once this share of them is new. */
export const UPDATE_SHARE = 0.03;
