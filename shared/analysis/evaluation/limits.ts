import type { Evaluation } from './evaluate.ts';

export interface Limit {
  /** A path into the JSON result. */
  figure: string;
  kind: 'max' | 'min';
  limit: number;
}

export interface LimitResult extends Limit {
  value: number;
  passed: boolean;
}

const within = (group: string, names: string): string[] => names.split(' ').map((name) => `${group}.${name}`);

export const FIGURES = [
  ...['alongTrack', 'crossTrack', 'speed', 'truthBound'].flatMap((group) => within(group, 'mean rms p50 p95 p99 max')),
  ...within('integrity', 'breaches unresolved nominal unavailable misleading hazardouslyMisleading'),
  ...within('outages', 'count seconds longest'),
  ...within('samples', 'compared share'),
  ...within('coverage', 'share secondsBefore secondsAfter'),
  'rightTrackShare',
  'clockOffset',
  'odometryDrift',
];

/** Limits hold for a figure's absolute value. A figure that could not be measured fails. */
export function judge(evaluation: Evaluation, limits: Limit[]): LimitResult[] {
  return limits.map((limit) => {
    const found = limit.figure
      .split('.')
      .reduce<unknown>((part, key) => (part as Record<string, unknown> | null)?.[key], evaluation);
    const value = typeof found === 'number' ? Math.abs(found) : NaN;
    return { ...limit, value, passed: limit.kind === 'max' ? value <= limit.limit : value >= limit.limit };
  });
}
