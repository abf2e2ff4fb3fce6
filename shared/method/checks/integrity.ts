import { unknownColumn } from '../../base/columns.ts';
import { type CheckName, CHECKS, encodeFlags, MASK_COUNT, type PerCheck, STATUSES } from '../../model/checks.ts';
import { fixFlagsOf, type FixKind } from '../../model/fix-kinds.ts';
import { isViolation } from './equations.ts';
import type { Samples } from './samples.ts';
import type { Threshold } from './thresholds.ts';

export const VERIFIED = STATUSES.indexOf('verified');
export const INCOMPLETE = STATUSES.indexOf('incomplete');
export const VIOLATED = STATUSES.indexOf('violated');

/** The number of violated checks, by integrity value. */
export const FLAG_COUNTS = Uint8Array.from(
  { length: MASK_COUNT },
  (_, mask) => CHECKS.filter(({ value }) => mask & value).length,
);

/** What a day's samples are judged by. */
export interface Criteria {
  thresholds: PerCheck<Threshold>;
  requiredChecks: readonly CheckName[];
  refusedFixKinds?: readonly FixKind[];
  /** m. It concerns only samples of the refined method, and null or none sets no limit. */
  alongTrackLimit?: number | null;
  /** The day's runs together show a calibration fault, so none of their bounds holds. */
  boundsWithheld?: boolean;
}

/** All that judging needs of thresholds. */
export type BareThresholds = PerCheck<Pick<Threshold, 'threshold'>>;

export type BareCriteria = Omit<Criteria, 'thresholds'> & { thresholds: BareThresholds };

export interface Verdicts {
  integrity: Uint8Array;
  /** Per sample, an index into `STATUSES`. */
  status: Uint8Array;
  /** Only if some kinds of fix are refused, and the samples have theirs: 1 for a sample of such a kind. */
  fixRefused?: Uint8Array;
  /** Only under the refined method: the bound as it is published, and 1 where it does not meet the limit. */
  bound?: Float64Array;
  boundFailed?: Uint8Array;
}

export function judgeSamples(
  {
    length,
    errors,
    lacking,
    baliseFailed,
    fixKind,
    alongTrackBound,
  }: Pick<Samples, 'length' | 'errors' | 'lacking' | 'baliseFailed' | 'fixKind' | 'alongTrackBound'>,
  { thresholds, requiredChecks, refusedFixKinds, alongTrackLimit = null, boundsWithheld }: BareCriteria,
): Verdicts {
  const integrity = new Uint8Array(length);
  for (const { name, value } of CHECKS) flagViolations(errors[name], thresholds[name].threshold, value, integrity);
  const status = statusesOf(integrity, lacking, encodeFlags(requiredChecks), baliseFailed);
  const fixRefused = fixKind && refusedFixKinds && refuseFixes(fixKind, refusedFixKinds, status);
  if (!alongTrackBound) return { integrity, status, fixRefused };
  const bound = boundsWithheld ? unknownColumn(length) : alongTrackBound;
  return { integrity, status, fixRefused, bound, boundFailed: applyLimit(bound, alongTrackLimit, status) };
}

/** Makes a verified sample incomplete if its kind of fix is refused, and marks every sample of such a kind. */
function refuseFixes(fixKind: Uint8Array, kinds: readonly FixKind[], status: Uint8Array): Uint8Array {
  const isRefused = fixFlagsOf(kinds);
  const refused = fixKind.map((code) => isRefused[code]);
  for (let i = 0; i < status.length; i++) if (refused[i] && status[i] === VERIFIED) status[i] = INCOMPLETE;
  return refused;
}

/** Makes a verified sample incomplete if its bound is missing or above the limit, and marks every such sample. */
function applyLimit(bound: Float64Array, limit: number | null, status: Uint8Array): Uint8Array {
  const failed = new Uint8Array(bound.length);
  for (let i = 0; limit !== null && i < bound.length; i++) {
    if (bound[i] <= limit) continue;
    failed[i] = 1;
    if (status[i] === VERIFIED) status[i] = INCOMPLETE;
  }
  return failed;
}

function flagViolations(errors: Float64Array, threshold: number, value: number, integrity: Uint8Array): void {
  for (let i = 0; i < integrity.length; i++) if (isViolation(errors[i], threshold)) integrity[i] |= value;
}

function statusesOf(
  integrity: Uint8Array,
  lacking: Uint8Array,
  required: number,
  baliseFailed: Uint8Array,
): Uint8Array {
  const status = new Uint8Array(integrity.length);
  for (let i = 0; i < status.length; i++) {
    if (integrity[i] > 0) status[i] = VIOLATED;
    else if (lacking[i] & required || baliseFailed[i]) status[i] = INCOMPLETE;
    else status[i] = VERIFIED;
  }
  return status;
}
