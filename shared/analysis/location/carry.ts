// Where the INS has jumped, the refined method does not know that the wheel is sound. It takes the middle, and gives a
// wide bound. A bridge does know, so the wheel can carry the position from one of its ends to the other.
import { lastAtOrBefore } from '../../base/search.ts';
import { VERIFIED } from '../../method/checks/integrity.ts';
import { TUNED } from '../../method/refinement/constants.ts';
import type { Bridge } from './bridges.ts';
import { BRIDGING } from './constants.ts';
import type { Accounts } from './disputes.ts';

/** The solution's metres per metre of the wheel, between the verified points around a bridge. NaN if it hardly moved. */
function scaleAround({ before, after }: Bridge, { epochUs, solution, wheel, joined }: Accounts, status: Float64Array): number {
  const reachUs = 1e6 * BRIDGING.witnessTime;
  const [from, to] = [epochUs[before] - reachUs, epochUs[after] + reachUs].map((time) => lastAtOrBefore(epochUs, time));
  let [solved, counted] = [0, 0];
  for (let i = from + 1; i <= to; i++) {
    const isShort = epochUs[i] - epochUs[i - 1] <= 1e6 * TUNED.nodes.longestInterval;
    if (!joined[i] || !isShort || status[i] !== VERIFIED || status[i - 1] !== VERIFIED) continue;
    const step = wheel[i] - wheel[i - 1];
    solved += Math.sign(step) * (solution[i] - solution[i - 1]);
    counted += Math.abs(step);
  }
  return counted >= BRIDGING.shortestScaleWay ? solved / counted : NaN;
}

/**
 * Replaces a bridge's places and bounds by those that the wheel gives, if their widest bound is the narrower one.
 * docs/locating.md has the equation.
 */
export function carryByWheel(
  bridge: Bridge,
  accounts: Accounts,
  status: Float64Array,
  { axis, bound }: Record<'axis' | 'bound', Float64Array>,
): void {
  const { before, after } = bridge;
  const { epochUs, wheel, wheelSpeed } = accounts;
  const widestOf = (values: Float64Array): number => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const [atEnds, widest] = [Math.max(bound[before], bound[after]), widestOf(bound.subarray(before + 1, after))];
  const scale = scaleAround(bridge, accounts, status);
  const misclosure = axis[after] - axis[before] - scale * (wheel[after] - wheel[before]);
  const ways = new Float64Array(after + 1 - before);
  for (let k = 1; k < ways.length; k++) ways[k] = ways[k - 1] + Math.abs(wheel[before + k] - wheel[before + k - 1]);
  const length = ways[ways.length - 1];
  // A longer lag of the speed would have been a calibration fault.
  const lag = TUNED.calibration.mostLagMetres / widestOf(wheelSpeed.subarray(before, after + 1));

  const shares = ways.map((way, k) =>
    length > 0 ? way / length : (epochUs[before + k] - epochUs[before]) / (epochUs[after] - epochUs[before]),
  );
  const bounds = shares.map((share, k) => {
    const wander = TUNED.bound.sigmas * Math.sqrt(TUNED.search.drift * length * share * (1 - share));
    const surplus = wheelSpeed[before + k] - (1 - share) * wheelSpeed[before] - share * wheelSpeed[after];
    return atEnds + Math.abs(misclosure) + wander + (lag * Math.abs(surplus) || 0);
  });
  if (!(widestOf(bounds) < widest)) return;
  for (let i = before + 1, k = 1; i < after; i++, k++) {
    axis[i] = axis[before] + scale * (wheel[i] - wheel[before]) + shares[k] * misclosure;
    bound[i] = bounds[k];
  }
}
