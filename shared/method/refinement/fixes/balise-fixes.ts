import { lastAtOrBefore } from '../../../base/search.ts';
import type { Placement } from '../../checks/place-run.ts';
import { SPECIFIED, TUNED } from '../constants.ts';
import type { Fix } from '../estimation/solve.ts';
import type { Odometry } from '../odometry/link-nodes.ts';
import type { FilterNodes } from '../odometry/nodes.ts';

/** One fix for each balise passage, at the node before it. */
export function findBaliseFixes(run: Placement, nodes: FilterNodes, { stepSigma, extraVariance }: Odometry): Fix[] {
  return run.passages.flatMap(({ epochUs, error }): Fix[] => {
    if (error === null || Math.abs(error) > TUNED.search.largestCorrection) return [];
    const sample = lastAtOrBefore(run.recording.epochUs, epochUs);
    const node = lastAtOrBefore(nodes.sample, sample);
    // The INS's error may change between the node and the passage. In a dispute, the link's σ is half of that change.
    const withinStep = stepSigma ** 2 + 2 ** 2 * (extraVariance[node + 1] ?? 0);
    const correction = run.motion.backwards[sample] ? error : -error;
    return [{ node, correction, variance: SPECIFIED.baliseSigma ** 2 + withinStep }];
  });
}
