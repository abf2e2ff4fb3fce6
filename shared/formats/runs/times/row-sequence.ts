// Tells rows with a wrong time from rows that are only out of order, or that follow a pause.
import { quantile } from 'simple-statistics';
import { pick } from '../../../base/columns.ts';
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { medianOf } from '../../../base/robust.ts';
import { lastAtOrBefore } from '../../../base/search.ts';

/** The columns of a log. Positions, where it has them, show which of two orders is the true one. */
export interface TimedRows {
  epochUs: Float64Array;
  lines: Float64Array;
  longitude?: Float64Array;
  latitude?: Float64Array;
}

const MINUTE_US = 60e6;
const HOUR_US = 60 * MINUTE_US;
const YEAR_US = 365 * 24 * HOUR_US;

/** A receiver without a fix counts from 1980. */
const COLD_START_ENDS_US = Date.UTC(1981, 0) * 1000;

/** A single row this long before or after all others is a stray: `nearby` if the vehicle has not moved on meanwhile. */
const LONELY_US = { nearby: HOUR_US / 2, anywhere: 12 * HOUR_US };

/** With more steps backwards than this share, the file's order says nothing about time. */
const SHUFFLED_SHARE = 0.2;

/** At an end of the file, up to this many rows can be strays. More are a clock that stepped. */
const MOST_STRAYS_AT_AN_END = 10;

/** Its gap must also be this multiple of the steps beside it. The vehicle has moved on if it is so many metres away. */
const LONELY_IN_STEPS = 100;
const MOVED_ON = 100;

/** So many steps backwards are a stray or two, however short the file is. */
const MOST_UNSHUFFLED_STEPS = 2;

/** A log has a regular rate if the upper quartile of its steps is under this multiple of the lower one. */
const REGULAR_SPREAD = 1.2;

/** The quartiles are taken from about so many steps. */
const SAMPLED_STEPS = 1000;

/** A gap is longer than so many usual steps, so that a few lost rows are none. It is also longer than a second. */
const GAP = { steps: 5, leastUs: 1e6 };

/** A log with an irregular rate has gaps anyway, so a block is isolated there only by this much. */
const IRREGULAR_ISOLATION_US = 10 * MINUTE_US;

/** One way over the ground is clearly longer than another from this multiple of it, plus a margin (m). */
const LONGER_WAY = { factor: 3, noiseMargin: 5, elsewhereMargin: 20 };

/** A block whose times are off, and then come back. */
const EXCURSION = {
  /** A larger share of the rows may as well be the right ones. */
  mostShare: 0.25,
  /**
   * At an end of the file, the step back must be this multiple of the block's duration, or the rows may only overlap.
   */
  leastBackAtEnd: 2,
  /** The rows around it may be this multiple of its duration apart, since a few rows may be lost with it. */
  widestHole: 3,
  /** It is left or entered by a leap ahead of over so many usual steps, which is more than one lost row. */
  leastLeap: 2.5,
  /** The leap ahead makes up for over this share of the step back, and the hole for no more than it. */
  shareOfBack: 0.5,
};

/** A block fills a hole if the rows there, with it, take this share of the time that they usually would. */
const FILLED_SHARE = { regular: 0.8, irregular: 0.6 };

/**
 * The vehicle runs on across a gap if the steps beside it lose no row, are faster than noise (3 m/s), and are as long
 * on the ground as the gap, to within a share.
 */
const RUNNING_ON = { mostSteps: 2, leastMetresPerUs: 3e-6, tolerance: 0.3 };

/**
 * A logger writes by distance if the durations of its steps spread by this factor, and by the square of their lengths'
 * spread. A spread is the ratio of the quantile that leaves this share above it to the one that leaves it below.
 */
const BY_DISTANCE = { spread: 1.5, tail: 0.05 };

/** The vehicle is slow beside a gap if the step there takes this multiple of the median of so many further steps. */
const SLOWED = { factor: 1.15, steps: 7 };

const isClearlyLonger = (way: number, other: number, margin: number): boolean =>
  way > LONGER_WAY.factor * other + margin;

/** The rows from `from` to `to`, both included, as indexes into a sequence. */
interface RowBlock {
  from: number;
  to: number;
}

