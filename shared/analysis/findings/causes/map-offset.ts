// The whole map lies beside the positions. The pipeline has measured that, and noted it in the run's state.
import { TUNED } from '../../../method/refinement/constants.ts';
import { offsetOfRun, type RunOffset } from '../../../method/refinement/doubt/offset-findings.ts';
import { CHECK_VALUES } from '../../../model/checks.ts';
import type { Diagnosis, Inquiry } from '../evidence/inquiry.ts';

export function diagnoseMapOffset(offset: RunOffset | undefined): Diagnosis | undefined {
  const finding = offsetOfRun(offset);
  return finding && { cause: 'map-fault', ...finding };
}

/** Takes the steps that fail `geometry`, and lie about where the offset puts them. */
export function explainMapOffset(
  inquiry: Inquiry,
  offset: RunOffset | undefined,
  diagnosis: Diagnosis | undefined,
): void {
  if (!offset || !diagnosis) return;
  const { seconds } = inquiry;
  const isExplained = (step: number): boolean => {
    const expected = offset.east * seconds.axisNorth[step] - offset.north * seconds.axisEast[step];
    const miss = Math.abs(seconds.aside[step] - expected);
    return (
      (seconds.violated[step] & CHECK_VALUES.geometry) > 0 &&
      miss < Math.min(Math.abs(expected), TUNED.mapOffset.furthestMiss)
    );
  };
  for (const span of seconds.spansWhere(isExplained)) inquiry.settle(span, diagnosis);
}
