// Where wheel and INS disagree within a bridge: which of the two is sound?
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { odometerDistance } from '../../method/checks/equations.ts';
import { TUNED } from '../../method/refinement/constants.ts';
import { shareOfIns } from '../../method/refinement/odometry/slides.ts';
import { CHECK_VALUES } from '../../model/checks.ts';
import { BRIDGING } from './constants.ts';
import type { RunCourse } from './course.ts';
import type { TruthPoints } from './points.ts';

/** Per point, three accounts of the coach's place on the axis (m). The wheel's has no origin. */
export interface Accounts extends Record<'epochUs' | 'solution' | 'ins' | 'wheel', Float64Array> {
  /** The wheel's speed along the axis (m/s). */
  wheelSpeed: Float64Array;
  joined: Uint8Array;
}

export function accountsOf(
  { epochUs, speed, pitch, correction }: TruthPoints,
  { axis, travel, joined }: RunCourse,
): Accounts {
  const wheelSpeed = speed.map((value, i) => travel[i] * Math.abs(value));
  const wheel = new Float64Array(axis.length);
  for (let i = 1; i < wheel.length; i++) {
    // A wheel measures along the slope, and the map in plan.
    const level = Math.cos((pitch[i] || 0) * RADIANS_PER_DEGREE);
    const metres = odometerDistance(wheelSpeed[i - 1], wheelSpeed[i], (epochUs[i] - epochUs[i - 1]) / 1e6);
    wheel[i] = wheel[i - 1] + (level * metres || 0);
  }
  const ins = axis.map((value, i) => value - travel[i] * (correction[i] || 0));
  return { epochUs, solution: axis, ins, wheel, wheelSpeed, joined };
}

/** Two verified points that have none between them. */
export interface Ends {
  before: number;
  after: number;
}

/** It concerns the points after `before`, up to and with `last`. */
export interface Dispute {
  before: number;
  last: number;
  /** Undefined if nothing decides. */
  sound: 'wheel' | 'ins' | undefined;
}

export function disputesIn(bridge: Ends, { integrity }: TruthPoints, accounts: Accounts): Dispute[] {
  const { epochUs, joined } = accounts;
  const fails = (i: number): boolean => (integrity[i] & CHECK_VALUES.longitudinal) > 0;
  const disputes: Dispute[] = [];
  for (let first = bridge.before + 1; first < bridge.after; first++) {
    if (!fails(first)) continue;
    let last = first;
    for (let i = first + 1; i < bridge.after && epochUs[i] - epochUs[last] <= 1e6 * BRIDGING.disputePause; i++)
      if (fails(i)) last = i;
    // The check looks back over a second, and the dispute may have begun at any time in it.
    let before = first - 1;
    while (joined[before] && epochUs[first] - epochUs[before] < ABOUT_A_SECOND_US) before--;
    disputes.push({ before, last, sound: soundWitness(accounts, before, last) });
    first = last;
  }
  return disputes;
}

/**
 * A train cannot change its speed at once. So if only one of the two leaps, the other is sound. If neither does, the
 * track's shape decides, by where it has put the refined method's solution.
 */
function soundWitness(accounts: Accounts, from: number, to: number): Dispute['sound'] {
  const { epochUs, solution, ins, wheel } = accounts;
  const links = linksAround(accounts, from, to);
  // The test is the same with the roles swapped. But an INS's steps always scatter, so its leap must be plainer.
  const swapped = { ...links, wheelStep: links.insStep, insStep: links.wheelStep };
  if (shareOfIns(links, 0, links.length) < TUNED.links.mostShareOfIns) return 'ins';
  if (shareOfIns(swapped, 0, links.length) < BRIDGING.mostShareOfWheel) return 'wheel';

  const [byIns, byWheel, solved] = [ins, wheel, solution].map((account) => account[to] - account[from]);
  const share = (solved - byIns) / (byWheel - byIns);
  if (share <= BRIDGING.decidedShare) return 'ins';
  const isHarmless = Math.abs(byWheel - byIns) <= (BRIDGING.harmlessSpeed * (epochUs[to] - epochUs[from])) / 1e6;
  return share >= 1 - BRIDGING.decidedShare || isHarmless ? 'wheel' : undefined;
}

/** The steps of about a second each, over a dispute and some way to either side. */
function linksAround(
  { epochUs, ins, wheel, joined }: Accounts,
  from: number,
  to: number,
): Parameters<typeof shareOfIns>[0] {
  const marginUs = 1e6 * TUNED.links.slideMargin;
  const [earliest, latest] = [epochUs[from] - marginUs, epochUs[to] + marginUs].map((time) =>
    lastAtOrBefore(epochUs, time),
  );
  while (from > earliest && joined[from]) from--;
  while (to < latest && joined[to + 1]) to++;
  const nodes = [from];
  for (let i = from + 1; i <= to; i++)
    if (epochUs[i] - epochUs[nodes[nodes.length - 1]] >= ABOUT_A_SECOND_US) nodes.push(i);
  const stepsOf = (account: Float64Array): Float64Array =>
    Float64Array.from(nodes, (i, k) => account[i] - account[nodes[k - 1]]);
  const seconds = Float64Array.from(nodes, (i) => (epochUs[i] - epochUs[from]) / 1e6);
  return { length: nodes.length, seconds, wheelStep: stepsOf(wheel), insStep: stepsOf(ins) };
}
