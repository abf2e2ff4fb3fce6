import { lengthOf, type Polyline } from '../../base/geometry/polyline.ts';
import { lastAtOrBeforeNear } from '../../base/search.ts';
import type { Edge } from '../../model/edge.ts';
import { type DirectedStep, gapBetween, jointBetween } from './joints.ts';

/** The part of the trajectory between two reversals of the route. */
export interface Strand {
  index: number;
  /** Stations, m. */
  start: number;
  end: number;
  /** The length (m) of the edge on which the train reversed into this strand. It may have turned anywhere on it. */
  overlap: number;
  /** The sum of `overlap` up to and including this strand. */
  totalOverlap: number;
  /** Whether `trackAxis` rises or falls along this strand, and its value (m) at the strand's start. */
  sense: 1 | -1;
  origin: number;
}

/** One pass over an edge, as a part of the trajectory. */
export interface Leg extends DirectedStep {
  /** An index into `Trajectory.edges`. */
  edgeIndex: number;
  /** Station, m. */
  start: number;
  length: number;
  firstVertex: number;
  lastVertex: number;
  strand: Strand;
  /** The number of gaps and reversals before it. Legs with the same number form one piece of unbroken track. */
  piece: number;
}

/**
 * A route as one line. Its positions are called stations, to tell them from positions on an edge.
 * The segment from one leg's last vertex to the next leg's first is a joint or a gap, and is no track.
 */
export interface Trajectory extends Polyline {
  /** Each edge once. */
  edges: Edge[];
  legs: Leg[];
  strands: Strand[];
  /** Indices into `legs`. A segment has the index of its first vertex. */
  legOfVertex: Int32Array;
}

export function buildTrajectory(steps: DirectedStep[]): Trajectory {
  const vertexCount = steps.reduce((count, step) => count + step.edge.position.length, 0);
  const longitude = new Float64Array(vertexCount);
  const latitude = new Float64Array(vertexCount);
  const position = new Float64Array(vertexCount);
  const line = { longitude, latitude, position };
  const legOfVertex = new Int32Array(vertexCount);
  const edgeIndexes = new Map<Edge, number>();
  const legs: Leg[] = [];
  const strands: Strand[] = [{ index: 0, start: 0, end: 0, overlap: 0, totalOverlap: 0, sense: 1, origin: 0 }];

  for (const step of steps) {
    const { edge, forward } = step;
    const previous = legs.at(-1);
    const length = lengthOf(edge);
    const gap = previous ? gapBetween(previous, step) : 0;
    let strand = strands[strands.length - 1];
    const start = strand.end + gap;
    const joint = previous && jointBetween(previous, step, gap);
    if (joint === 'reversal') {
      const overlap = previous?.edge === edge ? length : 0;
      strand = {
        index: strands.length,
        start,
        end: start,
        overlap,
        totalOverlap: strand.totalOverlap + overlap,
        sense: strand.sense === 1 ? -1 : 1,
        origin: trackAxis(strand, strand.end),
      };
      strands.push(strand);
    }
    strand.end = start + length;

    const count = edge.position.length;
    const firstVertex = previous ? previous.lastVertex + 1 : 0;
    copyLine(edge, forward, start, line, firstVertex);
    legOfVertex.fill(legs.length, firstVertex, firstVertex + count);
    const edgeIndex = edgeIndexes.get(edge) ?? edgeIndexes.size;
    edgeIndexes.set(edge, edgeIndex);
    const piece = (previous?.piece ?? 0) + (joint === 'reversal' || joint === 'gap' ? 1 : 0);
    legs.push({
      edge,
      forward,
      edgeIndex,
      start,
      length,
      firstVertex,
      lastVertex: firstVertex + count - 1,
      strand,
      piece,
    });
  }
  return { longitude, latitude, position, legOfVertex, legs, strands, edges: [...edgeIndexes.keys()] };
}

function copyLine(source: Polyline, forward: boolean, start: number, target: Polyline, firstVertex: number): void {
  const last = source.position.length - 1;
  const length = source.position[last];
  for (let i = 0; i <= last; i++) {
    const vertex = forward ? i : last - i;
    target.longitude[firstVertex + i] = source.longitude[vertex];
    target.latitude[firstVertex + i] = source.latitude[vertex];
    target.position[firstVertex + i] = start + (forward ? source.position[vertex] : length - source.position[vertex]);
  }
}

/** A coordinate (m) along the track that, unlike the station, runs back again after a reversal. */
export function trackAxis(strand: Strand, station: number): number {
  return strand.origin + strand.sense * (station - strand.start);
}

export function legAt(trajectory: Trajectory, segment: number): Leg {
  return trajectory.legs[trajectory.legOfVertex[segment]];
}

/** The segment of a strand that is nearest to a station. `guess` is a segment close to it. */
export function segmentWithin({ position }: Trajectory, strand: Strand, station: number, guess: number): number {
  // Stations repeat at a joint. A target just inside the strand finds the segment on this side of a reversal.
  const inset = 1e-7; // m
  const target = Math.min(Math.max(station, strand.start + inset), strand.end - inset);
  return lastAtOrBeforeNear(position, target, guess, position.length - 2);
}

export function edgePositionAt(leg: Leg, station: number): number {
  const onLeg = Math.min(Math.max(station - leg.start, 0), leg.length);
  return leg.forward ? onLeg : leg.length - onLeg;
}

export function stationAt(leg: Leg, edgePosition: number): number {
  return leg.start + (leg.forward ? edgePosition : leg.length - edgePosition);
}

/** Whether a station on this segment is an end of the track: of the trajectory, or at a gap or a reversal. */
export function isTrackEnd(trajectory: Trajectory, segment: number, station: number): boolean {
  const { legs, legOfVertex, position } = trajectory;
  const index = legOfVertex[segment];
  const leg = legs[index];
  if (station <= position[leg.firstVertex]) return index === 0 || legs[index - 1].piece !== leg.piece;
  if (station >= position[leg.lastVertex]) return index === legs.length - 1 || legs[index + 1].piece !== leg.piece;
  return false;
}
