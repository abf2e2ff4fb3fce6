import { RADIANS_PER_DEGREE, wrap180 } from '../../base/geometry/angles.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import type { Profile, ShapeFeature } from '../../model/edge.ts';
import { FEATURE_RANGE } from './profile.ts';

/** The direction (rad) that a feature table gives along an edge: its azimuth, or the sum of its curvature. */
export class TableHeading {
  /** What `read` found: the mean direction, and its change per metre. NaN where the table has no rows. */
  mean = NaN;
  slope = NaN;
  /** A sum of curvature has no north. */
  readonly hasNorth: boolean;

  private readonly position: number[] = [];
  private readonly value: number[] = [];
  private readonly heading: number[] = [];
  private readonly integral: number[] = [];
  /** Per row, the number of unknown stretches before it. */
  private readonly holesBefore: number[] = [];

  constructor(profile: Profile, name: ShapeFeature) {
    const { position, value, heading, integral, holesBefore } = this;
    this.hasNorth = name === 'azimuth';
    for (let row = 0; row < profile.position.length; row++) {
      const [at, now] = [profile.position[row], profile.value[row]];
      if (!Number.isFinite(now)) continue;
      const last = position.length - 1;
      if (last < 0) {
        heading.push(this.hasNorth ? now * RADIANS_PER_DEGREE : 0);
        integral.push(0);
        holesBefore.push(0);
      } else {
        const metres = at - position[last];
        const turn = this.hasNorth
          ? wrap180(now - value[last]) * RADIANS_PER_DEGREE
          : ((now + value[last]) / 2) * metres;
        heading.push(heading[last] + turn);
        integral.push(integral[last] + (heading[last] + turn / 2) * metres);
        holesBefore.push(holesBefore[last] + (metres > 2 * FEATURE_RANGE ? 1 : 0));
      }
      position.push(at);
      value.push(now);
    }
  }

  /** Reads the stretch between two positions. */
  read(from: number, to: number): this {
    const { position, heading, integral, holesBefore } = this;
    this.mean = this.slope = NaN;
    if (!(from >= position[0] && to < position[position.length - 1])) return this;
    const low = lastAtOrBefore(position, from);
    const high = lastAtOrBefore(position, to);
    if (holesBefore[low] !== holesBefore[high + 1]) return this;
    const atFrom = this.headingAt(from, low);
    const atTo = this.headingAt(to, high);
    const ends = (heading[high] + atTo) * (to - position[high]) - (heading[low] + atFrom) * (from - position[low]);
    this.mean = (integral[high] - integral[low] + ends / 2) / (to - from);
    this.slope = (atTo - atFrom) / (to - from);
    return this;
  }

  /**
   * The variance (m²) of where the curvature changes within a stretch. A step may lie anywhere between its two rows,
   * while a transition over many rows is placed exactly. Azimuths have no such doubt.
   */
  stepVariance(from: number, to: number): number {
    if (this.hasNorth) return 0;
    const { position, value } = this;
    let [total, largest, spacing] = [0, 0, 0];
    for (let row = lastAtOrBefore(position, from); row + 1 < position.length && position[row] < to; row++) {
      const change = Math.abs(value[row + 1] - value[row]);
      total += change;
      if (change > largest) [largest, spacing] = [change, position[row + 1] - position[row]];
    }
    // An even distribution has a variance of a twelfth of its squared width.
    return (spacing * (largest / total) ** 2) ** 2 / 12 || 0;
  }

  private headingAt(at: number, row: number): number {
    const { position, heading } = this;
    return (
      heading[row] + ((heading[row + 1] - heading[row]) * (at - position[row])) / (position[row + 1] - position[row])
    );
  }
}
