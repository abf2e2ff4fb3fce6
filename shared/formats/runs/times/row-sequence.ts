// Tells rows with a wrong time from rows that are only out of order, or that follow a pause.
import { pick } from '../../../base/columns.ts';
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { lastAtOrBefore } from '../../../base/search.ts';

/** The columns of a log. Positions, where it has them, show which of two orders is the true one. */
export interface TimedRows {
  epochUs: Float64Array;
  lines: Float64Array;
  longitude?: Float64Array;
  latitude?: Float64Array;
}

const [MINUTE_US, HOUR_US, YEAR_US] = [6e7, 36e8, 365 * 864e8];

/** A receiver without a fix counts from 1980. */
const COLD_START_ENDS_US = Date.UTC(1981, 0) * 1000;

/** A single row this long before or after all others is a stray. */
const LONELY_US = { nearby: HOUR_US / 2, anywhere: 12 * HOUR_US };

/** With more steps backwards than this share, the file's order says nothing about time. */
const SHUFFLED_SHARE = 0.2;

/** At an end of the file, up to this many rows can be strays. More are a clock that stepped. */
const MOST_STRAYS_AT_AN_END = 10;

/** The rows from `from` to `to`, both included, as indexes into a sequence. */
interface Block {
  from: number;
  to: number;
}

const sizeOf = ({ from, to }: Block): number => to - from + 1;

/** Rows in the order in which they were written. Methods take and give indexes into `rows`. */
export class RowSequence {
  readonly rows: Uint32Array;
  readonly times: Float64Array;
  readonly byTime: Uint32Array;
  /** The usual time (µs) from one row to the next. */
  readonly step: number;
  /** In order and without a gap, so that no row needs a closer look. */
  readonly isSteady: boolean;
  private readonly log: TimedRows;
  private readonly sorted: Float64Array;
  private readonly isRegular: boolean;
  private readonly isShuffled: boolean;

  constructor(log: TimedRows, rows: Uint32Array) {
    const { epochUs } = log;
    let ahead = 0;
    let back = 0;
    let longestStep = 0;
    for (let i = 1; i < rows.length; i++) {
      const change = epochUs[rows[i]] - epochUs[rows[i - 1]];
      if (change > longestStep) longestStep = change;
      if (change > 0) ahead++;
      else if (change < 0) back++;
    }
    this.log = log;
    // Some exports put the newest row first.
    this.rows = back > ahead ? rows.toReversed() : rows;
    this.isShuffled = Math.min(ahead, back) > Math.max(2, SHUFFLED_SHARE * (ahead + back));
    this.times = back === 0 && rows.length === epochUs.length ? epochUs : pick(epochUs, this.rows);
    this.byTime = back === 0 ? rows : rows.toSorted((a, b) => epochUs[a] - epochUs[b] || a - b);
    this.sorted = back === 0 ? this.times : pick(epochUs, this.byTime);
    const [low, middle, high] = stepQuartiles(this.times);
    this.step = middle;
    this.isSteady = back === 0 && !this.isGap(longestStep);
    this.isRegular = high < 1.2 * low;
  }

  /** Rows a year from the bulk of the file, and a first or last row that is far from all others. */
  farStrays(): number[] {
    const { sorted, times } = this;
    const last = sorted.length - 1;
    if (last < 1) return [];
    const eras: Block[] = [];
    for (let from = 0, to = 0; to <= last; to++) {
      if (to < last && sorted[to + 1] - sorted[to] <= YEAR_US) continue;
      if (to === last || sorted[to] >= COLD_START_ENDS_US) eras.push({ from, to });
      from = to + 1;
    }
    // The largest era is the bulk. Another that is as large cannot be dismissed.
    const largest = Math.max(...eras.map(sizeOf));
    const bulk = eras.filter((era) => sizeOf(era) === largest);
    const [earliest, latest] = [sorted[bulk[0].from], sorted[bulk[bulk.length - 1].to]];
    const lonely = [this.isLonely(0, 1) ? sorted[0] : NaN, this.isLonely(last, -1) ? sorted[last] : NaN];
    const strays: number[] = [];
    for (let i = 0; i <= last; i++)
      if (times[i] < earliest || times[i] > latest || times[i] === lonely[0] || times[i] === lonely[1]) strays.push(i);
    return strays;
  }

