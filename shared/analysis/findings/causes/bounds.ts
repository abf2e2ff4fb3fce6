// Why the refined method gave no bound, or too wide a one.
import type { ObjectStore } from '../../../lake/object-store.ts';
import { readIntegrityState, type RunState } from '../../../lake/state.ts';
import { byCost, type Reason, REASONS, WIDENING_REASONS } from '../../../method/refinement/reasons.ts';
import type { Cause } from '../finding.ts';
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
export async function diagnoseMissingBounds(
  run: RunPoints,
  state: RunState | undefined,
  lake: ObjectStore,
): Promise<Diagnosis> {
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
  if (reason) return diagnosisOf(reason, 'No along-track bound is given');
  return {
    cause: 'unknown',
    evidence: 'No along-track bound is given, and the lake does not record why.',
    remedy: 'Use "railtruth run" on the uploads, and then "railtruth status".',
  };
}

/** Why bounds are above the limit, if that is mostly for doubt of the calibration or the map. */
export function diagnoseWideBounds(
  state: RunState | undefined,
  mapOffset: Diagnosis | undefined,
): Diagnosis | undefined {
  const [reason] = byCost(state?.unbounded ?? {}).find(([name]) => WIDENING_REASONS.includes(name)) ?? [];
  if (!reason || reason === 'farFromFixes') return undefined;
  return (reason === 'mapOffset' && mapOffset) || diagnosisOf(reason, 'The along-track bound is above alongTrackLimit');
}

const CAUSES_OF_REASONS: Partial<Record<Reason, Cause>> = {
  farOff: 'position-fault',
  undecided: 'along-track-shift',
  looseCalibration: 'along-track-shift',
  coarseMap: 'map-fault',
  misplacedFeatures: 'map-fault',
  mapOffset: 'map-fault',
};

function diagnosisOf(reason: Reason, effect: string): Diagnosis {
  // A reason's first sentence is the cause, and the rest is the remedy.
  const [, why, remedy] = /^(.*?\.) (.*)$/.exec(REASONS[reason]) ?? [];
  return { cause: CAUSES_OF_REASONS[reason] ?? 'missing-data', evidence: `${effect}, since ${why}`, remedy };
}
