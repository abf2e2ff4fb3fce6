// Finds the same physical track in a later map, whose edges may be renamed, reversed, cut elsewhere or surveyed anew.
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import {
  type Bounds,
  boundsOf,
  directionBetween,
  lengthOf,
  pointAt,
  type Polyline,
} from '../../base/geometry/polyline.ts';
import { Projector } from '../../base/geometry/projector.ts';
import { type Edge, FEATURE_NAMES, type FeatureName } from '../../model/edge.ts';

/** On the later `edge`, the place `at` of the earlier edge is `offset + sign * at`. */
export interface Successor {
  edge: Edge;
  offset: number;
  sign: 1 | -1;
  /** Metres between the two lines. */
  distance: number;
}

/** An earlier edge is compared in pieces of at most this length (m). */
const PIECE_LENGTH = 5;

/** A survey or a mended fault moves a track by less than this (m). */
const FURTHEST_MOVE = 15;

/** The cosine of the widest angle, 30°, between two drawings of one track. */
const LEAST_ALIGNMENT = 0.87;

/** Metres within which two distances count as equal. */
const SLACK = 0.1;

// The cheapest sequence of choices wins. Costs are per piece.
const GONE_COST = 1;
/** Stays below `GONE_COST` up to `FURTHEST_MOVE`. */
const COST_PER_METRE = 0.05;
/** For a later track that is nearer to another earlier track. It is that one's successor: a lifted siding has none. */
const TAKEN_COST = 1.3;
/** Decides between tracks that fit equally well. */
const OTHER_ID_COST = 0.01;
/** For a change of track anywhere but at an end of an edge. It keeps the choice steady where the arms of a switch overlap. */
const JUMP_COST = 6;

interface Choice {
  successor?: Successor;
  /** The piece lies at an end of the later edge. */
  isAtEnd: boolean;
  cost: number;
  previous?: Choice;
}

export const pieceCount = (line: Polyline): number => Math.ceil(lengthOf(line) / PIECE_LENGTH);

const hasSameValues = (a?: Float64Array, b?: Float64Array): boolean =>
  a?.length === b?.length && (a ?? []).every((value, i) => Object.is(value, b?.[i]));

const hasSameLine = (a: Polyline, b: Polyline): boolean =>
  hasSameValues(a.longitude, b.longitude) && hasSameValues(a.latitude, b.latitude);

export function isUnchanged(earlier: Edge, later: Edge): boolean {
  const [a, b] = [earlier.features, later.features];
  const hasSameFeature = (name: FeatureName): boolean =>
    hasSameValues(a[name]?.position, b[name]?.position) && hasSameValues(a[name]?.value, b[name]?.value);
  return hasSameLine(earlier, later) && FEATURE_NAMES.every(hasSameFeature);
}

/** For each piece of `edge`, where the later map has it, if it does. The lists hold at least the edges around it. */
export function findSuccessors(edge: Edge, earlierEdges: Edge[], laterEdges: Edge[]): (Successor | undefined)[] {
  const count = pieceCount(edge);
  const later = edgesAround(edge, laterEdges, FURTHEST_MOVE);
  const twins = later.filter((other) => hasSameLine(edge, other));
  const twin = twins.find(({ id }) => id === edge.id) ?? twins.at(0);
  if (twin) return Array<Successor>(count).fill({ edge: twin, offset: 0, sign: 1, distance: 0 });

  const rivals = edgesAround(edge, earlierEdges, 2 * FURTHEST_MOVE).filter(({ id }) => id !== edge.id);
  let choices: Choice[] = [];
  for (let piece = 0; piece < count; piece++) {
    const before = choices;
    choices = choicesAt(edge, ((piece + 0.5) * lengthOf(edge)) / count, later, rivals);
    for (const choice of piece > 0 ? choices : []) {
      const total = (previous: Choice): number => previous.cost + (continues(previous, choice) ? 0 : JUMP_COST);
      choice.previous = before.reduce((best, other) => (total(other) < total(best) ? other : best));
      choice.cost += total(choice.previous);
    }
  }
  const successors: (Successor | undefined)[] = [];
  let choice: Choice | undefined = choices.reduce((best, other) => (other.cost < best.cost ? other : best));
  for (; choice; choice = choice.previous) successors.push(choice.successor);
  return successors.reverse();
}

/** The first choice is always that the track is gone. */
function choicesAt(edge: Edge, at: number, later: Edge[], rivals: Edge[]): Choice[] {
  const [longitude, latitude] = pointAt(edge, at);
  const [east, north] = directionAt(edge, at);
  const choices: Choice[] = [{ isAtEnd: true, cost: GONE_COST }];
  for (const other of later) {
    for (const { position, distance } of indexOf(other).projector.passages(longitude, latitude, FURTHEST_MOVE)) {
      const [otherEast, otherNorth] = directionAt(other, position);
      const alignment = east * otherEast + north * otherNorth;
      if (Math.abs(alignment) < LEAST_ALIGNMENT) continue;
      const sign = alignment > 0 ? 1 : -1;
      const foot = pointAt(other, position);
      const distanceTo = (line: Edge): number => indexOf(line).projector.project(...foot).distance;
      const own = distance > SLACK ? distanceTo(edge) : 0;
      const isTaken = own > SLACK && rivals.some((rival) => distanceTo(rival) < own - SLACK);
      choices.push({
        successor: { edge: other, offset: position - sign * at, sign, distance },
        isAtEnd: Math.min(position, lengthOf(other) - position) <= PIECE_LENGTH,
        cost: (isTaken ? TAKEN_COST : COST_PER_METRE * distance) + (other.id === edge.id ? 0 : OTHER_ID_COST),
      });
    }
  }
  return choices;
}

function continues(previous: Choice, next: Choice): boolean {
  const [a, b] = [previous.successor, next.successor];
  if (previous.isAtEnd && next.isAtEnd) return true;
  return a !== undefined && a.edge === b?.edge && Math.abs(a.offset - b.offset) < FURTHEST_MOVE;
}

export function directionAt(line: Polyline, at: number): [number, number] {
  return directionBetween(line, Math.max(at - 1, 0), Math.min(at + 1, lengthOf(line)));
}

const indexes = new WeakMap<Edge, { bounds: Bounds; projector: Projector }>();

function indexOf(edge: Edge): { bounds: Bounds; projector: Projector } {
  const index = indexes.get(edge) ?? { bounds: boundsOf(edge), projector: new Projector(edge) };
  indexes.set(edge, index);
  return index;
}

function edgesAround(edge: Edge, edges: Edge[], metres: number): Edge[] {
  const [west, south, east, north] = indexOf(edge).bounds;
  const scale = new LocalScale().at(south);
  const [width, height] = [metres / scale.east, metres / scale.north];
  return edges.filter((other) => {
    const [left, bottom, right, top] = indexOf(other).bounds;
    return left <= east + width && right >= west - width && bottom <= north + height && top >= south - height;
  });
}
