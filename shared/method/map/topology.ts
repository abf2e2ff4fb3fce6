import Flatbush from 'flatbush';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { directionBetween, lengthOf } from '../../base/geometry/polyline.ts';
import { countOf, listSome } from '../../base/wording.ts';
import type { Edge, EdgeEnd, NetRelation } from '../../model/edge.ts';

/** Ends within this distance (m) share a point. */
export const SHARED_POINT = 0.5;

/** Metres over which an end's direction is taken: longer than a digitising kink, shorter than a switch. */
const DIRECTION_CHORD = 5;

/** The sharpest turn (°) between ends that merely share a point. Real switches turn by less than 15°, coarse maps by more. */
export const SHARPEST_TURN = 50;

/** A turn (°) from one branch of a switch into the other, which no netrelation can make possible. */
const DOUBLING_BACK = 135;

/** Tracks that meet at less than this angle (°) touch rather than cross. The flattest diamonds have about 3°. */
const FLATTEST_CROSSING = 1;

/** More ends than this at one point are a fault of the map, and their pairs would be too many to weigh. */
const MOST_ENDS = 24;

/** What a map says of a point where tracks meet: trains only go straight on, or may also change tracks. */
export type JunctionKind = 'crossing' | 'switch';

interface JunctionEnd {
  edge: Edge;
  end: EdgeEnd;
  /** Azimuth (°) from the end into its edge. */
  inward: number;
  /** A netrelation decides where it leads. */
  isNamed: boolean;
}

/**
 * Fills each edge's `links`, and returns warnings. Netrelations decide at the ends that they name;
 * the other ends are joined where they share a point and a train could pass.
 */
export function linkEdges(edges: Edge[], relations: NetRelation[]): string[] {
  const endsOf = new Map<string, JunctionEnd[]>();
  for (const edge of edges) {
    edge.links = [];
    endsOf.set(edge.id, [endOf(edge, 0), endOf(edge, 1)]);
  }
  const missing = new Set<string>();
  const impossible: string[] = [];
  for (const relation of relations) {
    const a = endsOf.get(relation.a)?.[relation.aEnd];
    const b = endsOf.get(relation.b)?.[relation.bEnd];
    if (!a) missing.add(relation.a);
    if (!b) missing.add(relation.b);
    if (!a || !b) continue;
    a.isNamed = b.isNamed = true;
    if (relation.navigability === 'none') continue;
    if (turnBetween(a, b) > DOUBLING_BACK) {
      impossible.push(`${relation.a} and ${relation.b}`);
      continue;
    }
    if (relation.navigability !== 'BA') link(a, b);
    if (relation.navigability !== 'AB') link(b, a);
  }

  const crowded: string[] = [];
  for (const junction of junctionsOf([...endsOf.values()].flat().filter((end) => !end.isNamed))) {
    if (junction.length > MOST_ENDS) crowded.push(junction[0].edge.id);
    for (const [a, b] of passagesThrough(junction)) {
      link(a, b);
      link(b, a);
    }
  }

  const warnings: string[] = [];
  if (crowded.length > 0) {
    warnings.push(
      `More than ${MOST_ENDS} edges end at one point, and are not joined there: at ${listSome(crowded)}. Remove doubled lines, or give netrelations.`,
    );
  }
  if (missing.size > 0) {
    warnings.push(
      `Netrelations name ${countOf(missing.size, 'edge')} that the map lacks (${listSome([...missing])}). Those relations are ignored.`,
    );
  }
  if (impossible.length > 0) {
    warnings.push(
      `Netrelations let a train double back without reversing, between ${listSome(impossible)}. Inferred routes take no such turn.`,
    );
  }
  return warnings;
}

/** The netrelations of ends that share a node. Every end gets one, so that none is joined by a guess later. */
export function relationsAtNode(ends: [Edge, EdgeEnd][], kind: JunctionKind | undefined): NetRelation[] {
  if (ends.length < 2 || ends.length > MOST_ENDS) return [];
  const junction = ends.map(([edge, end]) => endOf(edge, end));
  const passages = passagesThrough(junction, kind);
  const relation = (a: JunctionEnd, b: JunctionEnd, navigability: NetRelation['navigability']): NetRelation => ({
    a: a.edge.id,
    aEnd: a.end,
    b: b.edge.id,
    bEnd: b.end,
    navigability,
  });
  const deadEnds = junction.filter((end) => !passages.some((passage) => passage.includes(end)));
  return [
    ...passages.map(([a, b]) => relation(a, b, 'both')),
    ...deadEnds.map((end) => relation(end, junction[end === junction[0] ? 1 : 0], 'none')),
  ];
}

