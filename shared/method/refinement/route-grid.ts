/** The stations at which a feature is known along a trajectory, and a span that is moved over them. */
export class RouteGrid {
  /** What `moveTo` found: the intervals that hold the span's ends, and how far (m) into them these lie. */
  low = 0;
  high = 0;
  intoLow = NaN;
  intoHigh = NaN;
  /** m: of the span, and of those intervals. All are NaN if a part of the span is unknown. */
  length = NaN;
  lowLength = NaN;
  highLength = NaN;

  private readonly station: Float64Array;
  /** Rises at each unknown interval, so that points with the same number have known track between them. */
  private readonly stretch: Int32Array;
  /** The stations are cut into equal cells, about one per point. Each names the interval in which it begins. */
  private readonly cells: Int32Array;
  private readonly cellsPerMetre: number;

  constructor(station: Float64Array, stretch: Int32Array) {
    const { length } = station;
    this.station = station;
    this.stretch = stretch;
    this.cells = new Int32Array(length + 1);
    this.cellsPerMetre = length / station[length - 1] || 0;
    for (let cell = 1; cell <= length; cell++)
      this.cells[cell] = this.intervalFrom(this.cells[cell - 1], cell / this.cellsPerMetre);
  }

  has(station: Float64Array, stretch: Int32Array): boolean {
    if (station.length !== this.station.length) return false;
    for (let i = 0; i < station.length; i++)
      if (station[i] !== this.station[i] || stretch[i] !== this.stretch[i]) return false;
    return true;
  }

  moveTo(from: number, to: number): void {
    const { station, stretch } = this;
    this.length = this.lowLength = this.highLength = NaN;
    if (station.length < 2) return;
    const cell = from > 0 ? Math.min(Math.floor(from * this.cellsPerMetre), station.length) : 0;
    const low = (this.low = this.intervalFrom(this.cells[cell], from));
    const high = (this.high = this.intervalFrom(low, to));
    if (!(from >= station[low] && to <= station[high + 1] && stretch[low] === stretch[high + 1])) return;
    this.intoLow = from - station[low];
    this.intoHigh = to - station[high];
    this.length = to - from;
    this.lowLength = station[low + 1] - station[low];
    this.highLength = station[high + 1] - station[high];
  }

  /** The interval that holds a station, looking onwards from another. */
  private intervalFrom(interval: number, at: number): number {
    while (interval < this.station.length - 2 && this.station[interval + 1] <= at) interval++;
    return interval;
  }
}
