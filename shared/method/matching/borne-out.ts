import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { type Bounds, boundsOf } from '../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../base/search.ts';
import { type Anchor, NEAR_RADIUS, ON_TRACK, type Positions, travelBetween, WIDE_RADIUS } from './anchors.ts';
import { REVERSAL_COST } from './costs.ts';
import { jointBetween } from './joints.ts';
import type { TrajectoryCourse } from './trajectory-course.ts';
import type { Leg } from './trajectory.ts';
import type { Waypoints } from './waypoints.ts';

/** A move that costs less is in order: it may reverse where the route does, and be a few metres too long or short. */
const ORDERLY_COST = REVERSAL_COST + 0.25;

/** Distances (m) to two passages that differ by less are alike. */
const ALIKE = 0.5;

/** The anchors that were found on a course. */
export interface Anchoring {
  course: TrajectoryCourse;
  anchors: Anchor[];
}

/**
 * Whether the coach plainly drove the `doubted` legs as the course has them: it passed them all with no pause, and
 * moved on in order wherever it was near one.
 */
export function isBorneOut(
  { course, anchors }: Anchoring,
  doubted: number[],
  positions: Positions,
  waypoints: Waypoints,
): boolean {
  const { legs, legOfVertex } = course.trajectory;
  // An edge that ends where it begins, such as a balloon loop, may fit as well the other way round.
  if (doubted.some((leg) => jointBetween(legs[leg], legs[leg]) !== 'gap')) return false;
  const keys = keySamples(waypoints);
  if (missesAnEnd({ course, anchors }, keys, positions)) return false;

  const anchored = anchors.map(({ sample }) => sample);
  const near = new Set<Anchor>();
  for (const leg of doubted) {
    for (const { sample, distance } of samplesBeside(course, legs[leg], keys, positions)) {
      const anchor = anchors.at(lastAtOrBefore(anchored, sample));
      if (anchor?.sample !== sample || anchor.distance > distance + ALIKE) return false;
      if (distance < anchor.distance + NEAR_RADIUS) near.add(anchor);
    }
  }

  const telling = anchors.filter((anchor) => anchor.distance < ON_TRACK || near.has(anchor));
  const scale = new LocalScale();
  const passed = new Set<number>();
  for (let i = 1; i < telling.length; i++) {
    const from = telling[i - 1];
    const to = telling[i];
    const first = legOfVertex[from.segment];
    const last = legOfVertex[to.segment];
    const between = doubted.filter((leg) => (leg - first) * (leg - last) <= 0);
    if (between.length === 0 && !near.has(from) && !near.has(to)) continue;
    const travel = travelBetween(from, to, positions, scale.at(positions.latitude[to.sample]));
    if (travel.hasPause || to.station < from.station || course.moveCost(from, to, travel) >= ORDERLY_COST) return false;
    for (const leg of between) passed.add(leg);
  }
  return passed.size === doubted.length;
}

function keySamples({ length, sample, isKey }: Waypoints): number[] {
  const samples: number[] = [];
  for (let i = 0; i < length; i++) if (isKey[i]) samples.push(sample[i]);
  return samples;
}

/** Whether the coach was on the track before the first anchor or after the last. Another direction may explain that. */
function missesAnEnd({ course, anchors }: Anchoring, samples: number[], { longitude, latitude }: Positions): boolean {
  const [first, last] = [anchors.at(0)?.sample ?? Infinity, anchors.at(-1)?.sample ?? -1];
  return samples.some(
    (sample) =>
      (sample < first || sample > last) &&
      course.projector.project(longitude[sample], latitude[sample]).distance < ON_TRACK,
  );
}

/** Those from which the search for anchors sees the leg, other than at one of its ends. */
function samplesBeside(
  { projector }: TrajectoryCourse,
  { edge, firstVertex, lastVertex, start, length }: Leg,
  samples: number[],
  { longitude, latitude }: Positions,
): { sample: number; distance: number }[] {
  const [west, south, east, north] = widened(boundsOf(edge), WIDE_RADIUS);
  const beside = [];
  for (const sample of samples) {
    const x = longitude[sample];
    const y = latitude[sample];
    if (x < west || x > east || y < south || y > north) continue;
    const { position, distance } = projector.project(x, y, firstVertex, lastVertex - 1);
    if (distance <= WIDE_RADIUS && position > start && position < start + length) beside.push({ sample, distance });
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
