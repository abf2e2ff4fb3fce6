import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import type { Match } from '../matching/match.ts';
import { type Leg, legAt } from '../matching/trajectory.ts';
import type { Nodes } from './nodes.ts';
import type { Channel } from './ruler.ts';

/** Tracks part within this many metres of a switch. */
const PARTING_LENGTH = 150;

/** m to the side: over half the least distance between two tracks. */
const LEAST_SIDESTEP = 2;

/** Noise must not explain the sidestep, even if yaw were off by this many σ all the way. */
const NOISE_SIGMAS = 6;

/**
 * The legs at whose switch the coach went another way than the route. The yaw error, added up along the way, is how
 * far it moved sideways from the mapped track. Once the tracks run parallel, only the INS position could tell.
 */
export function legsNotTaken({ trajectory, segment }: Match, nodes: Nodes, yaw: Channel): Set<Leg> {
  const limit = Math.max(LEAST_SIDESTEP, NOISE_SIGMAS * yaw.sigma * RADIANS_PER_DEGREE * PARTING_LENGTH);
  const notTaken = new Set<Leg>();
  let leg: Leg | undefined;
  let [atStart, atEnd] = [0, 0];
  for (let k = 0; k < nodes.length; k++) {
    const here = legAt(trajectory, segment[nodes.sample[k]]);
    if (here !== leg) [leg, atStart, atEnd] = [here, 0, 0];
    const way = Math.min(Math.abs(nodes.wheelStep[k]), PARTING_LENGTH / 3);
    const sidestep = way * Math.sin((yaw.error[k] - yaw.bias) * RADIANS_PER_DEGREE) || 0;
    if (nodes.station[k] - leg.start < PARTING_LENGTH) atStart += sidestep;
    if (leg.start + leg.length - nodes.station[k] < PARTING_LENGTH) atEnd += sidestep;
    if (Math.max(Math.abs(atStart), Math.abs(atEnd)) > limit) notTaken.add(leg);
  }
  return notTaken;
}
