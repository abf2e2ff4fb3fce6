// The report page imports this file, so it needs nothing of Node.
import type { CheckName } from '../../model/checks.ts';
import type { Quantity } from '../../model/edge-survey.ts';

export const CAUSE_LABELS = {
  'position-fault': 'Position fault',
  'along-track-shift': 'Shift along the track',
  odometer: 'Odometer',
  'mounting-bias': 'Mounting bias',
  'wrong-track': 'Wrong track',
  'route-gap': 'Gap in the route',
  'off-map': 'Off the map',
  'map-fault': 'Map fault',
  'missing-data': 'Missing data',
  noise: 'Noise',
  unknown: 'Unknown cause',
} as const;

export type Cause = keyof typeof CAUSE_LABELS;

export const CAUSES = Object.keys(CAUSE_LABELS) as Cause[];

/** Successive points of a run. All its rejected points belong to its finding; verified ones may lie between them. */
export interface RejectedStretch {
  /** The times of its first and last point, ISO 8601 in UTC. */
  from: string;
  to: string;
  /** How many of its points are rejected. */
  points: number;
  /** Rows of `RunPoints`; `toRow` is exclusive. */
  fromRow: number;
  toRow: number;
  /** m */
  fromKilometrage: number;
  toKilometrage: number;
  /** The track point and the INS position of its middle point. */
  edgeId: string;
  edgePosition: number;
  latitude: number;
  longitude: number;
}

/** One likely cause of some of a run's rejected points. Every rejected point is in exactly one finding. */
export interface Finding {
  cause: Cause;
  points: number;
  from: string;
  to: string;
  /** The checks that its points violate, or that lacked data. */
  checks: CheckName[];
  evidence: string;
  remedy: string;
  /** Only of a map fault that has a size: measured less mapped, seen along the edge, at its worst, in the quantity's unit. */
  quantity?: Quantity;
  difference?: number;
  /** In order of time. */
  stretches: RejectedStretch[];
}
