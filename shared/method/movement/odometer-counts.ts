// Turns the distance that an odometer has counted into its speed.
import { medianOf } from '../../base/robust.ts';

/** m/s². A train's speed usually changes by about the first, and never by the second. */
const ACCELERATION = { usual: 0.6, impossible: 3 };

/** A count's roughness is this quantile of its steps' surprises. The few larger ones may be faults. */
const ROUGH_SHARE = 0.98;

/** Rounding surprises by more than so many metres, and by at most this multiple of the usual step. A reset does more. */
const ROUNDING = { least: 1e-6, mostSteps: 2 };

/** A step that is rougher than this multiple of the roughness was not driven. */
const LEAP_IN_ROUGHNESS = 3;

/** The roughness is taken from at most about so many steps. */
const SAMPLED_STEPS = 10_000;

/** A step that takes this multiple of the one on the sample's other side is a pause of the logger. */
const PAUSE_IN_STEPS = 3;

/**
 * The speed (m/s) at each of the times (µs), which ascend. It is negative where the count (m) falls.
 *
 * A count comes in whole units, and often late, so the slope from one sample to the next is noisy. The slope is
 * therefore taken over the time in which a usual acceleration would move the vehicle by the count's roughness. A fine
 * count keeps its detail, and one in steps of 10 m is averaged over 6 s each way. Nothing is averaged across a missing
 * count, a reset or an overflow. A sample that these leave alone has no speed.
 */
export function speedsFromCounts(epochUs: Float64Array, metres: Float64Array): Float64Array {
  const roughness = roughnessOf(epochUs, metres);
  const reachUs = 1e6 * Math.sqrt((2 * roughness) / ACCELERATION.usual);
  const isDriven = (i: number): boolean => {
    const seconds = (epochUs[i] - epochUs[i - 1]) / 1e6;
    const allowance = LEAP_IN_ROUGHNESS * roughness + ACCELERATION.impossible * seconds ** 2;
    return !Number.isNaN(metres[i] - metres[i - 1]) && !(surpriseAt(epochUs, metres, i) > allowance);
  };
  const speeds = new Float64Array(metres.length);
  for (let from = 0, to = 1; from < metres.length; from = to++) {
    while (to < metres.length && isDriven(to)) to++;
    fillSlopes(epochUs.subarray(from, to), metres.subarray(from, to), reachUs, speeds.subarray(from, to));
  }
  return speeds;
}

/** m by which the step to `i` differs from what the likelier of its two neighbours foretells. NaN if it has none. */
function surpriseAt(epochUs: Float64Array, metres: Float64Array, i: number): number {
  const [duration, length] = [epochUs[i] - epochUs[i - 1], metres[i] - metres[i - 1]];
  const before = Math.abs(length - (duration * (metres[i - 1] - metres[i - 2])) / (epochUs[i - 1] - epochUs[i - 2]));
  const after = Math.abs(length - (duration * (metres[i + 1] - metres[i])) / (epochUs[i + 1] - epochUs[i]));
  return Number.isNaN(before) || after < before ? after : before;
}

/** m. For a coarse count it is about its unit, and for one that is seldom updated the way between two updates. */
function roughnessOf(epochUs: Float64Array, metres: Float64Array): number {
  let changes = 0;
  for (let i = 1; i < metres.length; i++) if (Math.abs(metres[i] - metres[i - 1]) > 0) changes++;
  const stride = Math.ceil(changes / SAMPLED_STEPS);
  const steps: number[] = [];
  for (let i = 1, change = 0; i < metres.length; i++)
    if (Math.abs(metres[i] - metres[i - 1]) > 0 && change++ % stride === 0) steps.push(i);
  const usualStep = medianOf(steps.length, (k) => Math.abs(metres[steps[k]] - metres[steps[k] - 1]));
  // At a speed of nearly whole units a step, only a few steps show the unit. So the even ones do not count.
  const surprises = steps
    .map((i) => surpriseAt(epochUs, metres, i))
    .filter((surprise) => surprise > ROUNDING.least && surprise <= ROUNDING.mostSteps * usualStep);
  return surprises.sort((a, b) => a - b)[Math.floor(ROUGH_SHARE * (surprises.length - 1))] ?? 0;
}

/**
 * The slope at a sample is that from the mean of the samples just before it to the mean of those just after it. Both
 * groups hold the sample itself, and at least its neighbour, unless that lies beyond a pause.
 */
function fillSlopes(epochUs: Float64Array, metres: Float64Array, reachUs: number, slopes: Float64Array): void {
  const last = epochUs.length - 1;
  const [before, after] = [new MovingMean(epochUs, metres), new MovingMean(epochUs, metres)];
  for (let i = 0, first = 0, final = 0; i <= last; i++) {
    while (epochUs[i] - epochUs[first] > reachUs) first++;
    while (final < last && epochUs[final + 1] - epochUs[i] <= reachUs) final++;
    const [stepBack, stepOn] = [epochUs[i] - epochUs[i - 1], epochUs[i + 1] - epochUs[i]];
    const looksBack = i > 0 && !(stepOn > 0 && stepBack > PAUSE_IN_STEPS * stepOn);
    const looksOn = i < last && !(stepBack > 0 && stepOn > PAUSE_IN_STEPS * stepBack);
    before.moveTo(looksBack ? Math.min(first, i - 1) : first, i);
    after.moveTo(i, looksOn ? Math.max(final, i + 1) : final);
    slopes[i] = (after.metres - before.metres) / (after.seconds - before.seconds);
  }
}

/** The mean time and count of a range of samples that only moves on. Both are counted from the first sample. */
class MovingMean {
  seconds = NaN;
  metres = NaN;
  private readonly epochUs: Float64Array;
  private readonly counts: Float64Array;
  private first = 0;
  private end = 0;
  /** Whole µs and µm, so that the sums stay exact as samples come and go, and a vehicle that stands has the speed 0. */
  private sumUs = 0;
  private sumMicrometres = 0;

  constructor(epochUs: Float64Array, counts: Float64Array) {
    this.epochUs = epochUs;
    this.counts = counts;
  }

  /** Both ends are included. */
  moveTo(first: number, last: number): void {
    while (this.end <= last) this.count(this.end++, 1);
    while (this.first < first) this.count(this.first++, -1);
    const size = this.end - this.first;
    this.seconds = this.sumUs / size / 1e6;
    this.metres = this.sumMicrometres / size / 1e6;
  }

  private count(i: number, sign: 1 | -1): void {
    this.sumUs += sign * (this.epochUs[i] - this.epochUs[0]);
    this.sumMicrometres += sign * Math.round(1e6 * (this.counts[i] - this.counts[0]));
  }
}
