import { Projector } from '../../base/geometry/projector.ts';
import type { RouteStep } from './orientation.ts';
import { buildTrajectory } from './trajectory.ts';

/** How close (m) the positions come to the route. It stops looking once they are `closeEnough`. */
export function closestApproach(
  route: RouteStep[],
  longitude: Float64Array,
  latitude: Float64Array,
  closeEnough: number,
): number {
  // Most recordings start on the first edge. Trying that first spares an index of the others.
  const attempts = [
    { steps: route.slice(0, 1), samples: 1 },
    { steps: route, samples: longitude.length },
  ];
  let closest = Infinity;
  for (const { steps, samples } of attempts) {
    if (closest <= closeEnough) break;
    const line = buildTrajectory(steps.map(({ edge }) => ({ edge, forward: true })));
    const projector = new Projector(line, line.legOfVertex);
    for (let i = 0; i < samples && closest > closeEnough; i++) {
      closest = Math.min(closest, projector.project(longitude[i], latitude[i]).distance);
    }
  }
  return closest;
}
