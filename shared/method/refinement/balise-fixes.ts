import { medianOf } from '../../base/robust.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { Placement } from '../checks/place-run.ts';
import { solve } from './bound.ts';
import { roughErrors } from './error-model.ts';
import type { Fix } from './fixes.ts';
import type { Odometry } from './links.ts';
import type { Nodes } from './nodes.ts';
import { LARGEST_CORRECTION } from './search.ts';

/** A Eurobalise is located to within 1 m. */
const BALISE_SIGMA = 0.4; // m

/** The antenna's offset is checked where the track's shape gives the place to this σ (m), and may be wrong by so much. */
const CHECKING_SIGMA = 1;
const OFFSET_TOLERANCE = 1;

/** A fix at the node before each passage. */
export function baliseFixes({ passages, recording, motion }: Placement, nodes: Nodes, odometry: Odometry): Fix[] {
  return passages.flatMap(({ epochUs, error }): Fix[] => {
    if (error === null || Math.abs(error) > LARGEST_CORRECTION) return [];
    const sample = lastAtOrBefore(recording.epochUs, epochUs);
    const node = lastAtOrBefore(nodes.sample, sample);
    // The passage was measured from the INS position within the step, which may differ from that at the node.
    const withinStep = odometry.stepNoise ** 2 + 4 * (odometry.doubt[node + 1] ?? 0);
    return [{ node, correction: motion.backwards[sample] ? error : -error, variance: BALISE_SIGMA ** 2 + withinStep }];
  });
}

/** Metres by which the balises put the coach forward of where the track's shape does, or 0 if they agree. */
export function baliseDisagreement(balises: Fix[], shapeFixes: Fix[], odometry: Odometry): number {
  if (balises.length === 0) return 0;
  const { correction, variance } = solve(odometry, roughErrors(odometry, shapeFixes));
  const metres = medianOf(balises.length, (j) => {
    const { node } = balises[j];
    return variance[node] + balises[j].variance < CHECKING_SIGMA ** 2 ? balises[j].correction - correction[node] : NaN;
  });
  return Math.abs(metres) > OFFSET_TOLERANCE ? metres : 0;
}