  /** For a place at an end of the sorted rows. A vehicle that is somewhere else by then shows that the pause was real. */
  private isLonely(end: number, inwards: 1 | -1): boolean {
    const { sorted, byTime } = this;
    const [gap, nextGap] = [end, end + inwards].map((k) => Math.abs(sorted[k + inwards] - sorted[k]));
    if (!(gap > 100 * Math.max(this.step, nextGap))) return false;
    const hasGoneOn = !this.isShuffled && this.metres(byTime[end], byTime[end + inwards]) > 100;
    return gap > (this.isRegular && !hasGoneOn ? LONELY_US.nearby : LONELY_US.anywhere);
  }

  /** The strays among their neighbours, and the rows at which the clock jumps and stays there. */
  misfits(): { strays: number[]; jumps: number[] } {
    const { times } = this;
    if (this.isShuffled) {
      const isSmootherAsWritten = 3 * this.pathLength(this.rows) < this.pathLength(this.byTime);
      return { strays: [], jumps: isSmootherAsWritten ? [times.findIndex((time, i) => time < times[i - 1])] : [] };
    }
    const strays: number[] = [];
    const jumps: number[] = [];
    for (let i = 1; i < times.length; i++) {
      const change = times[i] - times[i - 1];
      if (change < 0) {
        const [late, early] = this.blocksAround(i);
        const blocks = sizeOf(late) < sizeOf(early) ? [late, early] : [early, late];
        const excursion = blocks.find((block) => this.isExcursion(block, -change));
        const suspect = excursion ?? blocks[0];
        const verdict = this.judge(suspect, i);
        const isEitherSuspect = !excursion && sizeOf(late) === sizeOf(early);
        if (verdict === 'moved' && (!isEitherSuspect || this.judge(blocks[1], i) === 'moved')) continue;
        if (!excursion || verdict === 'doubtful') jumps.push(i);
        else for (let row = suspect.from; row <= suspect.to; row++) strays.push(row);
      } else if (this.isGap(change) && this.runsOnAt(i)) {
        const isLoneEnd = (i === 1 || i === times.length - 1) && change > MINUTE_US;
        if (isLoneEnd) strays.push(i === 1 ? 0 : i);
        else jumps.push(i);
      }
    }
    return { strays, jumps };
  }

  private isGap(change: number): boolean {
    return change > Math.min(Math.max(5 * this.step, 1e6), YEAR_US);
  }

  /** At a step back to `i`: the rows before it that are too late for it, and those from it on that are too early. */
  private blocksAround(i: number): [Block, Block] {
    const { times } = this;
    let [from, to] = [i - 1, i];
    while (from > 0 && times[from - 1] > times[i] && times[from - 1] <= times[from]) from--;
    while (to < times.length - 1 && times[to + 1] < times[i - 1] && times[to + 1] >= times[to]) to++;
    return [
      { from, to: i - 1 },
      { from: i, to },
    ];
  }

  /** Whether the time leaves its course for this block only. `back` is the step back (µs) at one of its ends. */
  private isExcursion(block: Block, back: number): boolean {
    const { times, step } = this;
    const { from, to } = block;
    const size = sizeOf(block);
    if (4 * size > times.length) return false;
    if (from === 0 || to === times.length - 1) return size <= MOST_STRAYS_AT_AN_END && back > 2 * size * step;
    const ahead = Math.max(times[from] - times[from - 1], times[to + 1] - times[to]);
    const hole = times[to + 1] - times[from - 1];
    const resumes = hole >= 0 && (size === 1 || hole <= Math.max(3 * (size + 1) * step, back / 2));
    return resumes && ahead > Math.max(2.5 * step, back / 2);
  }

