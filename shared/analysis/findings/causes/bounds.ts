// Why the refined method gave no bound, or too wide a one.
import type { ObjectStore } from '../../../lake/object-store.ts';
import { readIntegrityState, readRunState } from '../../../lake/state.ts';
import { byCost, REASONS } from '../../../method/refinement/reasons.ts';
import type { Diagnosis, Inquiry } from '../evidence/inquiry.ts';
import type { RunPoints } from '../run-points.ts';

/** Across these faults the odometer cannot carry the position, so the bound widens on both sides of them. */
const BOUND_WIDENING_CAUSES = [
  'odometer',
  'position-fault',
  'along-track-shift',
  'route-gap',
  'off-map',
  'wrong-track',
];

/** Steps whose bound fails are put down to the fault next to them. Between two faults, each takes half. */
export function spreadOverFailedBounds(inquiry: Inquiry): void {
  const { run, seconds, diagnoses } = inquiry;
  if (hasNoBounds(run)) return;
  const fails = (step: number): boolean => inquiry.isOpen(step) && run.boundFailed[seconds.lastRow[step]] === 1;
  const spread = new Set<Diagnosis>();
  for (const { from, to } of seconds.spansWhere(fails)) {
    const [before, after] = [diagnoses[from - 1], diagnoses[to]].map((own) =>
      own && BOUND_WIDENING_CAUSES.includes(own.cause) ? own : undefined,
    );
    const middle = before && after ? (from + to) >> 1 : before ? to : from;
    if (before) inquiry.settle({ from, to: Math.min(middle + 1, seconds.length) }, before);
    if (after) inquiry.settle({ from: middle, to }, after);
    for (const own of [before, after]) if (own) spread.add(own);
  }
  for (const own of spread) own.evidence += ' Around it, the along-track bound is missing or above alongTrackLimit.';
}

export const hasNoBounds = (run: RunPoints): boolean => run.alongTrackBound.every(Number.isNaN);

/** Why some points have no bound at all. The stages record the reason in their states. */
export async function diagnoseMissingBounds(run: RunPoints, lake: ObjectStore): Promise<Diagnosis> {
  const state = await readRunState(lake, run);
  const day = await readIntegrityState(lake, { vehicle: run.vehicle, day: run.days[0].day });
  const calibration = [...(state?.warnings ?? []), ...(day?.warnings ?? [])]
    .map((warning) => /there is a calibration fault: (.*?)\. Use /.exec(warning)?.[1])
    .find(Boolean);
  if (calibration) {
    return {
      cause: 'along-track-shift',
      evidence: `No along-track bound is given, since ${calibration}.`,
      remedy: 'Use "railtruth calibrate", and put what it finds into settings.json.',
    };
  }
  const [reason] = byCost(state?.unbounded ?? {}).find(([name]) => name !== 'offTrack' && name !== 'otherTrack') ?? [];
  // A reason's first sentence is the cause, and the rest is the remedy.
  const [, why, remedy] = /^(.*?\.) (.*)$/.exec(reason ? REASONS[reason] : '') ?? [];
  return why
    ? {
        cause: reason === 'farOff' ? 'position-fault' : 'missing-data',
        evidence: `No along-track bound is given, since ${why}`,
        remedy,
      }
    : {
        cause: 'unknown',
        evidence: 'No along-track bound is given, and the lake does not record why.',
        remedy: 'Use "railtruth run" on the uploads, and then "railtruth status".',
      };
}
