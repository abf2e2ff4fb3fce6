// Loggers that write several rows a second, and stamp them all with the whole second.
import { countOf } from '../../../base/wording.ts';

/** It is the logger's habit, and no accident, if at least so many rows and this share of all repeat a time. */
const HABITUAL_REPEATS = { rows: 2, share: 0.1 };

const isInWholeSeconds = (epochUs: Float64Array): boolean => epochUs.every((time) => !(time % 1e6));

/** How many rows have the time of the row before. */
export function countRepeats(epochUs: Float64Array): number {
  let repeats = 0;
  for (let i = 1; i < epochUs.length; i++) if (epochUs[i] === epochUs[i - 1]) repeats++;
  return repeats;
}

/** For times in order. Undefined unless a good share of the rows are affected. */
export function wholeSecondsDoubt(epochUs: Float64Array, settingsKey: string): string | undefined {
  const repeats = countRepeats(epochUs);
  const isHabit = repeats >= HABITUAL_REPEATS.rows && repeats / epochUs.length >= HABITUAL_REPEATS.share;
  if (!isHabit || !isInWholeSeconds(epochUs)) return undefined;
  return `it has several rows a second, stamped in whole seconds, so ${countOf(repeats, 'row')} are up to a second early. Export finer times, or set ${settingsKey}spreadTimes to true to spread the rows evenly over their second.`;
}

/** Spreads each second's rows over it, in place. A second at which logging starts or stops keeps the usual rate. */
export function spreadOverSeconds(epochUs: Float64Array): void {
  if (!isInWholeSeconds(epochUs)) return;
  let rows = new Uint32Array(epochUs.length);
  let [count, descents] = [0, 0];
  for (let row = 0; row < epochUs.length; row++) {
    if (!(epochUs[row] > 0)) continue;
    if (count > 0) descents += Math.sign(epochUs[rows[count - 1]] - epochUs[row]);
    rows[count++] = row;
  }
  if (count === 0) return;
  rows = rows.subarray(0, count);
  // Some exports put the newest row first.
  if (descents > 0) rows.reverse();

  // The number of rows in each second.
  let sizes = new Uint32Array(count);
  let last = -1;
  for (let i = 0; i < count; i++) {
    if (i === 0 || epochUs[rows[i]] !== epochUs[rows[i - 1]]) last++;
    sizes[last]++;
  }
  sizes = sizes.subarray(0, last + 1);
  const sorted = sizes.toSorted();
  // The usual rate is the median of those numbers.
  const rate = Math.round((sorted[last >> 1] + sorted[(last + 1) >> 1]) / 2);
  let [first, previous] = [0, NaN];
  for (const size of sizes) {
    const time = epochUs[rows[first]];
    const [starts, stops] = [previous !== time - 1e6, epochUs[rows[first + size]] !== time + 1e6];
    const slots = starts || stops ? Math.max(rate, size) : size;
    // Where logging starts, the rows are the last ones of their second.
    const firstSlot = starts && !stops ? slots - size : 0;
    for (let k = 0; k < size; k++) epochUs[rows[first++]] = time + Math.round((1e6 * (firstSlot + k)) / slots);
    previous = time;
  }
}
