// Lays a run's points out on the track that it drove, so that a place is one number: its metre on the axis.
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { lengthOf, pointAt } from '../../base/geometry/polyline.ts';
import type { Edge } from '../../model/edge.ts';
import type { TruthPoints } from './points.ts';
import { axisAt, beyond, type DrivenTrack, type EdgePass, firstPass, type Side } from './track.ts';

/** Per point. */
export interface RunCourse {
  /** Undefined where the map no longer has the point's track. */
  passes: (EdgePass | undefined)[];
  axis: Float64Array;
  /** The driving direction along the axis. */
  travel: Int8Array;
  /** 1 where track leads from the point before to this one, so that they share their axis. */
  joined: Uint8Array;
}

/** No train is faster (m/s). A step that is longer by over the margin (m) for noise is a jump. */
const TOP_SPEED = 170;
const STEP_MARGIN = 5;

export const isJump = (metres: number, seconds: number): boolean =>
  Math.abs(metres) > TOP_SPEED * seconds + STEP_MARGIN;

/** m by which a track point may miss its edge's line. At an end it may lie in the joint, between two edges. */
const LINE_TOLERANCE = { inside: 0.01, atEnd: 1 };

/** Whether this is the line with which the point was made. A map can be replaced while a frozen day stays. */
function liesOn(edge: Edge | undefined, points: TruthPoints, i: number): boolean {
  if (!edge) return false;
  const position = points.edgePosition[i];
  const [longitude, latitude] = pointAt(edge, position);
  const isInside = position > 0 && position < lengthOf(edge);
  const miss = distanceBetween(longitude, latitude, points.trackLongitude[i], points.trackLatitude[i]);
  return miss <= (isInside ? LINE_TOLERANCE.inside : LINE_TOLERANCE.atEnd);
}

/** On one edge, a point in so many is tried. A line that fits those is the same. */
const TRIED_POINTS = 8;

/** Per point, its edge. Undefined where the map lacks the line with which the point was made. */
export function edgesOf(points: TruthPoints, edges: Map<string, Edge>): (Edge | undefined)[] {
  let edge: Edge | undefined;
  return points.edgeId.map((id, i) => {
    if (edge?.id === id && i % TRIED_POINTS !== 0) return edge;
    return (edge = liesOn(edges.get(id), points, i) ? edges.get(id) : undefined);
  });
}

export function layCourse(points: TruthPoints, track: DrivenTrack): RunCourse {
  const { epochUs, edgePosition, alongEdge, backwards } = points;
  const edges = edgesOf(points, track.edges);
  const { length } = epochUs;
  const course: RunCourse = {
    passes: new Array<EdgePass | undefined>(length).fill(undefined),
    axis: new Float64Array(length).fill(NaN),
    travel: new Int8Array(length),
    joined: new Uint8Array(length),
  };
  for (let i = 0; i < length; i++) {
    const travel: Side = backwards[i] ? -1 : 1;
    const sign: Side = alongEdge[i] === backwards[i] ? -1 : 1;
    const edge = edges[i];
    course.travel[i] = travel;
    if (!edge) continue;
    let last = i > 0 ? course.passes[i - 1] : undefined;
    // After a reversal, the switches may be set differently.
    if (last && travel !== course.travel[i - 1])
      last = { ...last, neighbours: { ...last.neighbours }, staleSide: travel };
    const joined = last && nextPass(track, last, course.axis[i - 1], { edge, sign, travel, position: edgePosition[i] });
    const pass = (course.passes[i] = joined ?? firstPass(edge, sign));
    course.axis[i] = axisAt(pass, edgePosition[i]);
    if (joined && !isJump(course.axis[i] - course.axis[i - 1], (epochUs[i] - epochUs[i - 1]) / 1e6))
      course.joined[i] = 1;
  }
  return course;
}

/** The pass of a point that follows one at `lastAxis` on `last`. Undefined if no track leads there. */
function nextPass(
  track: DrivenTrack,
  last: EdgePass,
  lastAxis: number,
  { edge, sign, travel, position }: { edge: Edge; sign: Side; travel: Side; position: number },
): EdgePass | undefined {
  const isSameEdge = last.edge === edge && last.sign === sign;
  if (isSameEdge && Math.abs(axisAt(last, position) - lastAxis) <= lengthOf(edge) / 2) return last;
  // On a ring, the edge may join on either side, and even to itself. The shorter step is the one that was driven.
  const stepOver = (side: Side): number => Math.abs(axisAt(beyond(last, side, edge, sign), position) - lastAxis);
  const back = -travel as Side;
  const behind = stepOver(back) < stepOver(travel) ? track.join(last, back, edge, sign, 0) : undefined;
  if (isSameEdge) return behind ?? track.join(last, travel, edge, sign, 0) ?? last;
  return behind ?? track.join(last, travel, edge, sign);
}