  /** Whether a block at the step back to `i` belongs where its time puts it, or where the file does. */
  private judge(block: Block, i: number): 'moved' | 'mistimed' | 'doubtful' {
    const { times, sorted, step, rows, byTime } = this;
    const [first, last] = [times[block.from], times[block.to]];
    // The rows that sorting puts on either side of the block; beyond an end there is none.
    const before = first > sorted[0] ? lastAtOrBefore(sorted, first - 0.5) : -1;
    const after = lastAtOrBefore(sorted, last) + 1;
    const [gapBefore, gapAfter] = [first - (sorted[before] ?? -Infinity), (sorted[after] ?? Infinity) - last];
    const isAlone = after - before - 1 === sizeOf(block);
    const isIsolated =
      isAlone && Math.min(gapBefore, gapAfter) > Math.max(5 * step, this.isRegular ? 0 : 10 * MINUTE_US);

    const inFile = this.metres(rows[i - 1], rows[i]);
    if (isIsolated) {
      const usual = Math.max(this.metres(rows[i - 2], rows[i - 1]) || 0, this.metres(rows[i], rows[i + 1]) || 0);
      // If the vehicle is elsewhere too, files were joined in the wrong order, or the clock was set in a pause.
      return inFile > 3 * usual + 20 && sizeOf(block) > 1 ? 'doubtful' : 'mistimed';
    }
    const inTime =
      gapBefore < gapAfter ? this.metres(byTime[before], rows[block.from]) : this.metres(rows[block.to], byTime[after]);
    if (inTime > 3 * inFile + 5) return 'mistimed';
    if (inFile > 3 * inTime + 5) return 'moved';
    // Rows that were moved fill a hole. Those with a wrong time crowd among others.
    const span = last - first + Math.min(gapBefore, step) + Math.min(gapAfter, step);
    const sharesTimes = times[i] === times[i + 1] || times[i - 1] === times[i - 2];
    if (sharesTimes) return isAlone ? 'moved' : 'doubtful';
    if (span >= (this.isRegular ? 0.8 : 0.6) * (after - before) * step) return 'moved';
    return this.isRegular ? 'mistimed' : 'doubtful';
  }

  /** Whether the vehicle is moving on both sides of the gap before `i`, and gets only one row's way in it. */
  private runsOnAt(i: number): boolean {
    const { rows, times, step } = this;
    const sides = [i - 1, i + 1].filter((k) => k > 0 && k < rows.length);
    const across = this.metres(rows[i - 1], rows[i]);
    return sides.every((k) => {
      const [metres, time] = [this.metres(rows[k - 1], rows[k]), times[k] - times[k - 1]];
      return time > 0 && time < 2 * step && metres / time > 3e-6 && Math.abs(across / metres - 1) < 0.3;
    });
  }

  private pathLength(rows: Uint32Array): number {
    return rows.reduce((sum, row, i) => sum + (this.metres(rows[i - 1], row) || 0), 0);
  }

  /** Between two rows of the log; NaN if either has no position. */
  private metres(a: number, b: number): number {
    const { longitude, latitude } = this.log;
    return longitude && latitude ? distanceBetween(longitude[a], latitude[a], longitude[b], latitude[b]) : NaN;
  }
}

/** Of the steps between rows with different times, sampled throughout the file. */
function stepQuartiles(times: Float64Array): number[] {
  const steps: number[] = [];
  for (let i = 1, stride = Math.ceil(times.length / 1000); i < times.length; i += stride) {
    while (i < times.length - 1 && times[i] === times[i - 1]) i++;
    if (times[i] !== times[i - 1]) steps.push(Math.abs(times[i] - times[i - 1]));
  }
  steps.sort((a, b) => a - b);
  return [0.25, 0.5, 0.75].map((share) => steps[Math.floor(share * (steps.length - 1))] ?? Infinity);
}
