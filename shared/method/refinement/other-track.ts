import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { pointAt } from '../../base/geometry/polyline.ts';
import { medianOf } from '../../base/robust.ts';
import type { PlacedRun } from '../checks/samples.ts';
import { type Leg, legAt } from '../matching/trajectory.ts';
import type { Nodes } from './nodes.ts';
import type { Channel } from './ruler.ts';

/** Tracks part within this many metres of a switch. */
const PARTING_LENGTH = 150;

/** m to the side: over half the least distance between two tracks. */
const LEAST_SIDESTEP = 2;

/** Noise must not explain the sidestep, even if yaw were off by this many σ all the way. */
const NOISE_SIGMAS = 6;

/** If the INS position mostly lies nearer (m) to the leg, the coach stayed on it, and the fault is the map's azimuth. */
const ON_TRACK = 1;

/**
 * The legs at whose switch the coach went another way than the route. The yaw error, added up along the way, is how
 * far it moved sideways from the mapped track. Where the tracks run parallel, a noisy position often passes `geometry`.
 */
export function legsNotTaken({ match, recording }: PlacedRun, nodes: Nodes, yaw: Channel): Set<Leg> {
  const limit = Math.max(LEAST_SIDESTEP, NOISE_SIGMAS * yaw.sigma * RADIANS_PER_DEGREE * PARTING_LENGTH);
  const legOf = (node: number): Leg => legAt(match.trajectory, match.segment[nodes.sample[node]]);
  const metresAside = (node: number): number => {
    const i = nodes.sample[node];
    return distanceBetween(
      recording.longitude[i],
      recording.latitude[i],
      ...pointAt(match.trajectory, match.station[i]),
    );
  };
  const notTaken = new Set<Leg>();
  for (let from = 0, to = 0; from < nodes.length; from = to) {
    const leg = legOf(from);
    let atStart = 0;
    let atEnd = 0;
    let furthest = 0;
    for (; to < nodes.length && legOf(to) === leg; to++) {
      const way = Math.min(Math.abs(nodes.wheelStep[to]), PARTING_LENGTH / 3);
      const sidestep = way * (yaw.error[to] - yaw.bias) * RADIANS_PER_DEGREE || 0;
      if (nodes.station[to] - leg.start < PARTING_LENGTH) atStart += sidestep;
      if (leg.start + leg.length - nodes.station[to] < PARTING_LENGTH) atEnd += sidestep;
      furthest = Math.max(furthest, Math.abs(atStart), Math.abs(atEnd));
    }
    if (furthest > limit && medianOf(to - from, (k) => metresAside(from + k)) > ON_TRACK) notTaken.add(leg);
  }
  return notTaken;
}
