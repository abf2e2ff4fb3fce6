import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { ON_ROUTE, TURN_SCATTER, TURN_SLACK } from './constants.ts';
import { followsPause, isStray, withoutStrayEnds } from './steps.ts';
import type { TrackPoints } from './track-points.ts';
import { legAt, segmentWithin, type Strand } from './trajectory.ts';

/**
 * The way into a reversal and the way out of it lie on or beside each other, so nearness cannot tell them apart.
 * The coach changed from one to the other where it came furthest. This moves the track points to agree with that.
 */
export function turnAtFurthestPoints(points: TrackPoints): void {
  const { trajectory, segment, station, offset, positions } = points;
  const { latitude, epochUs, length } = positions;
  const scale = new LocalScale();
  const [firstUsable, lastUsable] = withoutStrayEnds(positions, scale.at(latitude[length >> 1]));
  const isReliable = (i: number): boolean =>
    i >= firstUsable && i <= lastUsable && offset[i] < ON_ROUTE && !isStray(positions, scale.at(latitude[i]), i);
  const strandAt = (i: number): Strand | undefined =>
    i >= 0 && i < length ? legAt(trajectory, segment[i]).strand : undefined;
  let firstBeyond = 0; // the first reliable sample that is matched beyond the reversal
  for (const outward of trajectory.strands.slice(1)) {
    const inward = trajectory.strands[outward.index - 1];
    const isBeyond = (i: number): boolean => legAt(trajectory, segment[i]).strand.index >= outward.index;
    while (firstBeyond < length && !(isBeyond(firstBeyond) && isReliable(firstBeyond))) firstBeyond++;
    // The tip is where the two strands meet. Samples on neither of them are infinitely far from it.
    const toTip = (i: number): number =>
      strandAt(i) === inward || strandAt(i) === outward ? Math.abs(station[i] - outward.start) : Infinity;

    // The samples `first` up to `end` lie near the tip. A single one that does not is passed over.
    const changeToTip = Math.max(toTip(firstBeyond - 1), toTip(firstBeyond));
    const seesBothSides = changeToTip < Infinity;
    const range = Math.max(outward.overlap, seesBothSides ? changeToTip : 0) + TURN_SLACK;
    let [first, end] = [firstBeyond, firstBeyond];
    while (toTip(first - 1) <= range || toTip(first - 2) <= range) first--;
    while (toTip(end) <= range || toTip(end + 1) <= range) end++;

    let turn = -1;
    for (let i = first; i < end; i++) if (toTip(i) < toTip(turn) && isReliable(i)) turn = i;
    if (turn < 0) continue;
    // Where the recording ends or pauses close to a turn, the anchors have seen only one side of it.
    // Then the positions must show that the coach came back.
    const outermost = first < firstBeyond ? end - 1 : first;
    const comesBack = isReliable(outermost) && toTip(outermost) > toTip(turn) + TURN_SCATTER;
    if (!seesBothSides && !comesBack) continue;
    // The furthest sample is already on its way out if the turn fell into a pause before it.
    if (followsPause(epochUs, turn) && !followsPause(epochUs, turn + 1)) turn--;

    for (let i = first; i < end; i++) {
      const strand = i > turn ? outward : inward;
      if (strandAt(i) !== strand && toTip(i) <= range) mirrorOnto(points, i, strand, outward.start);
    }
    firstBeyond = turn + 1;
  }
}

/** Moves a track point to the strand on the other side of the station `tip`, unless that fits clearly worse. */
function mirrorOnto(points: TrackPoints, sample: number, strand: Strand, tip: number): void {
  const { trajectory, segment, station, offset } = points;
  const mirrored = 2 * tip - station[sample];
  const low = segmentWithin(trajectory, strand, mirrored - TURN_SLACK, segment[sample]);
  const high = segmentWithin(trajectory, strand, mirrored + TURN_SLACK, low);
  const foot = points.footOf(sample, low, high);
  if (foot.distance <= offset[sample] + TURN_SCATTER) points.set(sample, foot);
}
