// The velocity and acceleration of the points that have a truth.
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { unknownColumn } from '../../base/columns.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { accelerationReader } from '../../method/refinement/odometry/steps.ts';
import type { Bridge } from './bridges.ts';
import { SPEED_FIT } from './constants.ts';
import type { Accounts } from './disputes.ts';

/** Per point, along the axis: m/s and m/s². NaN where it is unknown. */
export type Rates = Record<'velocity' | 'acceleration', Float64Array>;

/** Neighbouring points that all have a truth. `ins` is the INS's own track point, on the axis. */
interface Stretch extends Record<'epochUs' | 'ins', Float64Array> {
  length: number;
}

/** What a point's velocity is taken from. */
const SOURCES = { wheel: 0, ins: 1, none: 2 };

const JITTER_US = 1e6 - ABOUT_A_SECOND_US;

/** `isLocated` is 1 for the points that are verified or bridged. `maxGap` (s) is the longest step to work across. */
export function ratesOf(
  { epochUs, ins, wheelSpeed, joined }: Accounts,
  bridges: Bridge[],
  isLocated: Uint8Array,
  maxGap: number,
): Rates {
  const { length } = epochUs;
  const [velocity, acceleration] = [unknownColumn(length), unknownColumn(length)];
  const source = new Uint8Array(length).map((_, i) => (Number.isNaN(wheelSpeed[i]) ? SOURCES.ins : SOURCES.wheel));
  for (const { before, last, sound } of bridges.flatMap(({ disputes }) => disputes))
    source.fill(SOURCES[sound ?? 'none'], before + 1, last + 1);

  for (let from = 0, to = 1; from < length; from = to++) {
    if (!isLocated[from]) continue;
    while (isLocated[to] && joined[to] && epochUs[to] - epochUs[to - 1] <= 1e6 * maxGap) to++;
    const stretch = { length: to - from, epochUs: epochUs.subarray(from, to), ins: ins.subarray(from, to) };
    for (let i = from; i < to; i++) {
      if (source[i] === SOURCES.wheel) velocity[i] = wheelSpeed[i];
      else if (source[i] === SOURCES.ins) velocity[i] = velocityOfIns(stretch, i - from);
    }
    const accelerationAt = accelerationReader(
      { recording: { ...stretch, speed: velocity.subarray(from, to) } },
      0,
      NaN,
    );
    for (let i = from; i < to; i++) if (!Number.isNaN(velocity[i])) acceleration[i] = accelerationAt(i - from);
  }
  return { velocity, acceleration };
}

/** The slope of a parabola that is fitted to the INS's track points around one of them. Two points give a line. */
function velocityOfIns({ length, epochUs, ins }: Stretch, at: number): number {
  const reachUs = 1e6 * SPEED_FIT.reach + JITTER_US;
  const first = Math.max(0, Math.min(at - 1, lastAtOrBefore(epochUs, epochUs[at] - reachUs, 0, at) + 1));
  const last = Math.min(length - 1, Math.max(at + 1, lastAtOrBefore(epochUs, epochUs[at] + reachUs, at)));
  const stride = Math.ceil((last - first + 1) / SPEED_FIT.mostSamples);
  // The sums of the normal equations: of the powers of the time t, and of the way x times them.
  let [n, t1, t2, t3, t4, x0, x1, x2] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let i = first; i <= last; i += stride) {
    const t = (epochUs[i] - epochUs[at]) / 1e6;
    const x = ins[i] - ins[at];
    n++;
    t1 += t;
    t2 += t * t;
    t3 += t * t * t;
    t4 += t * t * t * t;
    x0 += x;
    x1 += x * t;
    x2 += x * t * t;
  }
  // The same about their means, for the terms in t (l) and in t² (q).
  const [ll, lq, qq] = [t2 - (t1 * t1) / n, t3 - (t1 * t2) / n, t4 - (t2 * t2) / n];
  const [lx, qx] = [x1 - (t1 * x0) / n, x2 - (t2 * x0) / n];
  const determinant = ll * qq - lq * lq;
  if (determinant > 1e-9 * ll * qq) return (lx * qq - qx * lq) / determinant;
  return ll > 0 ? lx / ll : NaN;
}
