import { TUNED } from '../constants.ts';
import type { Chain } from '../odometry/chain.ts';

/** The nodes `from` up to `to`. The odometer links them so firmly that they are fitted to the map as one piece. */
export interface NodeWindow {
  from: number;
  to: number;
  /** m²: the sum over the links within it. */
  extraVariance: number;
}

/** The windows do not overlap. */
export function divideIntoWindows({ length, extraVariance }: Chain): NodeWindow[] {
  const { mostNodes, fewestNodes, mostLinkSigma } = TUNED.windows;
  const windows: NodeWindow[] = [];
  let from = 0;
  while (from < length) {
    const furthest = Math.min(from + mostNodes, length);
    let to = from + 1;
    let sum = 0;
    for (; to < furthest && sum + extraVariance[to] <= mostLinkSigma ** 2; to++) sum += extraVariance[to];
    if (to - from >= fewestNodes) windows.push({ from, to, extraVariance: sum });
    from = to;
  }
  return windows;
}
