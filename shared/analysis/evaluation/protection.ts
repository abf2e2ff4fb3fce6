import type { Candidate } from './candidate.ts';
import type { ComparedSample } from './compare.ts';

export type IntegrityClass = 'nominal' | 'unavailable' | 'misleading' | 'hazardouslyMisleading';

/** A sample in the Stanford diagram. Without an alert limit, it has no class. */
export interface Bounded {
  error: number;
  level: number;
  integrity?: IntegrityClass;
}

export function boundSample(
  { of, over, under }: NonNullable<Candidate['bounds']>,
  i: number,
  sample: ComparedSample,
  alertLimit: number | undefined,
): Bounded | undefined {
  if (sample.outcome !== 'compared') return undefined;
  const error = of === 'horizontal' ? Math.hypot(sample.alongTrack, sample.crossTrack) : Math.abs(sample.alongTrack);
  const level = sample.odometryError < 0 ? under[i] : over[i];
  if (alertLimit === undefined) return { error, level };
  // The candidate does not know to which side it errs, so both bounds must fit. A missing bound is no service.
  if (!(Math.max(over[i], under[i]) <= alertLimit)) return { error, level, integrity: 'unavailable' };
  if (error <= level) return { error, level, integrity: 'nominal' };
  return { error, level, integrity: error > alertLimit ? 'hazardouslyMisleading' : 'misleading' };
}
