// The constants of drawing that could have another value. They are round estimates of how track is laid, and of how
// receivers fail. docs/starting.md says what they lead to.

/** m between the drawn vertices. */
export const VERTEX_SPACING = 15;
/** A line moves sideways by 1 m in no fewer metres than this, as in a switch. */
export const TAPER = 15;
/** m. A line or a branch that is shorter is more likely a fault of the positions than track. */
export const SHORTEST_LINE = 75;
/** m. So is a piece up to this length that joins nothing, if only one recording shows it and there is other track. */
export const SHORTEST_ISLAND = 500;

// Which samples are used

/** s. Samples are used no more often, so that the noise of a fast logger does not look like movement. */
export const SHORTEST_STEP = 0.9;
/** The vehicle stands if it makes less than this speed (m/s) over so many samples to either side. */
export const STANDING = { speed: 0.7, samples: 4 };
/** m/s. From this speed the positions show a direction, and are believed although the odometer stands. */
export const CLEAR_SPEED = 2;
/**
 * A step jumps if it differs from the steps around it by this many times the usual σ. It must also differ by more than
 * a change of acceleration explains (m/s²): sideways, or along the track.
 */
export const JUMP = { sigmas: 6, sideways: 1, along: 20 };
/** s. The positions between two jumps are left out if they last no longer. */
export const LONGEST_EXCURSION = 20;
/** A step is a hole if it is longer than so many m, and takes this many times as long as usual. */
export const HOLE = { metres: 50, intervals: 2.5 };
/** m between the samples that are kept. Scatter stays below this, and so adds no distance. */
export const SAMPLE_SPACING = 8;
/** °. A sharper turn between kept samples is a reversal, or scatter. */
export const SHARPEST_CORNER = 75;

// From samples to a trace

/** The line is fitted to the samples within so many m, plus so many per m of their noise, and to at least so many. */
export const FIT = { metres: 25, perNoise: 60, mostMetres: 70, samples: 5 };
/** A hole is closed by a curve if it is no longer (m) and turns no more (°) than one of these. The longest is first. */
export const BRIDGES = [
  { metres: 400, turn: 45 },
  { metres: 120, turn: 120 },
];
/** Positions that jump sideways by so many m, and stay there, may have drifted for so many s before. */
export const DRIFT = { metres: 1.5, seconds: 120 };
/** A helix has a lap of at most so many m. It climbs by so many m in it, or else overlaps by less than this share. */
export const HELIX = { lap: 5000, climb: 20, overlap: 0.75 };

// Which track a trace is on

/** m within which a trace is on a drawn track. Neighbouring tracks are at least 3.6 m apart, and those of trams 3 m. */
export const TOLERANCE = { exact: 2, rough: 25 };
/** °. A trace that is on a track heads the same way within this angle. */
export const ALIGNED = 45;
/** The cost of coming onto a track, or of leaving it. A point on no track costs 1, as does one at the tolerance. */
export const CHANGE_COST = { atDeadEnd: 0.5, exact: 1.5, rough: 4 };
/** m by which the distance between two tracks grows from one vertex to the next, where they part at a switch. */
export const PARTING = 0.15;
/** A trace has drifted if it is already so many m further from a track than in so many points before, where it parts. */
export const CREEP = { metres: 0.5, points: 60 };
/** A loop is parallel to a track if, for this share of it, their distance changes by under so many m in so many points. */
export const PARALLEL = { share: 0.25, metres: 0.25, points: 5 };
/** m. Rough positions show a new branch only if they get this far from all drawn track. */
export const CLEAR_OF_TRACK = 50;

// Whether positions can tell tracks apart

/** Two passes are steady where their distance changes by less than so many m over so many points. */
export const STEADY = { metres: 0.25, points: 33 };
/** m. Exact passes are never this far apart for long, since it is too far for one track and too near for two. */
export const BETWEEN_TRACKS = { from: 1.5, to: 2.5 };
/** A recording is exact if this share of its comparisons is steady, and there are at least so many. */
export const EXACT_EVIDENCE = { share: 0.6, comparisons: 60 };
/** The passes of the two directions are compared over so many vertices, and at most so many of them at each. */
export const DIRECTIONS = { vertices: 60, passes: 15 };
