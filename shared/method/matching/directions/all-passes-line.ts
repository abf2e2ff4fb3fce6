import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { Projector } from '../../../base/geometry/projector.ts';
import { type Anchor, type SearchLine, travelBetween } from '../anchors.ts';
import { JUMP_COST, WAYPOINT_SPACING } from '../constants.ts';
import { JUMP_LENGTH, moveCost, type Travel } from '../costs.ts';
import { type PatternSet, SINGLE_PASSES } from '../orientation.ts';
import type { Positions } from '../positions.ts';
import { buildTrajectory, legAt, type Trajectory } from '../trajectory.ts';
import type { PassGraph, PassPath, PossiblePass } from './pass-graph.ts';

/** How the coach got from one anchor to the next. */
interface AnchorMove {
  cost: number;
  /** Only if it leads onward to another pass. */
  path?: PassPath;
  /** 1 if it crosses a ring's start onward, and -1 if it does so in a set-back. */
  lap?: number;
}

/** What the anchors say about how the route was driven. Steps and passes that they do not reach are left out. */
export interface DrivenPasses {
  /** By step, the patterns that agree with the anchors. */
  patterns: Map<number, PatternSet>;
  laps: Map<PossiblePass, number>;
}

/** Every pass that is still possible, laid end to end, so that the search for anchors can choose among them. */
export class AllPassesLine implements SearchLine {
  readonly projector: Projector;
  readonly breaksAfterLeg: boolean[];
  private readonly graph: PassGraph;
  private readonly passes: PossiblePass[];
  private readonly trajectory: Trajectory;

  constructor(graph: PassGraph) {
    this.graph = graph;
    this.passes = graph.passesOfStep.flat();
    this.trajectory = buildTrajectory(this.passes);
    this.projector = new Projector(this.trajectory, this.trajectory.legOfVertex);
    this.breaksAfterLeg = this.passes.map(() => true);
  }

  startCost(anchor: Anchor): number {
    return this.passAt(anchor).startCost;
  }

  moveCost(from: Anchor, to: Anchor, travel: Travel): number {
    return this.moveBetween(from, to, travel).cost;
  }

  needsCloseLook(): boolean {
    return false;
  }

  passOf(step: number, forward: boolean, isReturn: boolean): PossiblePass | undefined {
    return this.graph.passesOfStep[step].find((pass) => pass.forward === forward && pass.isReturn === isReturn);
  }

  drivenPasses(anchors: Anchor[], positions: Positions): DrivenPasses {
    const patterns = new Map<number, PatternSet>();
    const laps = new Map<PossiblePass, number>();
    const narrow = (step: number, allowed: PatternSet): void => {
      const inBoth = (patterns.get(step) ?? allowed) & allowed;
      // After a set-back the coach may drive the step in another pattern. Then the later one stands.
      patterns.set(step, inBoth === 0 ? allowed : inBoth);
    };
    const scale = new LocalScale();
    let [lap, lowestLap, highestLap] = [0, 0, 0];
    anchors.forEach((anchor, i) => {
      const pass = this.passAt(anchor);
      narrow(pass.step, pass.patterns);
      if (i === 0) return;
      const previous = anchors[i - 1];
      scale.at(positions.latitude[anchor.sample]);
      const move = this.moveBetween(previous, anchor, travelBetween(previous, anchor, positions, scale));
      for (let path = move.path; path?.previous; path = path.previous) {
        const before = path.previous.pass;
        const isInReversal = before.isReturn || path.pass.isReturn;
        narrow(before.step, isInReversal ? before.patterns : before.patterns & SINGLE_PASSES);
      }
      if (pass !== this.passAt(previous)) lap = lowestLap = highestLap = 0;
      lap += move.lap ?? 0;
      lowestLap = Math.min(lowestLap, lap);
      highestLap = Math.max(highestLap, lap);
      laps.set(pass, Math.max(laps.get(pass) ?? 1, highestLap - lowestLap + 1));
    });

    // A run that "reverses" before it has moved simply starts in that direction.
    const opening = this.returnBeforeMoving(anchors);
    const single = opening && this.passOf(opening.step, opening.forward, false);
    if (single && single.patterns & SINGLE_PASSES) {
      patterns.set(single.step, single.patterns & SINGLE_PASSES);
      laps.set(single, laps.get(opening) ?? 1);
    }
    return { patterns, laps };
  }

  /** The return pass of the first step, if the anchors change to it before the coach has moved. */
  private returnBeforeMoving(anchors: Anchor[]): PossiblePass | undefined {
    const next = anchors.findIndex((anchor) => this.passAt(anchor) !== this.passAt(anchors[0]));
    if (next < 0 || anchors[next - 1].reach - anchors[0].reach >= WAYPOINT_SPACING) return undefined;
    const pass = this.passAt(anchors[next]);
    return pass.isReturn && pass.step === this.passAt(anchors[0]).step ? pass : undefined;
  }

  /** The move stays on one pass, or leads onward to another, or is a set-back to an earlier one. Else it is a jump. */
  private moveBetween(from: Anchor, to: Anchor, travel: Travel): AnchorMove {
    const first = this.passAt(from);
    const last = this.passAt(to);
    const start = this.metresOnPass(from);
    const end = this.metresOnPass(to);
    if (first === last) {
      const cost = moveCost(end - start, 0, 0, travel);
      if (first.lapCost === Infinity) return { cost };
      const lap = end < start ? 1 : -1;
      const acrossStart = moveCost(end - start + lap * first.length, 0, 0, travel) + first.lapCost;
      return acrossStart < cost ? { cost: acrossStart, lap } : { cost };
    }
    const limit = Math.max(travel.chord, travel.reach) + JUMP_LENGTH;
    const path = this.graph.pathBetween(first, last, limit);
    if (path) {
      const { length, reversals, overlap, tip } = path;
      const skippable = reversals === 1 ? Math.min(overlap, tip - start, length + end - tip) : overlap;
      const cost = path.cost + moveCost(length + end - start, skippable, reversals, travel);
      return { cost: Math.min(cost, JUMP_COST), path };
    }
    const setBack = this.graph.pathBetween(last, first, limit);
    if (!setBack || setBack.reversals > 0) return { cost: JUMP_COST };
    // That path was found forwards, so it has the cost of entering `first`. The coach enters `last` instead.
    const cost = setBack.cost - first.cost + last.cost + moveCost(end - start - setBack.length, 0, 0, travel);
    return { cost: Math.min(cost, JUMP_COST) };
  }

  private passAt({ segment }: Anchor): PossiblePass {
    return this.passes[this.trajectory.legOfVertex[segment]];
  }

  private metresOnPass({ segment, station }: Anchor): number {
    return station - legAt(this.trajectory, segment).start;
  }
}
