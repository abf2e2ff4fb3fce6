import { LocalScale } from '../../../base/geometry/ellipsoid.ts';

/** A chord that leaves its curve by more than this (m) is no survey of it. */
const WIDEST_CUT = 0.1;

/** With more such chords than this share, a map is coarse. Corners at switches alone stay below it. */
const COARSE_SHARE = 0.25;

/** Judges by the corners of a map's lines whether they cut the track's curves. */
export class ChordTally {
  private corners = 0;
  private cutting = 0;
  private readonly scale = new LocalScale();

  add(places: [number, number][]): void {
    const { east, north } = this.scale.at(places[0][1]);
    for (let i = 2; i < places.length; i++) {
      const [ax, ay] = [(places[i - 1][0] - places[i - 2][0]) * east, (places[i - 1][1] - places[i - 2][1]) * north];
      const [bx, by] = [(places[i][0] - places[i - 1][0]) * east, (places[i][1] - places[i - 1][1]) * north];
      const turn = Math.abs(Math.atan2(ax * by - ay * bx, ax * bx + ay * by));
      this.corners++;
      // The sagitta of a chord is an eighth of its length times the angle that it spans.
      if ((Math.sqrt(Math.min(ax * ax + ay * ay, bx * bx + by * by)) * turn) / 8 > WIDEST_CUT) this.cutting++;
    }
  }

  get isCoarse(): boolean {
    return this.cutting > COARSE_SHARE * this.corners;
  }
}