function endOf(edge: Edge, end: EdgeEnd): JunctionEnd {
  const length = lengthOf(edge);
  const chord = Math.min(length, DIRECTION_CHORD);
  const [east, north] = end === 0 ? directionBetween(edge, 0, chord) : directionBetween(edge, length, length - chord);
  return { edge, end, inward: Math.atan2(east, north) * DEGREES_PER_RADIAN, isNamed: false };
}

function turnBetween(a: JunctionEnd, b: JunctionEnd): number {
  return Math.abs(wrap180(a.inward + 180 - b.inward));
}

function link(from: JunctionEnd, to: JunctionEnd): void {
  const { links } = from.edge;
  if (links.some((known) => known.end === from.end && known.to === to.edge.id && known.toEnd === to.end)) return;
  // `push` would reserve room for 16 more links on every edge, which adds up on the map of a country.
  from.edge.links = links.concat({ end: from.end, to: to.edge.id, toEnd: to.end });
}

/** Groups of ends that share a point. */
function junctionsOf(ends: JunctionEnd[]): JunctionEnd[][] {
  if (ends.length === 0) return [];
  const points = ends.map(({ edge, end }) => {
    const vertex = end * (edge.position.length - 1);
    return [edge.longitude[vertex], edge.latitude[vertex]];
  });
  const index = new Flatbush(ends.length);
  for (const [longitude, latitude] of points) index.add(longitude, latitude);
  index.finish();

  const scale = new LocalScale();
  const grouped = new Set<number>();
  const junctions: JunctionEnd[][] = [];
  for (let first = 0; first < ends.length; first++) {
    if (grouped.has(first)) continue;
    const members = new Set([first]);
    for (const member of members) {
      grouped.add(member);
      const [x, y] = points[member];
      const { east, north } = scale.at(y);
      const [dx, dy] = [SHARED_POINT / east, SHARED_POINT / north];
      for (const other of index.search(x - dx, y - dy, x + dx, y + dy)) {
        if (Math.hypot((points[other][0] - x) * east, (points[other][1] - y) * north) <= SHARED_POINT)
          members.add(other);
      }
    }
    if (members.size > 1) junctions.push([...members].sort((a, b) => a - b).map((member) => ends[member]));
  }
  return junctions;
}

/** The pairs of ends between which the junction's layout lets a train pass. */
function passagesThrough(junction: JunctionEnd[], kind?: JunctionKind): [JunctionEnd, JunctionEnd][] {
  if (junction.length > MOST_ENDS) return [];
  const pairs = junction.flatMap((a, i) => junction.slice(i + 1).map((b): [JunctionEnd, JunctionEnd] => [a, b]));
  const gentle = pairs.filter(([a, b]) => turnBetween(a, b) <= SHARPEST_TURN);
  if (kind === 'switch') return gentle;
  const choicesAt = (end: JunctionEnd): JunctionEnd[] =>
    gentle.flatMap(([a, b]) => (a === end ? [b] : b === end ? [a] : []));

  // Two tracks that cross keep their order clockwise, even where both curve. So each end leads to the end that has the
  // same rank on the other side. Geometry does not show slips, so none is assumed.
  return gentle.filter(([a, b]) => {
    const [sideOfA, sideOfB] = [choicesAt(b), choicesAt(a)];
    // Where a leg of a diamond is out of use, the other three look like a switch.
    if (kind === 'crossing' && sideOfA.length !== sideOfB.length)
      return isStraightest(a, b, sideOfB, 0) && isStraightest(b, a, sideOfA, 0);
    if (sideOfA.length === 1 || sideOfB.length === 1) return true;
    if (sideOfA.length !== sideOfB.length) return isStraightest(a, b, sideOfB) || isStraightest(b, a, sideOfA);
    const tolerance = kind === 'crossing' ? 0 : FLATTEST_CROSSING;
    const [lowA, highA] = ranksOf(a, sideOfA, tolerance);
    const [lowB, highB] = ranksOf(b, sideOfB, tolerance);
    return lowA <= highB && lowB <= highA;
  });
}

function isStraightest(
  from: JunctionEnd,
  to: JunctionEnd,
  choices: JunctionEnd[],
  tolerance = FLATTEST_CROSSING,
): boolean {
  return choices.every((other) => turnBetween(from, to) <= turnBetween(from, other) + tolerance);
}

/** The lowest and highest rank that an end may have among those of its side, counted clockwise. */
function ranksOf(end: JunctionEnd, side: JunctionEnd[], tolerance: number): [number, number] {
  const countBefore = (margin: number): number =>
    side.filter((other) => other !== end && wrap180(other.inward - end.inward) < margin).length;
  return [countBefore(-tolerance), countBefore(tolerance)];
}
