// Which points that are not verified are still a truth. docs/locating.md gives the rules and their reasons.
//
// The refined method gives a point a position and a bound, whether it passes the checks or not. Its model allows
// for a wheel that slides and for a position that drifts. It assumes that the route is right and that the attitude
// fits the track's shape, so those two are tested here.
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { INCOMPLETE, VERIFIED } from '../../method/checks/integrity.ts';
import { PHYSICAL, TUNED } from '../../method/refinement/constants.ts';
import { CHECK_VALUES, encodeFlags } from '../../model/checks.ts';
import { carryByWheel, type Placings } from './carry.ts';
import { BRIDGING } from './constants.ts';
import { type Accounts, type Dispute, disputesIn, type Ends } from './disputes.ts';
import type { TruthPoints } from './points.ts';

const ANGLES = encodeFlags(['roll', 'pitch', 'yaw']);
const WHEEL_OR_POSITION = encodeFlags(['longitudinal', 'geometry']);

/** The points between its two ends are bridged. */
export interface Bridge extends Ends {
  disputes: Dispute[];
}

/** The placings are those of the points, except on the bridges that the wheel carries. */
export function findBridges(points: TruthPoints, accounts: Accounts): { bridges: Bridge[]; placings: Placings } {
  const { status, bound, yawError } = points;
  const { solution } = accounts;
  if (!bound.some(Number.isFinite)) return { bridges: [], placings: { axis: solution, bound, yawError } };
  const placings = { axis: solution.slice(), bound: bound.slice(), yawError: yawError.slice() };
  const agreed: Bridge[] = [];
  for (let after = 0, before = -1; after < status.length; after++) {
    if (status[after] !== VERIFIED) continue;
    const bridge = before >= 0 && after > before + 1 && bridgeIfAgreed({ before, after }, points, accounts, placings);
    if (bridge) agreed.push(bridge);
    before = after;
  }
  const [stays, votes] = [numberStays(accounts, placings), votesForTrack(points)];
  return { bridges: agreed.filter((bridge) => isTrackCertain(bridge, points, stays, votes)), placings };
}

const isUnbroken = ({ epochUs, joined }: Accounts, i: number): boolean =>
  joined[i] === 1 && epochUs[i] - epochUs[i - 1] <= 1e6 * TUNED.nodes.longestInterval;

/** Undefined unless the witnesses that remain between the two ends agree on the place along the track. */
function bridgeIfAgreed(ends: Ends, points: TruthPoints, accounts: Accounts, placings: Placings): Bridge | undefined {
  const { before, after } = ends;
  const { epochUs, status, integrity, gross, bound, missing, baliseFailed, fixRefused, yawError } = points;
  const isSoAtAny = (test: (i: number) => unknown): boolean => {
    for (let i = before + 1; i <= after; i++) if (test(i)) return true;
    return false;
  };
  if (epochUs[after] - epochUs[before] > 1e6 * BRIDGING.longest || Number.isNaN(bound[before] + bound[after]))
    return undefined;
  if (isSoAtAny((i) => !isUnbroken(accounts, i) || missing[i] > 0 || baliseFailed[i] === 1)) return undefined;
  // The track needs one of its two witnesses.
  const hasYaw = !isSoAtAny((i) => Number.isNaN(yawError[i]));
  if (!hasYaw && isSoAtAny((i) => integrity[i] & CHECK_VALUES.geometry || fixRefused[i] === 1)) return undefined;
  // A bound above `alongTrackLimit` is accepted only as the price of a fault.
  const hasFault = isSoAtAny((i) => gross[i] & WHEEL_OR_POSITION || fixRefused[i] === 1);
  if (!hasFault && isSoAtAny((i) => status[i] === INCOMPLETE)) return undefined;

  const bridge = { ...ends, disputes: disputesIn(ends, points, accounts) };
  const mayCarry = hasFault && hasYaw && bridge.disputes.every(({ sound }) => sound === 'wheel');
  if (mayCarry && carryByWheel(ends, points, accounts, placings)) return bridge;
  // The curvature is the yaw rate over the wheel's speed, so a slide spoils it too.
  const shapeAt = (i: number): number =>
    ANGLES | (integrity[i] & CHECK_VALUES.longitudinal ? 0 : CHECK_VALUES.curvature);
  return isSoAtAny((i) => Number.isNaN(bound[i]) || gross[i] & shapeAt(i)) ? undefined : bridge;
}

/**
 * Per point, a number that grows wherever the coach may have left its track. It can leave only at a switch, and the
 * yaw's error then adds up to a step sideways. The map need not have that switch.
 */
function numberStays(accounts: Accounts, { axis, yawError }: Placings): Int32Array {
  const leaves = new Uint8Array(axis.length);
  const [metres, sideways] = [new Float64Array(axis.length), new Float64Array(axis.length)];
  for (let i = 1, from = 0, markedTo = 0; i < axis.length; i++) {
    if (!isUnbroken(accounts, i)) leaves[i] = 1;
    const step = leaves[i] ? 0 : axis[i] - axis[i - 1];
    metres[i] = metres[i - 1] + Math.abs(step);
    sideways[i] = sideways[i - 1] + (step * yawError[i] * RADIANS_PER_DEGREE || 0);
    while (metres[i] - metres[from + 1] >= PHYSICAL.partingLength) from++;
    if (Math.abs(sideways[i] - sideways[from]) <= BRIDGING.mostSidestep) continue;
    leaves.fill(1, Math.max(from + 1, markedTo), i + 1);
    markedTo = i;
  }
  const stays = new Int32Array(axis.length);
  for (let i = 1; i < stays.length; i++) stays[i] = stays[i - 1] + leaves[i];
  return stays;
}

/** Entry i is the time (s) before point i in which the position lay near the track, less that in which it did not. */
function votesForTrack({ epochUs, geometryError, fixRefused }: TruthPoints): Float64Array {
  const votes = new Float64Array(epochUs.length + 1);
  for (let i = 0; i < epochUs.length; i++) {
    const seconds = Math.min((epochUs[i] - epochUs[i - 1]) / 1e6 || 0, TUNED.nodes.longestInterval);
    const vote = fixRefused[i] === 1 ? 0 : geometryError[i] <= BRIDGING.nearTrack ? 1 : -1;
    votes[i + 1] = votes[i] + vote * seconds;
  }
  return votes;
}

/**
 * The coach must have stayed on one track. That is the route's if most positions around the bridge, within that stay,
 * lie near it. The two ends alone would not show that, since a noisy position on a parallel track can pass the checks.
 */
function isTrackCertain(
  { before, after }: Ends,
  { epochUs }: TruthPoints,
  stays: Int32Array,
  votes: Float64Array,
): boolean {
  const stay = stays[before];
  if (stays[after] !== stay) return false;
  const reachUs = 1e6 * BRIDGING.witnessTime;
  const [earliest, latest] = [epochUs[before] - reachUs, epochUs[after] + reachUs].map((time) =>
    lastAtOrBefore(epochUs, time),
  );
  const from = stays[earliest] === stay ? earliest : lastAtOrBefore(stays, stay - 1) + 1;
  const to = Math.min(latest, lastAtOrBefore(stays, stay));
  // Where a stay ends, the route may be wrong on either side. If it was inferred, it follows the position's own error.
  const needed = from > earliest || to < latest ? BRIDGING.leadNearDoubt : 0;
  return votes[before + 1] - votes[from] + votes[to + 1] - votes[after] > needed;
}
