// Channels that come in messages of their own, with their own times and often at another rate than the positions.
import { unknownColumn } from '../../../base/columns.ts';
import { wrap180, wrap360 } from '../../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import { sinceTimeOfDay } from './nmea-dates.ts';

/** How many messages of a channel may lie between a position and the message with its time. */
const REACH = 25;

/** Attitude is interpolated between messages that are at most this far apart (µs): 5 Hz, with some jitter. */
export const LONGEST_ATTITUDE_STEP = 210_000;

const ANGLES = ['roll', 'pitch', 'yaw'];

/**
 * Messages in the order of the log. `line` ascends, and tells where each stands among all messages. Of a time (µs),
 * only the time of day counts, so it may be counted from any midnight.
 */
export type Messages = Record<'line' | 'time', Float64Array>;

/** The named channels of `given` at the times of `positions`. Across more than `longestStep` (µs), they are unknown. */
export function channelsAt<Name extends string>(
  positions: Messages,
  given: Messages & Record<NoInfer<Name>, Float64Array>,
  names: readonly Name[],
  longestStep: number,
): Record<Name, Float64Array> {
  const columns = names.map(() => unknownColumn(positions.line.length));
  const last = given.line.length - 1;
  for (let row = 0; last >= 0 && row < positions.line.length; row++) {
    const since = (k: number): number => sinceTimeOfDay(given.time[k], positions.time[row]);
    const start = lastAtOrBefore(given.line, positions.line[row]);
    let before = start;
    while (before > Math.max(0, start - REACH) && since(before) < 0) before--;
    while (before < Math.min(last, start + REACH) && since(before + 1) >= 0) before++;
    const after = since(before) === 0 ? before : before + 1;
    const step = since(before) - since(after);
    if (!(since(before) >= 0 && since(after) <= 0 && step <= longestStep)) continue;
    const share = step > 0 ? since(before) / step : 0;
    names.forEach((name, i) => (columns[i][row] = between(name, given[name][before], given[name][after], share)));
  }
  return Object.fromEntries(names.map((name, i) => [name, columns[i]])) as Record<Name, Float64Array>;
}

function between(name: string, from: number, to: number, share: number): number {
  const value = from + share * (ANGLES.includes(name) ? wrap180(to - from) : to - from);
  return name === 'yaw' && (value < 0 || value >= 360) ? wrap360(value) : value;
}
