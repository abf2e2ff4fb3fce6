// What the report's page is given.
import type { Row } from '../../lake/sql/engine.ts';
import type { CheckName } from '../../model/checks.ts';
import type { Cause, Finding, RejectedStretch } from '../findings/finding.ts';
import type { Correlation } from './correlation.ts';
import type { Deflated, Steps } from './packing.ts';

/** Name, coordinates, points, verified, each check's violations, then the largest along-track bound (m) if any. */
export type Area = [string, number[][], number, number, ...number[]];

export const SEGMENT_LAYER = 'Track segments';

/** Points of one run, in order of time. `toRow` is exclusive. */
export type Rows = Pick<RejectedStretch, 'fromRow' | 'toRow'>;

export interface WorstPass extends Rows {
  run: string;
  rejected: number;
}

/** A stretch of an edge that the page can point to. */
export interface NetworkPlace {
  id: string;
  edge: string;
  from: number;
  to: number;
  /** Longitude and latitude. */
  course: number[][];
  /** The passage that lost most points here. */
  visit?: WorstPass;
}

export interface WeakPlace extends NetworkPlace {
  points: number;
  verified: number;
  /** The most violated one, if any is. */
  check?: CheckName;
}

export interface LikelyMapFault extends NetworkPlace {
  check: CheckName;
  passes: number;
  failedPasses: number;
  disagreement: number;
  unit: string;
  /** Measured less mapped, as "cant −82 mm". Not every check measures the map. */
  difference?: string;
}

export type ShownStretch = Omit<RejectedStretch, 'from' | 'to' | 'latitude' | 'longitude'>;

export interface ShownFinding extends Omit<Finding, 'stretches' | 'from' | 'to'> {
  stretchCount: number;
  /** As many as there is room for, the costliest first. */
  stretches: ShownStretch[];
}

export interface RunSummary {
  /** <vehicle>/<run> */
  name: string;
  vehicle: string;
  firstDay: string;
  lastDay: string;
  startMs: number;
  metres: number;
  points: number;
  verified: number;
  isInferred: boolean;
  /** Rejected points by cause, the costliest first. */
  costs: [Cause, number][];
  findingCount: number;
  /** The costliest of each cause, and as many more as there is room for. */
  findings: ShownFinding[];
  /** Which of the report's `details` holds it. */
  parcel: number;
}

/** The lowest and the highest value of each bin. `high` is left out where it is the same. */
export interface Envelope {
  low: Steps;
  high?: Steps;
}

export type Signal = CheckName | 'correction' | 'bound';

export type BinColumn =
  /** Of the bin's first point. */
  | 'row'
  | 'seconds'
  | 'metres'
  /** 1 if the logger paused after the bin. */
  | 'paused'
  /** The checks that any point violates, and that any point lacked data for, as in `integrity`. */
  | 'violated'
  | 'missing'
  /** The checks that ran on no point. */
  | 'skipped'
  | 'rejected'
  /** A bit for the cause of each rejected point, by its place in CAUSES. */
  | 'causes'
  /** Of the first rejected point, or else of the first. */
  | 'latitude'
  | 'longitude'
  | 'trackLatitude'
  | 'trackLongitude';

/** A run in bins of neighbouring points. A short run has a bin for each point. */
export interface RunDetail {
  bins: Record<BinColumn, Steps>;
  /** Only those that have a value. */
  signals: Partial<Record<Signal, Envelope>>;
  /** The lowest of each bin. */
  thresholds: Record<CheckName, Steps>;
  integrityCounts: [integrity: number, points: number][];
  correlations?: Correlation[];
}

export interface DayThreshold {
  vehicle: string;
  day: string;
  check: CheckName;
  samples: number;
  sigma: number | null;
  threshold: number;
  capped: boolean;
  /** The threshold over the one that the cap gives. */
  of_cap: number;
}

export interface Statement {
  tone: 'good' | 'caution' | 'bad';
  lead: string;
  text: string;
}

export interface ReportVerdict {
  headline: string;
  statements: Statement[];
}

/** `subject` is a run's name, or empty. */
export interface Notice {
  subject: string;
  text: string;
}

export interface Quality {
  /** What is not in the figures, or not as it now is. */
  problems: { run: string; status: string; reason: string }[];
  warnings: Deflated<Notice[]>;
}

export interface ReportData extends Quality {
  scope: string;
  isSimulated: boolean;
  verdict: ReportVerdict;
  views: Record<string, Row[]>;
  layers: Record<string, Area[] | Deflated<Area[]>>;
  weakPlaces: WeakPlace[];
  mapFaults: LikelyMapFault[];
  thresholds: Deflated<DayThreshold[]>;
  runs: Deflated<RunSummary[]>;
  /** By run's name. Small ones share a parcel, since they pack better together. */
  details: Deflated<Record<string, RunDetail>>[];
}
