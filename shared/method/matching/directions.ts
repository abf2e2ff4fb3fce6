import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { Projector } from '../../base/geometry/projector.ts';
import { type Anchor, type Course, findAnchors, type Positions, travelBetween } from './anchors.ts';
import { type Anchoring, isBorneOut } from './borne-out.ts';
import { JUMP_COST, JUMP_LENGTH, moveCost, type Travel } from './costs.ts';
import { isRing } from './joints.ts';
import { givenWays, Orientations, type RouteStep, SINGLE_PASSES, WAYS, type WaySet } from './orientation.ts';
import { type Pass, PassGraph, type Path } from './pass-graph.ts';
import { TrajectoryCourse } from './trajectory-course.ts';
import { buildTrajectory, legAt, type Trajectory } from './trajectory.ts';
import { WAYPOINT_SPACING, type Waypoints } from './waypoints.ts';

/** The anchors on the route, as it was driven. */
export interface DirectedRoute extends Anchoring {
  /**
   * Per step of the route, whether each pass over its edge runs forward. There are several passes where the train
   * reversed on the edge, or lapped it.
   */
  directions: boolean[][];
}

/** Finds which way each edge was driven. Where the joints leave a choice, the recording decides. */
export function findDirections(route: RouteStep[], positions: Positions, waypoints: Waypoints): DirectedRoute {
  const follow = (directions: boolean[][]): DirectedRoute => {
    const legs = route.flatMap(({ edge }, step) => directions[step].map((forward) => ({ edge, forward })));
    const course = new TrajectoryCourse(buildTrajectory(legs));
    return { directions, course, anchors: findAnchors(course, positions, waypoints) };
  };
  const orientations = new Orientations(route);
  const given = route.map(givenWays);
  const byJoints = orientations.best(given);
  const candidates = orientations.plausible().map((ways, step) => ways | (1 << byJoints[step]));
  // The search among all ways takes longer than all the rest of matching, so the joints' choice is tried first.
  // But only the search counts a ring's laps.
  const likeliest = route.some(({ edge }) => isRing(edge)) ? undefined : follow(byJoints.map((way) => WAYS[way]));
  if (likeliest) {
    const doubted = doubtedLegs(byJoints, candidates);
    // An unlisted reversal fits many recordings, so it needs the comparison with the other ways.
    const hasDoubtedReversal = byJoints.some((way, step) => WAYS[way].length > 1 && candidates[step] !== 1 << way);
    if (doubted.length === 0 || (!hasDoubtedReversal && isBorneOut(likeliest, doubted, positions, waypoints)))
      return likeliest;
  }

  const course = new OpenCourse(new PassGraph(route, candidates));
  const { ways, laps } = course.readOff(findAnchors(course, positions, waypoints), positions);
  const directions = orientations
    .best(given.map((set, step) => ways.get(step) ?? set))
    .map((way, step) =>
      WAYS[way].flatMap((forward, i) =>
        new Array<boolean>(laps.get(course.passOf(step, forward, i > 0)) ?? 1).fill(forward),
      ),
    );
  return likeliest?.directions.join(' ') === directions.join(' ') ? likeliest : follow(directions);
}

/** The numbers of the legs whose step has other candidates than the way chosen. */
function doubtedLegs(ways: number[], candidates: WaySet[]): number[] {
  const doubted: number[] = [];
  for (let step = 0, leg = 0; step < ways.length; step++) {
    for (const end = leg + WAYS[ways[step]].length; leg < end; leg++)
      if (candidates[step] !== 1 << ways[step]) doubted.push(leg);
  }
  return doubted;
}

interface Move {
  cost: number;
  /** If it leads onward to another pass. */
  path?: Path;
  /** 1 if it crosses a ring's start onward, -1 if it does so in a set-back. */
  lap?: number;
}

