// The edges of the new map.
import { distanceBetween, LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { lengthOf, pointAt, segmentAt } from '../../../base/geometry/polyline.ts';
import { lastAtOrBefore } from '../../../base/search.ts';
import type { Edge, EdgeEnd } from '../../../model/edge.ts';
import { LINE } from '../constants.ts';
import type { MeasuredEdge } from '../fit/combine.ts';
import type { Survey } from '../survey.ts';
import { edgeSurveyOf } from './stretches.ts';

export interface RedrawnEdge {
  /** With the features of the present map, at that map's positions. */
  edge: Edge;
  /** From a position on the present edge to the one beside it on the new. */
  positionOf(present: number): number;
}

/** A place on the present edge, and the m by which it moves. */
interface Displacement {
  at: number;
  east: number;
  north: number;
}

/** A kept stretch is bent by at most one in so many. */
const TAPER_SLOPE = 20;

/** m. A vertex of the present line is dropped this close to a new one. */
const CLOSEST_VERTEX = 0.5;

export function redraw(present: Edge, survey: Survey): RedrawnEdge {
  const measured = survey.edges.get(present.id);
  const inner = measured ? gateMoves(measured).slice(1, -1) : [];
  const [start, end] = ([0, 1] as const).map((own) => jointMove(present, own, survey));
  const anchors = [start, ...inner.filter(({ east }) => !Number.isNaN(east)), end];
  if (anchors.every(({ east, north }) => east === 0 && north === 0) && !measured?.coverage.includes(0))
    return { edge: present, positionOf: (position) => position };

  const isSurveyed = (at: number): boolean => measured?.coverage[Math.round(at / measured.gates.spacing)] === 0;
  const moves = anchors.flatMap((anchor, i) => {
    const next = anchors.at(i + 1);
    const isNeighbour = next && isSurveyed(anchor.at) && isSurveyed(next.at) && isSurveyed((anchor.at + next.at) / 2);
    return next && !isNeighbour ? [anchor, ...keptBetween(present, anchor, next)] : anchor;
  });
  const line = movedLine(present, moves);
  const before = Float64Array.from(moves, ({ at }) => at);
  const positionOf = (position: number): number => {
    const inside = Math.min(Math.max(position, 0), lengthOf(present));
    const i = lastAtOrBefore(before, inside, 0, before.length - 2);
    const share = (inside - before[i]) / (before[i + 1] - before[i]);
    return line.position[i] + share * (line.position[i + 1] - line.position[i]) + position - inside;
  };
  const surveyedShare = measured ? measured.coverage.filter((code) => code === 0).length / measured.gates.count : 0;
  const edge: Edge = { ...present, ...line, survey: edgeSurveyOf(present, measured, survey.minPasses, positionOf) };
  if (!present.coarse || surveyedShare < 0.5) return { edge, positionOf };
  // The means of a coarse line would now pass for exact.
  const { cant, gradient } = present.features;
  return { edge: { ...edge, coarse: undefined, features: { cant, gradient } }, positionOf };
}

/** NaN where a gate is not surveyed. */
function gateMoves({ gates, values }: MeasuredEdge): Displacement[] {
  return Array.from(values.lateral, (right, k) => ({
    at: k * gates.spacing,
    east: right * gates.north[k],
    north: -right * gates.east[k],
  }));
}

/** All ends of a joint move alike, also those of edges that no pass has measured. */
function jointMove(edge: Edge, end: EdgeEnd, { joints, edges }: Survey): Displacement {
  const move = { at: end * lengthOf(edge), east: 0, north: 0 };
  let count = 0;
  for (const other of joints.at(edge, end).ends) {
    const measured = edges.get(other.edge.id);
    const k = other.end * ((measured?.gates.count ?? 0) - 1);
    if (measured?.coverage[k] !== 0) continue;
    move.east += measured.values.lateral[k] * measured.gates.north[k];
    move.north -= measured.values.lateral[k] * measured.gates.east[k];
    count++;
  }
  return count > 0 ? { ...move, east: move.east / count, north: move.north / count } : move;
}

/** The present line between two moved places. It is bent near them, so that it meets them. */
function keptBetween({ position }: Edge, from: Displacement, to: Displacement): Displacement[] {
  const [fromTaper, toTaper] = [from, to].map(({ east, north }) =>
    Math.min(to.at - from.at, Math.max(LINE.taper, TAPER_SLOPE * Math.hypot(east, north))),
  );
  const shares = [0.2, 0.4, 0.6, 0.8, 1];
  const inTapers = [
    ...(from.east || from.north ? shares.map((share) => from.at + share * fromTaper) : []),
    ...(to.east || to.north ? shares.map((share) => to.at - share * toTaper) : []),
  ];
  const places = [...position.filter((at) => at > from.at && at < to.at), ...inTapers].sort((a, b) => a - b);
  const faded = (share: number): number => (share < 1 ? 1 - share * share * (3 - 2 * share) : 0);
  const moves: Displacement[] = [];
  for (const at of places) {
    if (at - (moves.at(-1) ?? from).at < CLOSEST_VERTEX || to.at - at < CLOSEST_VERTEX) continue;
    const [a, b] = [faded((at - from.at) / fromTaper), faded((to.at - at) / toTaper)];
    moves.push({ at, east: a * from.east + b * to.east, north: a * from.north + b * to.north });
  }
  return moves;
}

/** Heights stay those of the present map, since an INS has another datum for them. */
function movedLine(present: Edge, moves: Displacement[]): Pick<Edge, 'longitude' | 'latitude' | 'position' | 'height'> {
  const [longitude, latitude, position] = [0, 1, 2].map(() => new Float64Array(moves.length));
  const scale = new LocalScale();
  moves.forEach(({ at, east, north }, i) => {
    const [x, y] = pointAt(present, at);
    scale.at(y);
    [longitude[i], latitude[i]] = [x + east / scale.east, y + north / scale.north];
    if (i > 0)
      position[i] = position[i - 1] + distanceBetween(longitude[i - 1], latitude[i - 1], longitude[i], latitude[i]);
  });
  const heightAt = (heights: Float64Array, at: number): number => {
    const i = segmentAt(present, at);
    const share = (at - present.position[i]) / (present.position[i + 1] - present.position[i]);
    return heights[i] + share * (heights[i + 1] - heights[i]);
  };
  const { height } = present;
  return {
    longitude,
    latitude,
    position,
    height: height && Float64Array.from(moves, ({ at }) => heightAt(height, at)),
  };
}
