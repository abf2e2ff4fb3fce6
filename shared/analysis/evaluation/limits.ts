import type { Evaluation } from '../../truth/evaluation/evaluate.ts';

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

/** These are also given with the bridged samples, and for those alone. */
const OF_SAMPLES = [
  ...['alongTrack', 'crossTrack', 'speed', 'truthBound'].flatMap((group) => within(group, 'mean rms p50 p95 p99 max')),
  ...within('integrity', 'breaches unresolved undecided nominal unavailable misleading hazardouslyMisleading'),
  ...within('samples', 'compared share undecided'),
  'rightTrackShare',
  'trackSelectivity.share',
];

const BRIDGED_PREFIXES = ['withBridged', 'bridgedOnly'];

const FIGURES = [
  ...OF_SAMPLES,
  ...within('outages', 'count seconds longest'),
  ...within('coverage', 'share secondsBefore secondsAfter'),
  'clockOffset',
  'odometryDrift',
];

export const isFigure = (name: string): boolean =>
  FIGURES.includes(name) || BRIDGED_PREFIXES.some((prefix) => OF_SAMPLES.some((own) => name === `${prefix}.${own}`));

export const FIGURES_IN_WORDS = `${FIGURES.join(', ')}. Those of the samples may also begin with "${BRIDGED_PREFIXES.join('." or "')}."`;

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
