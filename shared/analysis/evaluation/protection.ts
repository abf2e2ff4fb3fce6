import type { Candidate } from './candidate.ts';
import type { ComparedSample } from './compare.ts';

export type IntegrityClass = 'nominal' | 'unavailable' | 'misleading' | 'hazardouslyMisleading';

/** A sample in the Stanford diagram. Without an alert limit, it has no class. */
export interface Bounded {
  error: number;
  /** The least that the error can be, given the truth's own bound. Only this can breach the level. */
  provenError: number;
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
  const errorWith = (along: number): number => (of === 'horizontal' ? Math.hypot(along, sample.crossTrack) : along);
  const error = errorWith(Math.abs(sample.alongTrack));
  const provenError = errorWith(Math.max(0, Math.abs(sample.alongTrack) - (sample.truthBound || 0)));
  const level = sample.odometryError < 0 ? under[i] : over[i];
  const bounded = { error, provenError, level };
  if (alertLimit === undefined) return bounded;
  // The candidate does not know to which side it errs, so both bounds must fit. A missing bound is no service.
  if (!(Math.max(over[i], under[i]) <= alertLimit)) return { ...bounded, integrity: 'unavailable' };
  if (provenError <= level) return { ...bounded, integrity: 'nominal' };
  return { ...bounded, integrity: provenError > alertLimit ? 'hazardouslyMisleading' : 'misleading' };
}
