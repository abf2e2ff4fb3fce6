import { findAnchors } from '../anchors.ts';
import { isRing } from '../joints.ts';
import { givenPatterns, onlyPattern, Orientations, PATTERNS, type PatternSet, type RouteStep } from '../orientation.ts';
import type { Positions } from '../positions.ts';
import { TrajectoryLine } from '../trajectory-line.ts';
import { buildTrajectory } from '../trajectory.ts';
import type { Waypoints } from '../waypoints.ts';
import { AllPassesLine } from './all-passes-line.ts';
import { type AnchoredLine, confirmsDirections } from './confirm.ts';
import { PassGraph } from './pass-graph.ts';

/** The route as it was driven, with the anchors on it. */
export interface DirectedRoute extends AnchoredLine {
  /**
   * Per step of the route, whether each pass over its edge runs forward. There are several passes where the train
   * reversed on the edge, or lapped it.
   */
  directions: boolean[][];
}

/** Finds in which direction each edge was driven. Where the joints leave a choice, the recording decides. */
export function findDirections(route: RouteStep[], positions: Positions, waypoints: Waypoints): DirectedRoute {
  const follow = (directions: boolean[][]): DirectedRoute => {
    const legs = route.flatMap(({ edge }, step) => directions[step].map((forward) => ({ edge, forward })));
    const line = new TrajectoryLine(buildTrajectory(legs));
    return { directions, line, anchors: findAnchors(line, positions, waypoints) };
  };
  const orientations = new Orientations(route);
  const given = route.map(givenPatterns);
  const byJoints = orientations.best(given);
  const candidates = orientations.plausible().map((patterns, step) => patterns | onlyPattern(byJoints[step]));

  // The search among all candidates takes longer than all the rest of matching, so the joints' choice is tried first.
  // But only that search counts the laps of a ring.
  const hasRing = route.some(({ edge }) => isRing(edge));
  const firstTry = hasRing ? undefined : follow(byJoints.map((pattern) => PATTERNS[pattern]));
  if (firstTry) {
    const uncertain = uncertainLegs(byJoints, candidates);
    if (uncertain.length === 0) return firstTry;
    // An unlisted reversal fits many recordings, so it must be compared with the other candidates.
    const hasUncertainReversal = byJoints.some(
      (pattern, step) => PATTERNS[pattern].length > 1 && candidates[step] !== onlyPattern(pattern),
    );
    if (!hasUncertainReversal && confirmsDirections(firstTry, uncertain, positions, waypoints)) return firstTry;
  }

  const line = new AllPassesLine(new PassGraph(route, candidates));
  const { patterns, laps } = line.drivenPasses(findAnchors(line, positions, waypoints), positions);
  const chosen = orientations.best(given.map((allowed, step) => patterns.get(step) ?? allowed));
  const directions = chosen.map((pattern, step) =>
    PATTERNS[pattern].flatMap((forward, i) => {
      const pass = line.passOf(step, forward, i > 0);
      const lapCount = (pass && laps.get(pass)) ?? 1;
      return new Array<boolean>(lapCount).fill(forward);
    }),
  );
  const isFirstTry = firstTry && firstTry.directions.join(' ') === directions.join(' ');
  return isFirstTry ? firstTry : follow(directions);
}

/** The indices of the legs whose step has other candidates than the pattern that was chosen. */
function uncertainLegs(chosen: number[], candidates: PatternSet[]): number[] {
  const uncertain: number[] = [];
  for (let step = 0, leg = 0; step < chosen.length; step++) {
    const end = leg + PATTERNS[chosen[step]].length;
    for (; leg < end; leg++) if (candidates[step] !== onlyPattern(chosen[step])) uncertain.push(leg);
  }
  return uncertain;
}
