// The passes' errors last for kilometres, and a displaced piece of track is short. So such a piece shows against the
// track before and after it, even where the passes are too few to place the whole line.
import { medianOf } from '../../../base/robust.ts';
import type { EdgeEnd } from '../../../model/edge.ts';
import { CHANGES } from '../constants.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import type { Survey } from '../survey.ts';

/** Where the track turns by more than 30°, an error that is fixed to the Earth no longer lies to the same side. */
const COS_30 = Math.sqrt(3) / 2;

/** m. A median of less track than this would follow the piece itself. */
const SHORTEST_SURROUNDINGS = 600;

/** So many gates share one median. */
const BLOCK = 10;

/** Per gate, the median m by which the track around it lies to the right of the mapped line. */
export function lateralAround(survey: Survey, edge: MeasuredEdge): Float64Array {
  const { count, east, north } = edge.gates;
  const around = new Float64Array(count);
  for (let from = 0; from < count; from += BLOCK) {
    const middle = Math.min(from + BLOCK / 2, count - 1);
    const laterals: number[] = [];
    let metres = 0;
    for (const { edge: own, k } of [...walk(survey, edge, middle - 1, -1), ...walk(survey, edge, middle, 1)]) {
      const cosine = own.gates.east[k] * east[middle] + own.gates.north[k] * north[middle];
      if (Math.abs(cosine) < COS_30 || own.coverage[k] > 0) continue;
      laterals.push(Math.sign(cosine) * own.values.lateral[k]);
      metres += own.gates.spacing;
    }
    around.fill(
      metres < SHORTEST_SURROUNDINGS ? NaN : medianOf(laterals.length, (i) => laterals[i]),
      from,
      from + BLOCK,
    );
  }
  return around;
}

/** The gates from `k` on, for `CHANGES.surroundings` m. At a switch it follows the branch with most passes. */
function* walk(
  survey: Survey,
  start: MeasuredEdge,
  k: number,
  step: number,
): Generator<{ edge: MeasuredEdge; k: number }> {
  let edge = start;
  for (let metres = 0; metres < CHANGES.surroundings; metres += edge.gates.spacing, k += step) {
    if (k < 0 || k >= edge.gates.count) {
      const next = busiestNext(survey, edge, k < 0 ? 0 : 1);
      if (!next) return;
      ({ edge, k } = next);
      step = k === 0 ? 1 : -1;
    }
    yield { edge, k };
  }
}

function busiestNext(
  { edges }: Survey,
  { gates }: MeasuredEdge,
  end: EdgeEnd,
): { edge: MeasuredEdge; k: number } | undefined {
  const entries = gates.edge.links.flatMap((link) => {
    const edge = link.end === end ? edges.get(link.to) : undefined;
    return edge ? { edge, k: link.toEnd * (edge.gates.count - 1) } : [];
  });
  return entries.sort((a, b) => b.edge.passes[b.k] - a.edge.passes[a.k]).at(0);
}
