import { countOf, formatCount, listSome } from '../../base/wording.ts';
import type { Edge } from '../../model/edge.ts';
import type { RouteEntry } from '../../model/recording.ts';
import { JOINT_TOLERANCE } from './constants.ts';
import { type DirectedStep, gapBetween } from './joints.ts';

/**
 * What looks wrong in a route file. `directions` has the passes of each entry whose edge the map has.
 * Entries without a line number are inferred, so the user has nothing to mend there.
 */
export function routeWarnings(
  routeName: string,
  route: RouteEntry[],
  edges: ReadonlyMap<string, Edge>,
  directions: boolean[][],
): string[] {
  const gaps: string[] = [];
  const contradicted: string[] = [];
  let step = 0;
  let previous: (DirectedStep & { line: number }) | undefined;
  for (const { edgeId, direction, line } of route) {
    const edge = edges.get(edgeId);
    const passes = edge && directions[step++];
    if (!edge || !passes || line === undefined) {
      // A gap at an edge that the map lacks has its own warning.
      previous = undefined;
      continue;
    }
    if (direction && !passes.includes(direction === 'forward'))
      contradicted.push(`line ${line} (${edgeId}, ${direction})`);
    const entered = { edge, forward: passes[0] };
    const gap = previous && !isLinked(previous, entered) ? gapBetween(previous, entered) : 0;
    if (previous && gap > JOINT_TOLERANCE)
      gaps.push(
        `lines ${previous.line} and ${line} (${previous.edge.id} to ${edgeId}, ${formatCount(Math.round(gap))} m)`,
      );
    previous = { edge, forward: passes[passes.length - 1], line };
  }

  const warnings: string[] = [];
  if (gaps.length > 0) {
    warnings.push(
      `${routeName} has ${countOf(gaps.length, 'gap')} where its edges do not join: ${listSome(gaps)}. ` +
        'No point in a gap is verified. Unless the map lacks that track, check the order of the rows and add what is missing.',
    );
  }
  if (contradicted.length > 0) {
    warnings.push(
      `${routeName} gives ${countOf(contradicted.length, 'direction')} that the recording contradicts: ${listSome(contradicted)}. ` +
        'The opposite is used. Correct the direction, or leave it empty.',
    );
  }
  return warnings;
}

/** A netrelation may join ends that are drawn apart. That is no fault of the route. */
function isLinked(from: DirectedStep, to: DirectedStep): boolean {
  const [exit, entry] = [from.forward ? 1 : 0, to.forward ? 0 : 1];
  return from.edge.links.some((link) => link.end === exit && link.to === to.edge.id && link.toEnd === entry);
}
