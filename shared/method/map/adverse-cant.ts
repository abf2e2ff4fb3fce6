// Cant that leans out of its curve is real at some switches. Over a longer way, it is mostly a wrong sign.
import { countOf, formatCount, listSome } from '../../base/wording.ts';
import type { Edge } from '../../model/edge.ts';
import { profileAt } from './profile.ts';

/** Less cant (mm), or a wider curve (1/m), has no clear side. */
const LEAST_CANT = 15;
const LEAST_CURVATURE = 1 / 10_000;

/** m. A branch that leaves a canted curve on its outer side is adverse for less than this. */
const LONGEST_AT_SWITCH = 100;

/** The metres of an edge on which the outer rail is the lower one. */
function adverseLength({ features: { cant, curvature } }: Edge): number {
  if (!cant || !curvature) return 0;
  let metres = 0;
  for (let i = 1; i < curvature.position.length; i++) {
    const [from, to] = [curvature.position[i - 1], curvature.position[i]];
    const bend = (curvature.value[i - 1] + curvature.value[i]) / 2;
    // Both are positive in a curve to the right.
    if (Math.abs(bend) >= LEAST_CURVATURE && Math.sign(bend) * profileAt(cant, (from + to) / 2, false) <= -LEAST_CANT)
      metres += to - from;
  }
  return metres;
}

/** `subject` opens the warning, and `remedy` closes it. */
export function adverseCantWarnings(edges: Edge[], subject: string, remedy: string): string[] {
  const found = edges.flatMap((edge) => {
    const metres = adverseLength(edge);
    return metres > LONGEST_AT_SWITCH ? `${edge.id} (${formatCount(Math.round(metres))} m)` : [];
  });
  if (found.length === 0) return [];
  return [
    `${subject} the cant is against the curve on ${countOf(found.length, 'edge')}, with the outer rail lower: ${listSome(found)}. If the track is not built so, the expected roll is wrong there. ${remedy}`,
  ];
}
