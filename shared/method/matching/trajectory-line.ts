import { Projector } from '../../base/geometry/projector.ts';
import type { Anchor, SearchLine } from './anchors.ts';
import { JUMP_COST, KEY_REACH } from './constants.ts';
import { moveCost, type Travel } from './costs.ts';
import { legAt, type Trajectory } from './trajectory.ts';

/** A trajectory as the search for anchors sees it. */
export class TrajectoryLine implements SearchLine {
  readonly projector: Projector;
  readonly breaksAfterLeg: boolean[];
  readonly trajectory: Trajectory;

  constructor(trajectory: Trajectory) {
    this.trajectory = trajectory;
    this.projector = new Projector(trajectory, trajectory.legOfVertex);
    this.breaksAfterLeg = trajectory.legs.map(({ piece }, i, legs) => piece !== legs.at(i + 1)?.piece);
  }

  startCost(): number {
    return 0;
  }

  moveCost(from: Anchor, to: Anchor, travel: Travel): number {
    const first = legAt(this.trajectory, from.segment).strand;
    const last = legAt(this.trajectory, to.segment).strand;
    const reversals = last.index - first.index;
    if (reversals < 0) return JUMP_COST;
    const skippable =
      reversals === 1
        ? Math.min(last.overlap, first.end - from.station, to.station - last.start)
        : last.totalOverlap - first.totalOverlap;
    return moveCost(to.station - from.station, skippable, reversals, travel);
  }

  /** Near the switch at which the way in and the way out of a reversal part. */
  needsCloseLook({ segment, station }: Anchor): boolean {
    const { strands } = this.trajectory;
    const { index, start, end, overlap } = legAt(this.trajectory, segment).strand;
    if (index > 0 && Math.abs(station - start - overlap) < KEY_REACH) return true;
    return index + 1 < strands.length && Math.abs(end - strands[index + 1].overlap - station) < KEY_REACH;
  }
}
