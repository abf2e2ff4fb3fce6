import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Projector } from '../../base/geometry/projector.ts';
import { ON_TRACK, type Positions } from './anchors.ts';
import type { Match } from './match.ts';
import { followsPause, isStray, withoutStrayEnds } from './steps.ts';
import { legAt, segmentWithin, type Strand } from './trajectory.ts';

/** Metres by which the ways in and out may differ along the track. */
const SLACK = 20;
/** Scatter explains a difference of up to this many metres. */
const SCATTER = 2;

/**
 * The way into a reversal and the way out of it lie on or beside each other, so nearness cannot tell them apart.
 * The coach changed from one to the other where it came furthest. `offset` is each sample's distance from the track.
 */
export function turnAtFurthestPoints(
  { trajectory, segment, station }: Match,
  offset: Float64Array,
  projector: Projector,
  positions: Positions,
): void {
  const { longitude, latitude, epochUs, length } = positions;
  const scale = new LocalScale();
  const [start, last] = withoutStrayEnds(positions, scale.at(latitude[length >> 1]));
  const isReliable = (i: number): boolean =>
    i >= start && i <= last && offset[i] < ON_TRACK && !isStray(positions, scale.at(latitude[i]), i);
  const strandAt = (i: number): Strand | undefined =>
    i >= 0 && i < length ? legAt(trajectory, segment[i]).strand : undefined;
  let sample = 0; // the first one beyond the reversal
  for (const outward of trajectory.strands.slice(1)) {
    const inward = trajectory.strands[outward.index - 1];
    const isBeyond = (i: number): boolean => legAt(trajectory, segment[i]).strand.index >= outward.index;
    while (sample < length && !(isBeyond(sample) && isReliable(sample))) sample++;
    const toTip = (i: number): number =>
      strandAt(i) === inward || strandAt(i) === outward ? Math.abs(station[i] - outward.start) : Infinity;

    // Where the recording ends or pauses close to a turn, the anchors have seen only one side of it.
    const span = Math.max(toTip(sample - 1), toTip(sample));
    const seesBothSides = span < Infinity;
    const range = Math.max(outward.overlap, seesBothSides ? span : 0) + SLACK;
    let [first, end] = [sample, sample];
    while (toTip(first - 1) <= range || toTip(first - 2) <= range) first--;
    while (toTip(end) <= range || toTip(end + 1) <= range) end++;

    let turn = -1;
    for (let i = first; i < end; i++) if (toTip(i) < toTip(turn) && isReliable(i)) turn = i;
    if (turn < 0) continue;
    const outermost = first < sample ? end - 1 : first;
    const isEvident = isReliable(outermost) && toTip(outermost) > toTip(turn) + SCATTER;
    if (!seesBothSides && !isEvident) continue;
    // The furthest sample is already on its way out if the turn fell into a pause before it.
    if (followsPause(epochUs, turn) && !followsPause(epochUs, turn + 1)) turn--;

    for (let i = first; i < end; i++) {
      const strand = i > turn ? outward : inward;
      if (strandAt(i) === strand || toTip(i) > range) continue;
      const mirrored = 2 * outward.start - station[i];
      const low = segmentWithin(trajectory, strand, mirrored - SLACK, segment[i]);
      const high = segmentWithin(trajectory, strand, mirrored + SLACK, low);
      const foot = projector.project(longitude[i], latitude[i], low, high);
      if (foot.distance > offset[i] + SCATTER) continue;
      segment[i] = foot.segment;
      station[i] = foot.position;
      offset[i] = foot.distance;
    }
    sample = turn + 1;
  }
}
