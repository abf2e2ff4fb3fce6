// Every constant of the refined method that could have another value, grouped by where it comes from.
// docs/refined-model.md has the equations and their letters. bench/constants.ts halves and doubles each value,
// so read a value where it is used, and do not copy it when a module loads.

/** Round estimates of how vehicles and track are built and move. */
export const PHYSICAL = {
  /** m. No vehicle feels the track at one point only. */
  shortestBogieSpacing: 3,
  /** m: a short vehicle and a coach. They are tried where the settings give no distance between the bogies. */
  usualBogieSpacings: [10, 19],
  /** The body leans outwards by at most this share of the unbalanced angle. */
  mostLean: 0.5,
  /** ° per m/s². The body pitches by at most this much when it accelerates. */
  mostSquat: 1,
  /** m/s³: a usual jerk over 12. Between two speeds that are t apart, the distance is off by jerk × t³ / 12. */
  jerkOver12: 0.005,
  /** m/s². The speed may change this fast while it is not recorded. */
  acceleration: 0.5,
  /** A share of the distance. A larger error of the odometer's scale is more than a worn wheel. */
  mostWheelWear: 0.03,
  /** m from a switch, within which its two tracks have parted. */
  partingLength: 150,
  /** m to the side: over half of the 3.6 m that lie between two tracks at least. */
  leastSidestep: 2,
  /** s. An INS position's error is correlated over one of these times, which are equally likely. */
  positionMemories: [30, 120, 480],
  /** s: the correlation time of an error that follows the track through its curves. */
  followingMemory: 500,
  /** Wide priors: the standard deviations of a lever arm, a shift or a map's offset (m), and of a lag (s). */
  offsetSigma: 20,
  lagSigma: 0.3,
  /** m: the standard deviation of an antenna's place beside the centre line. Its edge, at 1.5 m, is within 4 σ. */
  antennaSigma: 0.4,
  /** m by which a good map's line may be drawn beside the track. */
  lineSigma: 0.3,
} as const;

/** From the accuracy to which a Eurobalise is specified: its passage is located to within 1 m. */
export const SPECIFIED = {
  /** m: the standard deviation of one passage, so that 1 m is 2.5 σ. */
  baliseSigma: 0.4,
  /** m by which the balises may disagree with the track's shape before that is a calibration fault. */
  baliseDisagreement: 1,
} as const;

/**
 * Chosen by trial while the method was developed on along-track-sbb and along-track-plain (a simulated INS), boreas
 * (a real INS on a car) and the project's simulator. There is no record of which of these decided which value.
 */
