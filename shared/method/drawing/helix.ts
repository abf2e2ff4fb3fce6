import { ALIGNED, CLEAR_OF_TRACK, HELIX, VERTEX_SPACING } from './constants.ts';
import { alignmentOf, cosineOf, metresBetween, type Pose } from './pose.ts';

/** No lap has fewer points. */
const SHORTEST_LAP = 6;

/** Per point, 1 where the line lies over or under itself. On a ring it does too, but stays level and goes on doing so. */
export function findHelices(poses: Pose[], heights: number[]): Uint8Array {
  const isInHelix = new Uint8Array(poses.length);
  const lapBefore = poses.map((_, i) => pointOneLapBefore(poses, i));
  for (let first = 0; first < poses.length; first++) {
    if (lapBefore[first] < 0) continue;
    let last = first;
    while (lapBefore[last + 1] >= 0) last++;
    const middle = (first + last) >> 1;
    const climbs = Math.abs(heights[middle] - heights[lapBefore[middle]]) >= HELIX.climb;
    const leavesEarly = last < poses.length - 1 && last - first < HELIX.overlap * (middle - lapBefore[middle]);
    if (climbs || leavesEarly) isInHelix.fill(1, first, last + 1).fill(1, lapBefore[first], lapBefore[last] + 1);
    first = last;
  }
  return isInHelix;
}

/** The latest earlier point that lies at point `i` and heads the same way, or -1. */
function pointOneLapBefore(poses: Pose[], i: number): number {
  const earliest = Math.max(i - HELIX.lap / VERTEX_SPACING, 0);
  for (let j = i - SHORTEST_LAP; j >= earliest;) {
    const excess = metresBetween(poses[i], poses[j]) - CLEAR_OF_TRACK;
    if (excess <= 0 && alignmentOf(poses[i], poses[j]) >= cosineOf(ALIGNED)) return j;
    // The line needs so many points to come near enough.
    j -= Math.max(Math.floor(excess / VERTEX_SPACING), 1);
  }
  return -1;
}
