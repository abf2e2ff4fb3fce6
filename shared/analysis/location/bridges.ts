// Which points that are not verified are still a truth. docs/locating.md gives the rules and their reasons.
//
// The refined method gives every point a position and a bound, whether it passes the checks or not. Its model allows
// for a wheel that slides and for a position that drifts. It assumes that the route is right and that the attitude
// fits the track's shape, so those two are tested here.
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { INCOMPLETE, VERIFIED } from '../../method/checks/integrity.ts';
import { PHYSICAL, TUNED } from '../../method/refinement/constants.ts';
import { CHECK_VALUES, encodeFlags } from '../../model/checks.ts';
import { BRIDGING } from './constants.ts';
import type { Course } from './course.ts';
import type { TruthPoints } from './points.ts';

const ANGLES = encodeFlags(['roll', 'pitch', 'yaw']);
const WHEEL_OR_POSITION = encodeFlags(['longitudinal', 'geometry']);

/** The points between these two verified ones are bridged. */
export interface Bridge {
  before: number;
  after: number;
  /** The wheel or the position fails in it. Otherwise it spans only noise. */
  hasFault: boolean;
}

export function findBridges(points: TruthPoints, course: Course): Bridge[] {
  const { status, bound } = points;
  const bridges: Bridge[] = [];
  if (!bound.some(Number.isFinite)) return bridges;
  const stays = findStays(points, course);
  const votes = votesForTrack(points);
  for (let first = 0, last = 0; first < status.length; first = ++last) {
    while (stays[last + 1]) last++;
    for (let i = first, before = -1; i <= last; i++) {
      if (status[i] !== VERIFIED) continue;
      const bridge = before >= 0 && i > before + 1 && bridgeIfAgreed(points, before, i);
      if (bridge && isTrackVouchedFor(points, votes, bridge, first, last)) bridges.push(bridge);
      before = i;
    }
  }
  return bridges;
}

/** Undefined unless the witnesses that remain between the two points agree. */
function bridgeIfAgreed(points: TruthPoints, before: number, after: number): Bridge | undefined {
  const { epochUs, status, integrity, gross, bound, missing, baliseFailed, fixRefused, yawError } = points;
  if (epochUs[after] - epochUs[before] > 1e6 * BRIDGING.longest) return undefined;
  let [hasFault, hasIncomplete, lacksYaw, lacksPosition] = [false, false, false, false];
  for (let i = before; i <= after; i++) {
    if (Number.isNaN(bound[i]) || missing[i] > 0 || baliseFailed[i] === 1 || gross[i] & ANGLES) return undefined;
    // The curvature is the yaw rate over the wheel's speed, so a slide spoils it too.
    if (gross[i] & CHECK_VALUES.curvature && !(integrity[i] & CHECK_VALUES.longitudinal)) return undefined;
    hasFault ||= (gross[i] & WHEEL_OR_POSITION) > 0 || fixRefused[i] === 1;
    hasIncomplete ||= status[i] === INCOMPLETE;
    lacksYaw ||= Number.isNaN(yawError[i]);
    lacksPosition ||= (integrity[i] & CHECK_VALUES.geometry) > 0 || fixRefused[i] === 1;
  }
  // A bound above `alongTrackLimit` is accepted only as the price of a fault. And the track needs one of its witnesses.
  return (hasFault || !hasIncomplete) && !(lacksYaw && lacksPosition) ? { before, after, hasFault } : undefined;
}

/**
 * Per point, 1 if the coach came from the point before without leaving its track. It can leave only at a switch, and
 * the yaw's error then adds up to a step sideways. The map need not have that switch.
 */
function findStays({ epochUs, yawError }: TruthPoints, { axis, joined }: Course): Uint8Array {
  const stays = joined.slice();
  const [metres, sideways] = [new Float64Array(stays.length), new Float64Array(stays.length)];
  for (let i = 1, from = 0, clearedTo = 0; i < stays.length; i++) {
    if (epochUs[i] - epochUs[i - 1] > 1e6 * TUNED.nodes.longestInterval) stays[i] = 0;
    const step = stays[i] ? axis[i] - axis[i - 1] : 0;
    metres[i] = metres[i - 1] + Math.abs(step);
    sideways[i] = sideways[i - 1] + (step * yawError[i] * RADIANS_PER_DEGREE || 0);
    while (metres[i] - metres[from + 1] >= PHYSICAL.partingLength) from++;
    if (Math.abs(sideways[i] - sideways[from]) <= BRIDGING.mostSidestep) continue;
    stays.fill(0, Math.max(from + 1, clearedTo), i + 1);
    clearedTo = i;
  }
  return stays;
}

/** Entry i is the number of positions before point i that lie near the track, less the number that do not. */
function votesForTrack({ geometryError, fixRefused }: TruthPoints): Int32Array {
  const votes = new Int32Array(geometryError.length + 1);
  for (let i = 0; i < geometryError.length; i++)
    votes[i + 1] = votes[i] + (fixRefused[i] === 1 ? 0 : geometryError[i] <= BRIDGING.nearTrack ? 1 : -1);
  return votes;
}

/**
 * From `first` to `last` the coach stayed on one track. That is the route's if most positions around the bridge lie
 * near it. Its two ends alone would not show that, since a noisy position on a parallel track can pass the checks.
 */
function isTrackVouchedFor(
  { epochUs }: TruthPoints,
  votes: Int32Array,
  { before, after }: Bridge,
  first: number,
  last: number,
): boolean {
  const from = lastAtOrBefore(epochUs, epochUs[before] - 1e6 * BRIDGING.witnessTime, first, before);
  const to = lastAtOrBefore(epochUs, epochUs[after] + 1e6 * BRIDGING.witnessTime, after, last);
  return votes[before + 1] - votes[from] + votes[to + 1] - votes[after] > 0;
}
