import { Projector } from '../../../base/geometry/projector.ts';
import type { Edge } from '../../../model/edge.ts';
import type { Inquiry } from './inquiry.ts';

/** The coach's direction is taken over so many metres or steps to either side, so that scatter does not turn it. */
const REACH = { metres: 10, steps: 10 };

const projectors = new WeakMap<Edge, Projector>();

/** Whether the coach would drive against an edge's usual direction, if it were on that edge in this step. */
export function isAgainstTraffic({ run, seconds }: Inquiry, edge: Edge, step: number): boolean {
  if (!edge.traffic) return false;
  const projector = projectors.get(edge) ?? new Projector(edge);
  projectors.set(edge, projector);
  const { from, to } = seconds.around({ from: step, to: step + 1 }, REACH.metres, REACH.steps);
  const [before, after] = [seconds.lastRow[from], seconds.lastRow[to - 1]].map(
    (row) => projector.project(run.longitude[row], run.latitude[row]).position,
  );
  return edge.traffic.direction === 'forward' ? after < before : after > before;
}
