// Loggers that write several rows a second, and stamp them all with the whole second.
import { medianSorted } from 'simple-statistics';
import { countOf } from '../../base/wording.ts';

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
  if (repeats < Math.max(2, epochUs.length / 10) || !isInWholeSeconds(epochUs)) return undefined;
  return `it has several rows a second, stamped in whole seconds, so ${countOf(repeats, 'row')} are up to a second early. Export finer times, or set ${settingsKey}spreadTimes to true to spread the rows evenly over their second.`;
}

/** Spreads each second's rows over it, in place. A second at which logging starts or stops keeps the usual rate. */
export function spreadOverSeconds(epochUs: Float64Array): void {
  if (!isInWholeSeconds(epochUs)) return;
  const rows = [...epochUs.keys()].filter((row) => epochUs[row] > 0);
  const descents = rows.reduce((sum, row, i) => sum + (Math.sign(epochUs[rows[i - 1]] - epochUs[row]) || 0), 0);
  if (descents > 0) rows.reverse();
  const seconds: { time: number; rows: number[] }[] = [];
  for (const row of rows) {
    if (seconds.at(-1)?.time !== epochUs[row]) seconds.push({ time: epochUs[row], rows: [] });
    seconds[seconds.length - 1].rows.push(row);
  }
  if (seconds.length === 0) return;
  const rate = Math.round(medianSorted(seconds.map((second) => second.rows.length).sort((a, b) => a - b)));
  seconds.forEach(({ time, rows: own }, i) => {
    const [starts, stops] = [seconds[i - 1]?.time !== time - 1e6, seconds[i + 1]?.time !== time + 1e6];
    const slots = starts || stops ? Math.max(rate, own.length) : own.length;
    const firstSlot = starts && !stops ? slots - own.length : 0;
    own.forEach((row, k) => (epochUs[row] = time + Math.round((1e6 * (firstSlot + k)) / slots)));
  });
}