export const TUNED = {
  odometer: {
    /** m/s. A lower speed is the sensor's noise at rest, which must not add up over hours of parking. */
    restingNoise: 0.02,
    /** s before and after a sample, over which its acceleration is taken. */
    accelerationReach: 0.5,
  },

  nodes: {
    /** m between nodes. Closer nodes would only repeat each other's errors. */
    leastSpacing: 8,
    /** s. Two samples that are further apart both become nodes. */
    longestInterval: 2.5,
  },

  links: {
    /** The first guess of the odometer's scale needs so many steps, each of over so many m. */
    fewestScaleSteps: 30,
    shortestScaleStep: 1,
    /** m: the floor of σ_step, the usual difference between the wheel's step and the INS's. */
    leastStepSigma: 0.02,
    /** In σ_step. A dispute needs one step beyond the first, and lasts while its steps are beyond the second. */
    disputePeakSigmas: 4.5,
    disputeEdgeSigmas: 2,
    /** The speeds are compared over a dispute and so many links on either side. */
    slideMargin: 3,
    /** A dispute is a slide of the wheel if less than this share of it may be the INS's fault. */
    mostShareOfIns: 0.4,
  },

  filter: {
    /** The standard deviation of the scale at the start. It is wide, so that the first guess counts for little. */
    initialScaleSigma: 0.01,
    /** L, m. Beyond about this distance, the slow wander of the scale outweighs the odometer's quick errors. */
    wanderLength: 3000,
  },

  channels: {
    /** Fewer nodes tell nothing of a channel's noise, or of the springs. */
    fewestNodes: 15,
    /** The floors of σ: in ° for roll, pitch and yaw, and in °/s for the yaw rate. */
    leastSigmas: [0.01, 0.005, 0.01, 0.005],
    /** A residual beyond so many σ is left out when the yaw's bias is told from a shift. */
    outlierSigmas: 4,
    /** The cap on ρ. At 1, the whitening would divide by 0. */
    highestCorrelation: 0.95,
    /** °. The lean is fitted where the unbalanced angle is above this. */
    leastUnbalancedAngle: 0.7,
    /** m/s². The squat is fitted where the acceleration is above this. */
    leastAcceleration: 0.2,
  },

  roughness: {
    /** The slopes are tested over so many m, at about so many nodes. */
    distance: 4,
    nodes: 100,
    /** The map is rough if they miss by this share of the predicted change, and by so many σ on average. */
    missedShare: 0.4,
    missedSigmas: 0.15,
    /** m either way, over which a window is tried at every metre on a rough map. */
    scanReach: 12,
  },

  windows: {
    /** Some hundred metres: long enough to hold a transition curve, and to be nearly independent of the next window. */
    mostNodes: 12,
    /** A shorter window fits almost anywhere, so a bad fit would not show. */
    fewestNodes: 4,
    /** m. A window ends before the extra variance of its links adds up to more than the square of this. */
    mostLinkSigma: 0.5,
    /** A channel may keep an offset of so many σ over a window, from a slow bias or an error of the map. */
    offsetSigmas: 1,
    /** ν. The noise of the whole run counts as much as this many nodes of the window itself. */
    priorNodes: 4,
    /** m. A window that gives its place with a larger standard deviation has too few features for a fix. */
    worstFixSigma: 4,
  },

  search: {
    /** m. A larger correction is not believed, since the INS position was then no start for the search. */
    largestCorrection: 50,
    /** The first guess tries shifts that are so many m apart, at about so many nodes. */
    shiftStep: 2.5,
    shiftNodes: 40,
    /** It keeps the INS position unless a shift lowers the cost to this share. */
    clearlyBetter: 0.9,
    /** An unknown residual counts as so many σ. Otherwise a shift off the map would fit best. */
    unknownSigmas: 2,
    /** The search ends when at most this share of the fixes has moved by over so many m, or after so many rounds. */
    unsettledShare: 0.03,
    settledMetres: 1.5,
    mostRounds: 12,
    /** The bogie spacings are compared at about so many nodes. */
    spacingNodes: 5000,
    /** q (m² per m), α and μ (m) during the search, which only has to find the right place. */
    drift: 1e-3,
    inflation: 2.5,
    mapSigma: 0.25,
  },

  rivals: {
    /** m either way, within which other places are tried. */
    reach: 100,
    /** m between those places. The features must be about linear over one step. */
    smoothStep: 12,
    roughStep: 3,
    /** Another place lies at least so many standard deviations of the fix away, and at least so many m. */
    leastSigmas: 6,
    leastMetres: 5,
    /** It is a rival unless its χ² is higher than the fix's by more than this. */
    margin: 9,
    /** A move along the slopes may lower χ² by this share more than they predict, since features are not linear. */
    nonlinearShare: 0.1,
    /** m. After a larger move the place is compared again, and may then move by this share of that move. */
    smallMove: 0.5,
    nextMoveShare: 1 / 3,
  },

  /** The levels of noise that are tried. The lowest are floors: no run can show that its sensors and map are better. */
  noise: {
    /** q, m² per m. */
    drifts: [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2],
    /** α, a factor on a fix's variance. */
    inflations: [1, 2.5, 6],
    /** μ, m. */
    mapSigmas: [0.1, 0.25, 0.6, 1.5],
    /** The prior probability of a level, over that of the level below. */
    priorRatio: 0.4,
  },

  outliers: {
    /** A fix is an outlier beyond so many σ from what the others say. A link is one if it hides a jump of so many σ. */
    fixSigmas: 2.5,
    linkSigmas: 3,
    /** An outlier is blamed if its statistic is within this (σ²) of the highest among so many fixes on either side. */
    blameMargin: 4,
    neighbours: 3,
    /** A blamed fix's variance is multiplied by its statistic over the limit, and by this factor. */
    extraInflation: 2,
    mostRounds: 6,
  },

  bound: {
    /** The bound is at least so many standard deviations. */
    sigmas: 4,
    /** It also covers the solution from either half of the fixes, with so many of that half's standard deviations. */
    halfSigmas: 2,
    /**
     * σ_c, m: the error that neighbouring fixes share, so that no comparison between them shows it.
     * The larger one was added for maps that are measured on an earlier drive, as that of boreas is.
     */
    commonSigmaOnExactMap: 0.25,
    commonSigmaOnInexactMap: 0.6,
    /** °. A coach on rails follows the azimuth of an exact map with a smaller σ. */
    exactYawSigma: 0.3,
    /** The INS may drift, so its variance is taken as this many times what its steps suggest. */
    insInflation: 2,
    /** The INS does not move the estimate at all if the two differ by so many σ. */
    insGateSigmas: 4,
    /** The share of the bound that is kept beyond the place to which the INS would carry the position. */
    shareBeyondIns: 1 / 3,
  },

  doubt: {
    /** The bound covers the measured error of the calibration, and so many of its standard deviations. */
    sigmas: 3.2,
    /** Beside that, it keeps this share of the bound for the noise. Both are seldom at their worst together. */
    noiseShare: 0.55,
    /** A run contradicts `calibratedTo`, or balises show a shifted INS, from so many standard deviations. */
    conflictSigmas: 3.5,
    /** s between the readings along the track. Closer ones would share the errors of their fixes. */
    interval: 20,
    /** m: the standard deviation of a map's offset that the run does not show clearly. */
    unseenOffsetSigma: 1,
    /** m. Every bound allows for features that are off by 2 σ_c, so that much is taken off in quadrature. */
    usualMisplacement: 0.5,
    /** m. A node with a wider bound says more of the odometer than of the calibration. */
    widestBound: 5,
    /** Faults of the INS are left out for up to this share of the time. Longer ones may be where it is right. */
    mostOutliers: 0.2,
  },

  readings: {
    /** Fewer readings tell nothing of their own noise. More than the most would only cost time. */
    fewestReadings: 8,
    mostReadings: 300,
    /** A reading is an outlier beyond so many σ from a robust fit, which takes so many rounds. */
    outlierSigmas: 3,
    robustRounds: 6,
    /** m. A smaller miss is never an outlier. Otherwise a long straight would outvote the curves, which tell most. */
    leastOutlier: 2,
    /** m. No map and position agree better than this. */
    leastSigma: 0.05,
    /** The levels that are tried: the white noise's variance over the slow error's, and m of error that follows the track. */
    whiteShares: [0.001, 0.02, 0.4],
    followingSigmas: [0.1, 0.25, 0.6, 1.5, 4, 10],
  },

  mapOffset: {
    /** s between the readings to the side. A curve should have several. */
    interval: 5,
    /** Tunnels and wrong tracks are left out for up to this share of the time. */
    mostOutliers: 0.5,
    /** m. A reading further from the fit is of another track, or is dead reckoning, even if most readings are. */
    furthestMiss: 3.6,
    /** An offset is named, and widens the bound, from so many standard deviations and so many m. */
    clearSigmas: 4,
    leastMetres: 0.3,
    /** It is named only if the headings differ enough to give it to so many m in every direction, or to this share. */
    worstSigma: 2,
    worstShare: 0.25,
    /** From so many, the mean of all runs confirms what one of them shows, and a calibrated run's bound is widened. */
    likelySigmas: 2,
  },

  speedLag: {
    /** m/s. A step in which the speed changes by less tells nothing of a lag. So many steps are needed. */
    leastSpeedChange: 0.25,
    fewestSteps: 20,
    /** A drift of the INS lasts for many steps, so the standard error is taken from blocks of so many. */
    blockSteps: 16,
    /** A lag counts from so many standard errors. It needs more than the attitude's, since the INS may drift. */
    significantSigmas: 4,
  },

  attitudeLag: {
    /** s, each tried with both signs. */
    tried: [0.025, 0.05, 0.075, 0.1, 0.15, 0.2, 0.3, 0.5, 1],
    /** q, m² per m. Each lag is tried with good and poor odometers, and keeps its highest likelihood. */
    drifts: [1e-4, 1e-3, 1e-2],
    /** μ, m. */
    mapSigma: 0.15,
    /** A lag counts if it is more likely than none by as much as so many σ mean. */
    significantSigmas: 3,
  },

  calibration: {
    /** m. A lag is a fault if the coach covers more than this in that time, at the run's top speed. */
    mostLagMetres: 2,
    /** An angle is mounted askew if its bias is above so many σ, and above the ° that its slow errors reach. */
    askewSigmas: 3,
    askewDegrees: 0.15,
    /** m. A balise is compared with the track's shape only where their difference has a smaller standard deviation. */
    baliseCheckSigma: 1,
  },

  otherTrack: {
    /** Noise must not explain the sidestep, even if the yaw were off by so many σ all the way. */
    yawSigmas: 6,
    /** One node counts for at most this share of the parting length, even after a long pause. */
    longestStepShare: 1 / 3,
    /** m. If the INS position mostly lies nearer to the leg, the coach stayed on it, and the map's azimuth is wrong. */
    leastMedianOffset: 1,
  },

  lasting: {
    /** A run with fewer fixes tells nothing of a lasting correction. */
    fewestFixes: 8,
    /** A correction is steady if its median is worth so many m, and is so many times its scatter. */
    leastMetres: 1,
    steadySigmas: 2,
    /** A run agrees with the others if it differs from their median by at most this share of it. */
    agreement: 0.5,
    /** A calibration fault needs so many runs that agree, and this share of all. This share of them must be steady. */
    fewestRuns: 2,
    agreeingShare: 0.75,
    steadyShare: 0.5,
  },

  verdicts: {
    /** A run with fewer fixes has no bound, since they cannot check each other. */
    fewestFixes: 3,
    /** m/s. Below this the curvature error is scaled down, since dividing by a low speed magnifies the gyro's noise. */
    fullCurvatureSpeed: 15,
    /** A run is warned of a reason that costs this share of its points their bound. */
    notableShare: 0.02,
    /** 1/m. A route is curvy if its line turns by this much on average, which is a radius of 5 km. */
    curvyRoute: 2e-4,
    /** The map is too coarse for such a route if it has azimuth and curvature for less than this share of the nodes. */
    leastMappedShare: 0.5,
  },
} as const;

/** Round choices for the errors that `railtruth calibrate` states. They do not change a run's results. */
export const CALIBRATING = {
  /** The scatter between days needs so many of them, each with so many points in curves. */
  fewestDays: 3,
  fewestCurvedPoints: 30,
  /** s: the standard error of a lag that the runs cannot measure. It is one sample of a usual INS. */
  unmeasuredLag: 0.1,
  /** m and s. No smaller errors are stated. */
  leastErrors: { position: 0.05, lag: 0.001 },
} as const;
