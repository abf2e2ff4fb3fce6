import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { type Bounds, boundsOf } from '../../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import { type Anchor, travelBetween } from '../anchors.ts';
import { EQUALLY_NEAR, ON_ROUTE, ORDERLY_COST, SEARCH_RADIUS } from '../constants.ts';
import { jointBetween } from '../joints.ts';
import type { Positions } from '../positions.ts';
import type { TrajectoryLine } from '../trajectory-line.ts';
import type { Leg } from '../trajectory.ts';
import type { Waypoints } from '../waypoints.ts';

/** A line, and the anchors that were found on it. */
export interface AnchoredLine {
  line: TrajectoryLine;
  anchors: Anchor[];
}

/**
 * Whether the coach plainly drove the `uncertain` legs in the directions that the line has. It must have passed them
 * all with no pause, and have moved on in order wherever it was near one.
 */
export function confirmsDirections(
  { line, anchors }: AnchoredLine,
  uncertain: number[],
  positions: Positions,
  waypoints: Waypoints,
): boolean {
  const { legs, legOfVertex } = line.trajectory;
  // An edge that ends where it begins, such as a balloon loop, may fit as well the other way round.
  if (uncertain.some((leg) => jointBetween(legs[leg], legs[leg]) !== 'gap')) return false;
  const keys = keySamples(waypoints);
  if (missesAnEnd({ line, anchors }, keys, positions)) return false;

  // Each key waypoint beside such a leg must be an anchor, on a passage that is no further away than the leg.
  const anchored = anchors.map(({ sample }) => sample);
  const near = new Set<Anchor>();
  for (const leg of uncertain) {
    for (const { sample, distance } of samplesBeside(line, legs[leg], keys, positions)) {
      const anchor = anchors.at(lastAtOrBefore(anchored, sample));
      if (anchor?.sample !== sample || anchor.distance > distance + EQUALLY_NEAR) return false;
      if (distance < anchor.distance + SEARCH_RADIUS.near) near.add(anchor);
    }
  }

  const relevant = anchors.filter((anchor) => anchor.distance < ON_ROUTE || near.has(anchor));
  const scale = new LocalScale();
  const passed = new Set<number>();
  for (let i = 1; i < relevant.length; i++) {
    const from = relevant[i - 1];
    const to = relevant[i];
    const first = legOfVertex[from.segment];
    const last = legOfVertex[to.segment];
    const between = uncertain.filter((leg) => leg >= Math.min(first, last) && leg <= Math.max(first, last));
    if (between.length === 0 && !near.has(from) && !near.has(to)) continue;
    const travel = travelBetween(from, to, positions, scale.at(positions.latitude[to.sample]));
    if (travel.hasPause || to.station < from.station || line.moveCost(from, to, travel) >= ORDERLY_COST) return false;
    for (const leg of between) passed.add(leg);
  }
  return passed.size === uncertain.length;
}

function keySamples({ length, sample, isKey }: Waypoints): number[] {
  const samples: number[] = [];
  for (let i = 0; i < length; i++) if (isKey[i]) samples.push(sample[i]);
  return samples;
}

/** Whether the coach was on the track before the first anchor or after the last. Another direction may explain that. */
function missesAnEnd({ line, anchors }: AnchoredLine, samples: number[], { longitude, latitude }: Positions): boolean {
  const [first, last] = [anchors.at(0)?.sample ?? Infinity, anchors.at(-1)?.sample ?? -1];
  return samples.some(
    (sample) =>
      (sample < first || sample > last) &&
      line.projector.project(longitude[sample], latitude[sample]).distance < ON_ROUTE,
  );
}

/** The samples within the wide search radius of a leg, except those that are nearest to one of its ends. */
function samplesBeside(
  { projector }: TrajectoryLine,
  { edge, firstVertex, lastVertex, start, length }: Leg,
  samples: number[],
  { longitude, latitude }: Positions,
): { sample: number; distance: number }[] {
  const [west, south, east, north] = widened(boundsOf(edge), SEARCH_RADIUS.wide);
  const beside = [];
  for (const sample of samples) {
    const x = longitude[sample];
    const y = latitude[sample];
    if (x < west || x > east || y < south || y > north) continue;
    const { position, distance } = projector.project(x, y, firstVertex, lastVertex - 1);
    if (distance <= SEARCH_RADIUS.wide && position > start && position < start + length)
      beside.push({ sample, distance });
  }
  return beside;
}

function widened([west, south, east, north]: Bounds, metres: number): Bounds {
  const scale = new LocalScale().at(Math.max(-south, north));
  return [
    west - metres / scale.east,
    south - metres / scale.north,
    east + metres / scale.east,
    north + metres / scale.north,
  ];
}
