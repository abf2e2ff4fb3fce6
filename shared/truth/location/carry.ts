// Where the INS has jumped, the refined method does not know that the wheel is sound. It takes the middle, and gives a
// wide bound or none. A bridge does know, so the wheel can carry the position from one of its ends to the other.
import { wrap180 } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { TUNED } from '../../method/refinement/constants.ts';
import { STANDSTILL_SPEED } from '../../model/checks.ts';
import { BRIDGING } from './constants.ts';
import type { Accounts, Ends } from './disputes.ts';
import type { TruthPoints } from './points.ts';

/** Per point: its place on the axis and its bound (m), and the yaw's error at that place (°). */
export type Placings = Record<'axis' | 'bound' | 'yawError', Float64Array>;

const widestOf = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);

/**
 * How good the wheel is between the verified points around a bridge: the solution's metres per metre of it, and its
 * random walk q (m² per m). The scale is NaN if the coach hardly moved.
 */
function wheelAround(
  { before, after }: Ends,
  accounts: Accounts,
  status: Float64Array,
): { scale: number; drift: number } {
  const { epochUs, solution, wheel, joined } = accounts;
  const reachUs = 1e6 * BRIDGING.witnessTime;
  const [from, to] = [epochUs[before] - reachUs, epochUs[after] + reachUs].map((time) => lastAtOrBefore(epochUs, time));
  const blocks: { solved: number; counted: number }[] = [];
  for (let i = from + 1, solved = 0, counted = 0; i <= to; i++) {
    const isShort = epochUs[i] - epochUs[i - 1] <= 1e6 * TUNED.nodes.longestInterval;
    if (!joined[i] || !isShort || status[i] !== VERIFIED || status[i - 1] !== VERIFIED) continue;
    const step = wheel[i] - wheel[i - 1];
    solved += Math.sign(step) * (solution[i] - solution[i - 1]);
    counted += Math.abs(step);
    if (counted < BRIDGING.wheelBlock) continue;
    blocks.push({ solved, counted });
    solved = counted = 0;
  }
  const total = (of: (block: (typeof blocks)[0]) => number): number =>
    blocks.reduce((sum, block) => sum + of(block), 0);
  const way = total(({ counted }) => counted);
  const scale = total(({ solved }) => solved) / way;
  const drift = total(({ solved, counted }) => (solved - scale * counted) ** 2) / way;
  return { scale, drift: Math.max(drift, TUNED.search.drift) };
}

/**
 * Replaces the placings between two verified points by the wheel's, if the widest of their bounds is then narrower.
 * Tells whether it did. docs/locating.md has the equation.
 */
export function carryByWheel(ends: Ends, points: TruthPoints, accounts: Accounts, placings: Placings): boolean {
  const { before, after } = ends;
  const { epochUs, wheel, wheelSpeed } = accounts;
  const { axis, bound } = placings;
  const { scale, drift } = wheelAround(ends, accounts, points.status);
  const misclosure = axis[after] - axis[before] - scale * (wheel[after] - wheel[before]);
  const ways = new Float64Array(after + 1 - before);
  for (let k = 1; k < ways.length; k++) ways[k] = ways[k - 1] + Math.abs(wheel[before + k] - wheel[before + k - 1]);
  const length = ways[ways.length - 1];
  const topSpeed = widestOf(wheelSpeed.subarray(before, after + 1));
  // A longer lag of the speed would have been a calibration fault.
  const lag = topSpeed === 0 ? 0 : TUNED.calibration.mostLagMetres / topSpeed;

  const shares = ways.map((way, k) =>
    length > 0 ? way / length : (epochUs[before + k] - epochUs[before]) / (epochUs[after] - epochUs[before]),
  );
  const bounds = shares.map((share, k) => {
    // This is the method's process noise, for a way whose two ends are known.
    const openWay = length * share * (1 - share);
    const variance = drift * openWay * (1 + (length * openWay) / (3 * TUNED.filter.wanderLength ** 2));
    const surplus = wheelSpeed[before + k] - (1 - share) * wheelSpeed[before] - share * wheelSpeed[after];
    const ofWheel = Math.abs(misclosure) + TUNED.bound.sigmas * Math.sqrt(variance) + lag * Math.abs(surplus);
    return Math.max(bound[before], bound[after]) + ofWheel;
  });
  // Whatever is unknown makes a bound NaN. The method gives none above the largest correction that it searches for.
  if (!(widestOf(bounds) < (widestOf(bound.subarray(before + 1, after)) || TUNED.search.largestCorrection)))
    return false;
  for (let i = before + 1, k = 1; i < after; i++, k++) {
    axis[i] = axis[before] + scale * (wheel[i] - wheel[before]) + shares[k] * misclosure;
    bound[i] = bounds[k];
    if (Math.abs(wheelSpeed[i]) >= STANDSTILL_SPEED)
      placings.yawError[i] = yawErrorAt(axis[i], i, ends, points, accounts);
  }
  return true;
}

/**
 * The error that a point's yaw would have at another place. A yaw less its error is what the map expects at that
 * point's own place, so the points on either side of the new place tell what it expects there.
 */
function yawErrorAt(
  place: number,
  i: number,
  { before, after }: Ends,
  points: TruthPoints,
  { solution }: Accounts,
): number {
  const { yaw, yawError, backwards } = points;
  const side = Math.sign(place - solution[i]);
  const step = backwards[i] ? -side : side;
  const goesOn = (j: number): boolean =>
    j + step >= before && j + step <= after && backwards[j + step] === backwards[i];
  let near = i;
  while (goesOn(near) && side * (place - solution[near + step]) > 0) near += step;
  const far = goesOn(near) ? near + step : near;
  const errorAt = (j: number): number => wrap180(yaw[i] - yaw[j] + yawError[j]);
  const share = far === near ? 0 : (place - solution[near]) / (solution[far] - solution[near]);
  return errorAt(near) + share * (errorAt(far) - errorAt(near));
}
