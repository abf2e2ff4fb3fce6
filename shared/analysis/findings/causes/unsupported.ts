// The map was made from the recordings, and too few other passes support it.
import type { RunState } from '../../../lake/state.ts';
import { ONLY_DRAWN, UNSUPPORTED } from '../../../method/checks/support.ts';
import type { Diagnosis } from '../evidence/inquiry.ts';
import type { RunPoints } from '../run-points.ts';

/** Such a point lacks an independent map for every required check, also for those that ran. */
export const isUnsupported = ({ missing, skipped }: RunPoints, row: number): boolean =>
  (missing[row] & ~skipped[row]) > 0;

/** Only the run's state tells a line that was drawn from a map that was surveyed. */
export function diagnoseUnsupported(state: RunState | undefined): Diagnosis {
  const text = state?.missingData?.includes(ONLY_DRAWN) ? ONLY_DRAWN : UNSUPPORTED;
  // Its first sentence is the cause, and the rest is the remedy.
  const [, why, remedy] = /^(.*?\.) (.*)$/.exec(text) ?? [];
  return { cause: 'missing-data', evidence: `These points cannot be verified, since ${why}`, remedy };
}
