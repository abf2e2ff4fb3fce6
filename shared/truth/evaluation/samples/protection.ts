import { unknownColumn } from '../../../base/columns.ts';
import type { Candidate } from '../candidate.ts';
import type { SampleErrors } from './compare.ts';

export type IntegrityClass = 'nominal' | 'unavailable' | 'misleading' | 'hazardouslyMisleading';

/** Each sample in the Stanford diagram. Without an alert limit, it has no class. */
export interface Protection {
  error: Float64Array;
  /** The least that the error can be, given the truth's own bound. Only this can breach the level. */
  provenError: Float64Array;
  level: Float64Array;
  integrity: (IntegrityClass | null)[];
}

/** `errors` has an entry for each row of the log. */
export function protectionOf({ bounds }: Candidate, errors: SampleErrors, alertLimit: number | undefined): Protection {
  const { alongTrack, crossTrack, truthBound, odometryError } = errors;
  const { length } = alongTrack;
  const [error, provenError, level] = [unknownColumn(length), unknownColumn(length), unknownColumn(length)];
  const integrity = new Array<IntegrityClass | null>(length).fill(null);
  for (let i = 0; bounds && i < length; i++) {
    const along = Math.abs(alongTrack[i]);
    if (Number.isNaN(along)) continue;
    const across = bounds.of === 'horizontal' ? crossTrack[i] : 0;
    error[i] = Math.hypot(along, across);
    provenError[i] = Math.hypot(Math.max(0, along - (truthBound[i] || 0)), across);
    level[i] = odometryError[i] < 0 ? bounds.under[i] : bounds.over[i];
    if (alertLimit === undefined) continue;
    // The candidate does not know to which side it errs, so both bounds must fit. A missing bound is no service.
    if (!(Math.max(bounds.over[i], bounds.under[i]) <= alertLimit)) integrity[i] = 'unavailable';
    else if (provenError[i] <= level[i]) integrity[i] = 'nominal';
    else integrity[i] = provenError[i] > alertLimit ? 'hazardouslyMisleading' : 'misleading';
  }
  return { error, provenError, level, integrity };
}
