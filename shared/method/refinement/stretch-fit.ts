import type { Channel } from './ruler.ts';

/** Along a stretch, a channel may keep an offset of this many σ: a slow sensor bias, or an error of the map. */
const OFFSET_SIGMAS = 1;

/** The run's noise level counts as much as this many nodes of the stretch itself. */
const PRIOR_NODES = 4;

/**
 * One channel's least-squares sums over a stretch. Each node counts only with what the one before does not predict,
 * so that correlated errors are not taken for many measurements. The offset is estimated, and taken out.
 */
class ChannelSums {
  weight = 1;
  count = 0;
  private readonly channel: Channel;
  private lastNode = NaN;
  private lastError = 0;
  private lastSlope = 0;
  private errorError = 0;
  private errorSlope = 0;
  private slopeSlope = 0;
  private offsetError = 0;
  private offsetSlope = 0;
  private offsetOffset = 0;

  constructor(channel: Channel) {
    this.channel = channel;
  }

  clear(): void {
    this.lastNode = NaN;
    this.count = this.errorError = this.errorSlope = this.slopeSlope = this.offsetError = this.offsetSlope = 0;
    this.offsetOffset = 1 / OFFSET_SIGMAS ** 2;
  }

  add(node: number): void {
    const { channel } = this;
    const rawError = (channel.error[node] - channel.bias) / channel.sigma;
    const rawSlope = channel.slope[node] / channel.sigma;
    if (Number.isNaN(rawError + rawSlope)) return;
    const carried = node === this.lastNode + 1 ? channel.correlation : 0;
    const precision = 1 / (1 - carried * carried);
    const error = rawError - carried * this.lastError;
    const slope = rawSlope - carried * this.lastSlope;
    const offset = 1 - carried;
    this.errorError += precision * error * error;
    this.errorSlope += precision * error * slope;
    this.slopeSlope += precision * slope * slope;
    this.offsetError += precision * offset * error;
    this.offsetSlope += precision * offset * slope;
    this.offsetOffset += precision * offset * offset;
    this.lastNode = node;
    this.lastError = rawError;
    this.lastSlope = rawSlope;
    this.count++;
  }

  get misfit(): number {
    return this.errorError - (this.offsetError * this.offsetError) / this.offsetOffset;
  }

  get pull(): number {
    return this.errorSlope - (this.offsetError * this.offsetSlope) / this.offsetOffset;
  }

  get information(): number {
    return this.slopeSlope - (this.offsetSlope * this.offsetSlope) / this.offsetOffset;
  }
}

/** How well a stretch of nodes fits the track. Moved forward by d metres, its χ² is misfit - 2 pull d + information d². */
export class StretchFit {
  misfit = 0;
  pull = 0;
  information = 0;
  /** How many errors were known. */
  count = 0;
  private readonly sums: ChannelSums[];

  constructor(channels: Channel[]) {
    this.sums = channels.map((channel) => new ChannelSums(channel));
  }

  clear(): void {
    for (const sums of this.sums) sums.clear();
  }

  /** Adds what the ruler last found at a node. */
  add(node: number): void {
    for (const sums of this.sums) sums.add(node);
  }

  /**
   * Fits the nodes `from` up to `to` anew.
   * A channel that fits worse here than in the run as a whole counts for less, so a fault in it pulls at nothing.
   */
  take(from: number, to: number): this {
    this.clear();
    for (let node = from; node < to; node++) this.add(node);
    for (const sums of this.sums) sums.weight = Math.min(1, (PRIOR_NODES + sums.count) / (PRIOR_NODES + sums.misfit));
    return this.total();
  }

  /** Like χ² for a good fit, but it grows ever more slowly with a channel's misfit (Student's distribution). */
  get tolerantMisfit(): number {
    return this.sums.reduce(
      (sum, { count, misfit }) => sum + (PRIOR_NODES + count) * Math.log1p(misfit / PRIOR_NODES),
      0,
    );
  }

  /** Brings the public fields up to date. */
  total(): this {
    this.misfit = this.pull = this.information = this.count = 0;
    for (const { weight, misfit, pull, information, count } of this.sums) {
      this.count += count;
      this.misfit += weight * misfit;
      this.pull += weight * pull;
      this.information += weight * information;
    }
    return this;
  }
}
