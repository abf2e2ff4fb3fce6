// How the coach moves at a sample, from the sample before alone. As in the batch, the yaw plays no part.
import { distanceBetween, LocalScale } from '../../base/geometry/ellipsoid.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import { HEADING_CHORD } from '../inference/constants.ts';
import { headingAt, type Network, type PlaceOnWay, type Way } from '../inference/network.ts';
import { ANCHOR_MARGIN, FACING_EVIDENCE, PAUSE, WINDING_FACTOR } from '../matching/constants.ts';
import { gapBetween } from '../matching/joints.ts';
import { voteOnFacing } from '../matching/motion.ts';
import { MOST_VOTES, SIDE_STEP } from './constants.ts';
import type { LivePosition, OpenTrack } from './follower.ts';

/** Each direction is 1 or -1, or 0 while it is unknown. */
export interface LiveDirections {
  fix: LivePosition;
  track: OpenTrack;
  /** The metres that say that the coach's x-axis points along the edge, and the direction that they have shown. */
  votes: number;
  facing: number;
  /** The move along the coach's x-axis, and along the edge. */
  driving: number;
  travel: number;
  /** m along the edge since the sample before, or NaN. */
  step: number;
}

/** `sense` is 1 if the two samples' edges point the same way, -1 if not, and 0 if nothing tells. */
interface TrackStep {
  metres: number;
  sense: number;
}

export function courseOf(
  network: Network,
  before: LiveDirections | undefined,
  fix: LivePosition,
  track: OpenTrack,
): LiveDirections {
  let [votes, facing, step] = [0, 0, NaN];
  if (before) {
    const seconds = (fix.epochUs - before.fix.epochUs) / 1e6;
    const { metres, sense } = stepBetween(network, before, fix, track);
    // In a pause the coach may have been turned, so the votes before it count for little.
    const kept = within(sense * before.votes, seconds > PAUSE ? FACING_EVIDENCE : MOST_VOTES);
    votes = kept + (sense === 0 ? 0 : voteOnFacing(metres, (before.fix.speed + fix.speed) / 2, seconds));
    facing = Math.abs(votes) >= FACING_EVIDENCE ? Math.sign(votes) : sense * before.facing;
    step = metres;
  }
  const byProgress = track.isDirected ? signOf(track.place.way) : 0;
  const hasSpeed = !Number.isNaN(fix.speed);
  let driving = before?.driving ?? 1;
  if (Math.abs(fix.speed) >= STANDSTILL_SPEED) driving = Math.sign(fix.speed);
  else if (!hasSpeed && facing * byProgress !== 0) driving = facing * byProgress;
  const travel = facing !== 0 ? facing * driving : hasSpeed ? 0 : byProgress;
  return { fix, track, votes, facing, driving, travel, step };
}

const within = (value: number, limit: number): number => Math.min(Math.max(value, -limit), limit);

const signOf = ({ forward }: Way): number => (forward ? 1 : -1);

function stepBetween(network: Network, before: LiveDirections, fix: LivePosition, track: OpenTrack): TrackStep {
  const chord = distanceBetween(before.fix.longitude, before.fix.latitude, fix.longitude, fix.latitude);
  const odometer = (Math.abs(before.fix.speed + fix.speed) / 2) * ((fix.epochUs - before.fix.epochUs) / 1e6) || 0;
  const longest = WINDING_FACTOR * Math.max(chord, odometer) + ANCHOR_MARGIN;
  const onEdge = track.edgePosition - before.track.edgePosition;
  if (track.edge === before.track.edge && Math.abs(onEdge) <= Math.min(longest, WINDING_FACTOR * chord + ANCHOR_MARGIN))
    return { metres: onEdge, sense: 1 };
  return stepOverJoints(network, before.track.place, track.place, longest) ?? sideStep(before, fix, track, chord);
}

/** The shortest way from one place to another over the ends of edges, if one is at most `longest` (m). */
function stepOverJoints(network: Network, from: PlaceOnWay, to: PlaceOnWay, longest: number): TrackStep | undefined {
  let shortest: TrackStep | undefined;
  for (const leaving of [from.way, from.way.opposite]) {
    const toEnd = leaving === from.way ? from.way.length - from.along : from.along;
    if (toEnd > longest) continue;
    for (const entering of [to.way, to.way.opposite]) {
      const paths = network.pathsFrom(leaving, longest);
      if (!paths.has(entering)) continue;
      let metres = toEnd + (entering === to.way ? to.along : to.way.length - to.along);
      for (let way: Way | undefined = entering; way;) {
        const via: Way | undefined = paths.get(way)?.via;
        metres += gapBetween(via ?? leaving, way) + (via?.length ?? 0);
        way = via;
      }
      if (metres <= Math.abs(shortest?.metres ?? longest))
        shortest = { metres: signOf(entering) * metres, sense: signOf(leaving) * signOf(entering) };
    }
  }
  return shortest;
}

const scale = new LocalScale();

/** Between tracks that are not connected, as from one branch to the other: the position's move along the new track. */
function sideStep(before: LiveDirections, fix: LivePosition, track: OpenTrack, chord: number): TrackStep {
  const [earlier, heading] = [before.track, track].map(edgeHeadingAt);
  const { east, north } = scale.at(fix.latitude);
  const metres =
    (fix.longitude - before.fix.longitude) * east * heading[0] +
    (fix.latitude - before.fix.latitude) * north * heading[1];
  const cosine = earlier[0] * heading[0] + earlier[1] * heading[1];
  const isBeside = chord + before.track.place.distance <= SIDE_STEP.metres && Math.abs(cosine) > SIDE_STEP.cosine;
  return { metres, sense: isBeside ? Math.sign(cosine) : 0 };
}

function edgeHeadingAt({ place: { way }, edgePosition }: OpenTrack): [number, number] {
  const start = Math.max(Math.min(edgePosition - HEADING_CHORD / 2, way.length - HEADING_CHORD), 0);
  return headingAt(way.forward ? way : way.opposite, start);
}