const sizeOf = ({ from, to }: RowBlock): number => to - from + 1;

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
  private isByDistance: boolean | undefined;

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
    this.isShuffled = Math.min(ahead, back) > Math.max(MOST_UNSHUFFLED_STEPS, SHUFFLED_SHARE * (ahead + back));
    this.times = back === 0 && rows.length === epochUs.length ? epochUs : pick(epochUs, this.rows);
    this.byTime = back === 0 ? rows : rows.toSorted((a, b) => epochUs[a] - epochUs[b] || a - b);
    this.sorted = back === 0 ? this.times : pick(epochUs, this.byTime);
    const [low, middle, high] = stepQuartiles(this.times);
    this.step = middle;
    this.isSteady = back === 0 && !this.isGap(longestStep);
    this.isRegular = high < REGULAR_SPREAD * low;
  }

  /** Rows a year from the bulk of the file, and a first or last row that is far from all others. */
  farStrays(): number[] {
    const { sorted, times } = this;
    const last = sorted.length - 1;
    if (last < 1) return [];
    const eras: RowBlock[] = [];
    for (let from = 0, to = 0; to <= last; to++) {
      if (to < last && sorted[to + 1] - sorted[to] <= YEAR_US) continue;
      if (to === last || sorted[to] >= COLD_START_ENDS_US) eras.push({ from, to });
      from = to + 1;
    }
    // An era is a group of rows with no gap of a year. The largest is believed, and so is any other of the same size.
    const largest = Math.max(...eras.map(sizeOf));
    const bulk = eras.filter((era) => sizeOf(era) === largest);
    const [earliest, latest] = [sorted[bulk[0].from], sorted[bulk[bulk.length - 1].to]];
    const lonely = [this.isLonely(0, 1) ? sorted[0] : NaN, this.isLonely(last, -1) ? sorted[last] : NaN];
    const strays: number[] = [];
    for (let i = 0; i <= last; i++)
      if (times[i] < earliest || times[i] > latest || times[i] === lonely[0] || times[i] === lonely[1]) strays.push(i);
    return strays;
  }

  /**
   * Whether the earliest or the latest row is a stray.
   * If the vehicle has moved on meanwhile, the pause may be real.
   */
  private isLonely(end: number, inwards: 1 | -1): boolean {
    const { sorted, byTime } = this;
    const [gap, nextGap] = [end, end + inwards].map((k) => Math.abs(sorted[k + inwards] - sorted[k]));
    if (!(gap > LONELY_IN_STEPS * Math.max(this.step, nextGap))) return false;
    const hasGoneOn = !this.isShuffled && this.metres(byTime[end], byTime[end + inwards]) > MOVED_ON;
    return gap > (this.isRegular && !hasGoneOn ? LONELY_US.nearby : LONELY_US.anywhere);
  }

  /** The strays among their neighbours, and the rows at which the clock jumps and stays there. */
  misfits(): { strays: number[]; jumps: number[] } {
    const { times } = this;
    if (this.isShuffled) {
      const isSmootherAsWritten = isClearlyLonger(this.pathLength(this.byTime), this.pathLength(this.rows), 0);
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
      } else if (this.isGap(change) && this.runsOnAt(i) && !this.isStopAt(i)) {
        const isLoneEnd = (i === 1 || i === times.length - 1) && change > MINUTE_US;
        if (isLoneEnd) strays.push(i === 1 ? 0 : i);
        else jumps.push(i);
      }
    }
    return { strays, jumps };
  }

  private isGap(change: number): boolean {
    return change > Math.min(Math.max(GAP.steps * this.step, GAP.leastUs), YEAR_US);
  }

  /** At a step back to `i`: the rows before it that are too late for it, and those from it on that are too early. */
  private blocksAround(i: number): [RowBlock, RowBlock] {
    const { times } = this;
    let [from, to] = [i - 1, i];
    while (from > 0 && times[from - 1] > times[i] && times[from - 1] <= times[from]) from--;
    while (to < times.length - 1 && times[to + 1] < times[i - 1] && times[to + 1] >= times[to]) to++;
    return [
      { from, to: i - 1 },
      { from: i, to },
    ];
  }

  /** Whether the times are off for this block only. `back` is the step back (µs) at one of its ends. */
  private isExcursion(block: RowBlock, back: number): boolean {
    const { times, step } = this;
    const { from, to } = block;
    const size = sizeOf(block);
    if (size > EXCURSION.mostShare * times.length) return false;
    if (from === 0 || to === times.length - 1)
      return size <= MOST_STRAYS_AT_AN_END && back > EXCURSION.leastBackAtEnd * size * step;
    const ahead = Math.max(times[from] - times[from - 1], times[to + 1] - times[to]);
    const hole = times[to + 1] - times[from - 1];
    const partOfBack = EXCURSION.shareOfBack * back;
    const resumes = hole >= 0 && (size === 1 || hole <= Math.max(EXCURSION.widestHole * (size + 1) * step, partOfBack));
    return resumes && ahead > Math.max(EXCURSION.leastLeap * step, partOfBack);
  }

  /**
   * For a block at the step back to `i`. `moved`: its times are right, and it stands in the wrong place in the file.
   * `mistimed`: it stands in the right place, and its times are wrong.
   */
  private judge(block: RowBlock, i: number): 'moved' | 'mistimed' | 'doubtful' {
    const { times, sorted, step, rows, byTime } = this;
    const [first, last] = [times[block.from], times[block.to]];
    // The rows that sorting puts on either side of the block. Times are whole µs, so half of one less means "before".
    const before = first > sorted[0] ? lastAtOrBefore(sorted, first - 0.5) : -1;
    const after = lastAtOrBefore(sorted, last) + 1;
    const [gapBefore, gapAfter] = [first - (sorted[before] ?? -Infinity), (sorted[after] ?? Infinity) - last];
    const isAlone = after - before - 1 === sizeOf(block);
    const isIsolated =
      isAlone &&
      Math.min(gapBefore, gapAfter) > Math.max(GAP.steps * step, this.isRegular ? 0 : IRREGULAR_ISOLATION_US);

    // The block's true neighbour is near it on the ground. It is either the one in the file, or the one in time.
    const inFile = this.metres(rows[i - 1], rows[i]);
    if (isIsolated) {
      const usual = Math.max(this.metres(rows[i - 2], rows[i - 1]) || 0, this.metres(rows[i], rows[i + 1]) || 0);
      // If the vehicle is elsewhere too, files were joined in the wrong order, or the clock was set in a pause.
      return isClearlyLonger(inFile, usual, LONGER_WAY.elsewhereMargin) && sizeOf(block) > 1 ? 'doubtful' : 'mistimed';
    }
    const inTime =
      gapBefore < gapAfter ? this.metres(byTime[before], rows[block.from]) : this.metres(rows[block.to], byTime[after]);
    if (isClearlyLonger(inTime, inFile, LONGER_WAY.noiseMargin)) return 'mistimed';
    if (isClearlyLonger(inFile, inTime, LONGER_WAY.noiseMargin)) return 'moved';
    // Rows that were moved fill a hole. Those with a wrong time crowd among others.
    const span = last - first + Math.min(gapBefore, step) + Math.min(gapAfter, step);
    const sharesTimes = times[i] === times[i + 1] || times[i - 1] === times[i - 2];
    if (sharesTimes) return isAlone ? 'moved' : 'doubtful';
    if (span >= (this.isRegular ? FILLED_SHARE.regular : FILLED_SHARE.irregular) * (after - before) * step)
      return 'moved';
    return this.isRegular ? 'mistimed' : 'doubtful';
  }

  /**
   * Whether the vehicle moves on both sides of the gap before `i`, and covers only one step's way in it.
   * Then the clock jumped.
   */
  private runsOnAt(i: number): boolean {
    const { rows, times, step } = this;
    const sides = [i - 1, i + 1].filter((k) => k > 0 && k < rows.length);
    const across = this.metres(rows[i - 1], rows[i]);
    return sides.every((k) => {
      const [metres, time] = [this.metres(rows[k - 1], rows[k]), times[k] - times[k - 1]];
      const isMovingStep =
        time > 0 && time < RUNNING_ON.mostSteps * step && metres / time > RUNNING_ON.leastMetresPerUs;
      return isMovingStep && Math.abs(across / metres - 1) < RUNNING_ON.tolerance;
    });
  }

  /**
   * A logger that writes by distance also covers one step's way in a gap, whenever the vehicle stops. It is known by its
   * steps of equal length and unequal duration: throughout the log, or where the vehicle brakes and starts again.
   */
  private isStopAt(i: number): boolean {
    const durationOf = (k: number): number => this.times[k] - this.times[k - 1];
    const isSlowed = (way: 1 | -1): boolean =>
      durationOf(i + way) > SLOWED.factor * medianOf(SLOWED.steps, (k) => durationOf(i + way * (k + 2)));
    return (isSlowed(-1) && isSlowed(1)) || (this.isByDistance ??= this.hasEvenLengths());
  }

  /** Whether the steps between gaps differ much more in duration than in length. */
  private hasEvenLengths(): boolean {
    const { rows, times } = this;
    const [durations, lengths]: number[][] = [[], []];
    for (let i = 1, stride = Math.ceil(times.length / SAMPLED_STEPS); i < times.length; i += stride) {
      const [duration, length] = [times[i] - times[i - 1], this.metres(rows[i - 1], rows[i])];
      if (!(duration > 0 && length >= 0) || this.isGap(duration)) continue;
      durations.push(duration);
      lengths.push(length);
    }
    if (durations.length === 0) return false;
    const spread = (values: number[]): number =>
      quantile(values, 1 - BY_DISTANCE.tail) / quantile(values, BY_DISTANCE.tail);
    return spread(durations) > Math.max(BY_DISTANCE.spread, spread(lengths) ** 2);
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
  for (let i = 1, stride = Math.ceil(times.length / SAMPLED_STEPS); i < times.length; i += stride) {
    while (i < times.length - 1 && times[i] === times[i - 1]) i++;
    if (times[i] !== times[i - 1]) steps.push(Math.abs(times[i] - times[i - 1]));
  }
  steps.sort((a, b) => a - b);
  return [0.25, 0.5, 0.75].map((share) => steps[Math.floor(share * (steps.length - 1))] ?? Infinity);
}
