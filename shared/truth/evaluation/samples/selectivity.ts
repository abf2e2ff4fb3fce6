// Track selectivity: where there is another track, is the driven one the nearest to the candidate's position?
import { PHYSICAL } from '../../../method/refinement/constants.ts';
import { NearbyTrack } from '../../location/nearby-track.ts';
import type { TruthMap } from '../../location/truth.ts';
import type { AxisPlace } from './placing.ts';

/** m. A track this near is always a choice. A further one is if the position is off by half the way to it. */
const NEIGHBOUR_REACH = { usual: 10, most: 200 };

export class TrackChoice {
  private readonly nearby: NearbyTrack;

  constructor({ edges }: TruthMap) {
    this.nearby = new NearbyTrack([...edges.values()]);
  }

  /** 1 if the driven track is the nearest, 0 if another is, and NaN if there is no other. */
  judge({ right, beside }: AxisPlace): number {
    if (!beside) return NaN;
    const { longitude, latitude, foot } = beside;
    const reach = Math.min(Math.max(NEIGHBOUR_REACH.usual, 2 * Math.abs(right)), NEIGHBOUR_REACH.most);
    // In a switch the two tracks have not parted yet, and no position could tell them apart.
    const others = this.nearby
      .within(reach, foot.longitude, foot.latitude)
      .filter(({ edge, isAbreast, distance }) => edge !== foot.edge && isAbreast && distance >= PHYSICAL.leastSidestep);
    if (others.length === 0) return NaN;
    return Number(
      others.every(({ edge }) => this.nearby.passing(edge, longitude, latitude).distance > Math.abs(right)),
    );
  }
}
