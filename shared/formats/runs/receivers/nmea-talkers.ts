// Tells whether a log's talkers are one receiver, which may send GPGGA beside GNRMC, or several.
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { METRES_PER_DEGREE } from '../../coordinates/place.ts';
import type { Position } from './nmea-positions.ts';
import { busiestOf, type EpochCounts } from './sources.ts';

/** The talkers that name a system of satellites. One receiver may use several. */
const SATELLITE_TALKER = /^(G[ABILNPQ]|BD|QZ)$/;

/** m by which two sentences of one epoch may differ, beyond their rounding. */
const SAME_PLACE = 0.1;

/** So many of a talker's last epochs are compared with another's. */
const REMEMBERED_EPOCHS = 25;

/** Talkers that take turns so often are sending side by side. The share is of the rarer one's epochs. */
const SIDE_BY_SIDE = { turns: 3, share: 0.75 };

/** Of two talkers: the times at which both gave a position, those at which these differed, and their turns. */
interface Meetings {
  shared: number;
  differing: number;
  turns: number;
}

const pairOf = (a: string, b: string): string => (a < b ? a + b : b + a);

export class NmeaTalkers {
  private readonly epochs = new Map<string, number>();
  private readonly headings = new Map<string, number>();
  private readonly recent = new Map<string, Position[]>();
  private readonly meetings = new Map<string, Meetings>();
  private lastTalker = '';

  /** For a position with a time and a fix. */
  addPosition(talker: string, position: Position): void {
    const own = this.recent.get(talker) ?? [];
    if (own.some(({ timeOfDay }) => timeOfDay === position.timeOfDay)) return;
    if (own.push(position) > REMEMBERED_EPOCHS) own.shift();
    this.recent.set(talker, own);
    this.epochs.set(talker, (this.epochs.get(talker) ?? 0) + 1);
    for (const [other, theirs] of this.recent) {
      if (other === talker) continue;
      const meetings = this.meetingsOf(talker, other);
      const twin = theirs.find(({ timeOfDay }) => timeOfDay === position.timeOfDay);
      if (twin) meetings.shared++;
      if (twin && differ(position, twin)) meetings.differing++;
      if (other === this.lastTalker) meetings.turns++;
    }
    this.lastTalker = talker;
  }

  addHeading(talker: string): void {
    this.headings.set(talker, (this.headings.get(talker) ?? 0) + 1);
  }

  /** The talkers with positions. One that is no plain satellite receiver, such as an INS, comes first and wins a tie. */
  counts(): EpochCounts {
    const rank = (talker: string): number => Number(SATELLITE_TALKER.test(talker));
    return new Map([...this.epochs].sort(([a], [b]) => rank(a) - rank(b)));
  }

  /** The talkers whose positions are not those of `chosen`. */
  rivalsOf(chosen: string): EpochCounts {
    return new Map([...this.epochs].filter(([talker]) => talker !== chosen && this.areRivals(talker, chosen)));
  }

  /** The talkers of headings, but for the one to read: `chosen` if it has any, and otherwise the busiest. */
  spareHeadings(chosen: string): string[] {
    const read = this.headings.has(chosen) ? chosen : busiestOf(this.headings);
    return [...this.headings.keys()].filter((talker) => talker !== read);
  }

  private areRivals(a: string, b: string): boolean {
    const { shared, differing, turns } = this.meetingsOf(a, b);
    // Two antennas may agree now and then, and one receiver may once contradict itself.
    if (shared > 0) return 2 * differing >= shared;
    if (!SATELLITE_TALKER.test(a) || !SATELLITE_TALKER.test(b)) return true;
    // One receiver changes its talker when it gains or loses a system, and then keeps it for a while.
    const rarer = Math.min(this.epochs.get(a) ?? 0, this.epochs.get(b) ?? 0);
    return turns / 2 >= Math.max(SIDE_BY_SIDE.turns, SIDE_BY_SIDE.share * rarer);
  }

  private meetingsOf(a: string, b: string): Meetings {
    const meetings = this.meetings.get(pairOf(a, b)) ?? { shared: 0, differing: 0, turns: 0 };
    this.meetings.set(pairOf(a, b), meetings);
    return meetings;
  }
}

function differ(a: Position, b: Position): boolean {
  const lastDigit = (10 ** -Math.min(a.decimals, b.decimals) / 60) * METRES_PER_DEGREE;
  return distanceBetween(a.longitude, a.latitude, b.longitude, b.latitude) > SAME_PLACE + Math.SQRT2 * lastDigit;
}
