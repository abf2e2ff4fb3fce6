// The survey's numbers. docs/survey-model.md says where each enters. They are round choices, tried on the seeds 1 to
// 20 of the simulator and on the reference data.
import type { Quantity } from '../../model/edge-survey.ts';

export const GATES = {
  /** m between gates. They lie closer where a chord of the widest spacing would leave a curve by over `sagitta` m. */
  widestSpacing: 10,
  closestSpacing: 2.5,
  sagitta: 0.05,
  /** A gate stands square to the chord over so many spacings either way, since a traced line has corners. */
  chordSpacings: 2,
  /** m. A pass counts up to this far beside the line, and is sought this far along it from where `run` put it. */
  halfWidth: 50,
  slack: 60,
  /** Only the latest so many days over a gate count. More would gain little, and the track changes. */
  mostDays: 50,
} as const;

export const SAMPLES = {
  /** m between two samples that are used: at least and at most. */
  shortestStep: 2,
  longestStep: 150,
  /** m/s. At a lower speed, a step is only the position's noise. */
  slowest: 0.3,
  /** s. Over a longer time between samples, the odometer's way is unknown. */
  longestInterval: 5,
  /** A spike leaves the way between its neighbours by so many median misses, and by what this acceleration (m/s²) gives. */
  spikeMedians: 8,
  mostAcceleration: 3,
  /** Wheel and position dispute a step if they differ by so many σ, and by so many m. */
  disputeSigmas: 5,
  leastDispute: 0.3,
} as const;

export const CALIBRATION_SAMPLE = {
  /** Of each vehicle: its latest days, and the readings that it may have from them. */
  days: 20,
  readings: 40_000,
  /** m: the shortest way over which course and yaw are compared. */
  shortestLink: 15,
  /** Passes are compared with each other at about so many crossings of a gate. */
  crossings: 300_000,
  /** Neighbouring gates share their errors, so only one in so many is compared. */
  gateStride: 4,
  /** m: the standard deviation of the coach's centre where the runs cannot show it. */
  unmeasuredCentre: 5,
} as const;

export const NOISE = {
  /** The σ of one pass, where too few days show it: m, mm, ‰, ° and 1/m. */
  assumed: { lateral: 1.5, cant: 5, gradient: 1, azimuth: 0.2, curvature: 1e-4 },
  /** No σ is taken to be smaller. */
  least: { lateral: 0.02, cant: 0.3, gradient: 0.05, azimuth: 0.003, curvature: 3e-6 },
  /** m over which the change of a pass's error is measured, and the longest correlation that this can show. */
  span: 200,
  longestMemory: 10_000,
  /** m over which an error of the yaw or of the wheel is taken to last. */
  reckoningMemory: 1000,
  /** The σ of a wheel's scale is at least this. */
  leastWheelScale: 3e-4,
  /** Coach and sampling round a corner of a feature off, by about this share of its second difference between gates. */
  roundedCorner: 0.3,
  /** The scatter of all places counts as so many days beside a place's own. */
  pooledDays: 4,
} as const;

export const OUTLIERS = {
  /** A position is at fault from so many σ off the median pass. The fault reaches as far as it stays above the second. */
  faultSigmas: 4,
  fringeSigmas: 2,
  /** m: the furthest that such a fringe reaches, and the σ with which a pass is aligned. */
  longestFringe: 1500,
  alignmentSigma: 0.4,
  /** A feature's reading is an outlier from so many σ. */
  featureSigmas: 4.5,
  /** A run misreads a feature if it is usually so many σ of one reading off. */
  biasSigmas: 2.5,
  /** If this share of the passes is at fault, the others are no majority to trust. */
  disagreeingShare: 0.4,
  /** The two directions run on different tracks if they lie so many standard errors apart, over so many gates. */
  splitSigmas: 2.8,
  splitGates: 20,
} as const;

export const LINE = {
  /** Yaw and wheel weigh at most so many times as much as the positions' steps. An INS's three are not independent. */
  mostReckoningWeight: 3,
  /** m either way, at most, over which the line takes its shape from the yaw alone. */
  shapeReach: 100,
  /** m of a kept stretch over which it is bent to meet a surveyed one. */
  taper: 50,
  /** m: the longest stretch for which the map states one set of errors. */
  stretch: 100,
} as const;

export const CHANGES = {
  /** Sound track departs from its design by less than this: m, m, mm, ‰, ° and 1/m. */
  tolerance: { lateral: 0.5, along: 1, cant: 13, gradient: 1.2, azimuth: 0.12, curvature: 1e-4 } as Record<
    Quantity,
    number
  >,
  sigmas: 4,
  /** A change's size is the median of the differences that reach this share of its largest. */
  nearWorst: 0.75,
  /** m over which a difference is averaged, and over which a shift of the features is fitted. */
  smoothing: 50,
  shiftWindow: 200,
  /** m before and after a displaced piece of track, with which it is compared. */
  surroundings: 700,
  /** m. A larger shift of the features is not sought. */
  largestShift: 30,
} as const;
