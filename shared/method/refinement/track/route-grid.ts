/**
 * The stations at which a feature is known along a trajectory. An interval lies between two neighbouring stations.
 * `locate` finds a range of stations among them once, for all the features that share this grid.
 */
export class RouteGrid {
  /** What `locate` found: the intervals that hold the range's two ends, and how far (m) into them the ends lie. */
  low = 0;
  high = 0;
  intoLow = NaN;
  intoHigh = NaN;
  /** The lengths (m) of the range and of those intervals. All are NaN if a part of the range is unknown. */
  length = NaN;
  lowLength = NaN;
  highLength = NaN;

  private readonly station: Float64Array;
  /** Per station, the number of unknown intervals before it. Between equal numbers, the feature is known. */
  private readonly holesBefore: Int32Array;
  /** An index for speed. The trajectory is cut into equal buckets, and each holds the interval in which it begins. */
  private readonly buckets: Int32Array;
  private readonly bucketsPerMetre: number;

  constructor(station: Float64Array, holesBefore: Int32Array) {
    const { length } = station;
    this.station = station;
    this.holesBefore = holesBefore;
    this.buckets = new Int32Array(length + 1);
    this.bucketsPerMetre = length / station[length - 1] || 0;
    for (let bucket = 1; bucket <= length; bucket++)
      this.buckets[bucket] = this.intervalFrom(this.buckets[bucket - 1], bucket / this.bucketsPerMetre);
  }

  isSameAs(station: Float64Array, holesBefore: Int32Array): boolean {
    if (station.length !== this.station.length) return false;
    for (let i = 0; i < station.length; i++)
      if (station[i] !== this.station[i] || holesBefore[i] !== this.holesBefore[i]) return false;
    return true;
  }

  locate(from: number, to: number): void {
    const { station, holesBefore } = this;
    this.length = this.lowLength = this.highLength = NaN;
    if (station.length < 2) return;
    const bucket = from > 0 ? Math.min(Math.floor(from * this.bucketsPerMetre), station.length) : 0;
    const low = (this.low = this.intervalFrom(this.buckets[bucket], from));
    const high = (this.high = this.intervalFrom(low, to));
    const isKnown = from >= station[low] && to <= station[high + 1] && holesBefore[low] === holesBefore[high + 1];
    if (!isKnown) return;
    this.intoLow = from - station[low];
    this.intoHigh = to - station[high];
    this.length = to - from;
    this.lowLength = station[low + 1] - station[low];
    this.highLength = station[high + 1] - station[high];
  }

  /** The interval that holds the station `at`. The search runs forwards from `interval`. */
  private intervalFrom(interval: number, at: number): number {
    while (interval < this.station.length - 2 && this.station[interval + 1] <= at) interval++;
    return interval;
  }
}