/** Every pass that is still possible, laid end to end, so that the search for anchors can choose among them. */
class OpenCourse implements Course {
  readonly projector: Projector;
  readonly breaksAfterLeg: boolean[];
  private readonly graph: PassGraph;
  private readonly passes: Pass[];
  private readonly line: Trajectory;

  constructor(graph: PassGraph) {
    this.graph = graph;
    this.passes = graph.passesOfStep.flat();
    this.line = buildTrajectory(this.passes);
    this.projector = new Projector(this.line, this.line.legOfVertex);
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

  passOf(step: number, forward: boolean, isReturn: boolean): Pass | undefined {
    return this.graph.passesOfStep[step].find((pass) => pass.forward === forward && pass.isReturn === isReturn);
  }

  /** The ways that the anchors leave for each step that they pass, and how many laps each pass has. */
  readOff(anchors: Anchor[], positions: Positions): { ways: Map<number, WaySet>; laps: Map<Pass | undefined, number> } {
    const ways = new Map<number, WaySet>();
    const laps = new Map<Pass | undefined, number>();
    // After a set-back the coach may take another way. The later one stands.
    const narrow = (step: number, set: WaySet): void => void ways.set(step, (ways.get(step) ?? set) & set || set);
    const scale = new LocalScale();
    let [lap, firstLap, lastLap] = [0, 0, 0];
    anchors.forEach((anchor, i) => {
      const pass = this.passAt(anchor);
      narrow(pass.step, pass.ways);
      if (i === 0) return;
      const previous = anchors[i - 1];
      scale.at(positions.latitude[anchor.sample]);
      const move = this.moveBetween(previous, anchor, travelBetween(previous, anchor, positions, scale));
      for (let path = move.path; path?.previous; path = path.previous) {
        const left = path.previous.pass;
        narrow(left.step, left.isReturn || path.pass.isReturn ? left.ways : left.ways & SINGLE_PASSES);
      }
      if (pass !== this.passAt(previous)) lap = firstLap = lastLap = 0;
      lap += move.lap ?? 0;
      firstLap = Math.min(firstLap, lap);
      lastLap = Math.max(lastLap, lap);
      laps.set(pass, Math.max(laps.get(pass) ?? 1, lastLap - firstLap + 1));
    });
    const opening = this.openingReturn(anchors);
    const single = opening && this.passOf(opening.step, opening.forward, false);
    if (single && single.ways & SINGLE_PASSES) {
      ways.set(single.step, single.ways & SINGLE_PASSES);
      laps.set(single, laps.get(opening) ?? 1);
    }
    return { ways, laps };
  }

  /** The return pass, if the run turns into one before it has moved. That is no reversal but the run's direction. */
  private openingReturn(anchors: Anchor[]): Pass | undefined {
    const next = anchors.findIndex((anchor) => this.passAt(anchor) !== this.passAt(anchors[0]));
    if (next < 0 || anchors[next - 1].reach - anchors[0].reach >= WAYPOINT_SPACING) return undefined;
    const pass = this.passAt(anchors[next]);
    return pass.isReturn && pass.step === this.passAt(anchors[0]).step ? pass : undefined;
  }

  private moveBetween(from: Anchor, to: Anchor, travel: Travel): Move {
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
      const spared = reversals === 1 ? Math.min(overlap, tip - start, length + end - tip) : overlap;
      return { cost: Math.min(path.cost + moveCost(length + end - start, spared, reversals, travel), JUMP_COST), path };
    }
    const setBack = this.graph.pathBetween(last, first, limit);
    if (!setBack || setBack.reversals > 0) return { cost: JUMP_COST };
    const cost = setBack.cost - first.cost + last.cost + moveCost(end - start - setBack.length, 0, 0, travel);
    return { cost: Math.min(cost, JUMP_COST) };
  }

  private passAt({ segment }: Anchor): Pass {
    return this.passes[this.line.legOfVertex[segment]];
  }

  private metresOnPass({ segment, station }: Anchor): number {
    return station - legAt(this.line, segment).start;
  }
}
