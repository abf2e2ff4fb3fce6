// Finds where one drawn line probably stands for two tracks: the passes of one direction lie beside those of the other.
import { median } from 'simple-statistics';
import { BETWEEN_TRACKS, DIRECTIONS } from './constants.ts';
import type { DrawnEdge } from './edges.ts';
import type { Abreast, Vertex } from './sketch.ts';

export interface DoubleTrack {
  edgeId: string;
  /** m from the edge's start. */
  from: number;
  to: number;
  /** m between the passes of the two directions. */
  apart: number;
}

/** Where rough passes lie beside the drawn track. */
export class RoughPasses {
  private readonly offsets = new Map<Vertex, number[]>();

  add({ vertex, right }: Abreast): void {
    const offsets = this.offsetsAt(vertex);
    if (offsets.length < DIRECTIONS.passes) this.offsets.set(vertex, [...offsets, right]);
  }

  doubleTrackOn({ edge, vertices }: DrawnEdge): DoubleTrack[] {
    const blocks = Math.ceil((vertices.length - 1) / DIRECTIONS.vertices);
    const startOf = (block: number): number => Math.round((block * (vertices.length - 1)) / blocks);
    const found: DoubleTrack[] = [];
    let start = 0;
    for (let block = 0; block < blocks; block++) {
      const [first, last] = [startOf(block), startOf(block + 1)];
      if (!(this.directionsApart(vertices.slice(first, last + 1)) >= BETWEEN_TRACKS.to)) continue;
      if (found.at(-1)?.to === edge.position[first]) found.pop();
      else start = first;
      const apart = this.directionsApart(vertices.slice(start, last + 1));
      found.push({ edgeId: edge.id, from: edge.position[start], to: edge.position[last], apart });
    }
    return found;
  }

  /** The pass from which a vertex was drawn lies on it. */
  private offsetsAt(vertex: Vertex): number[] {
    return this.offsets.get(vertex) ?? (vertex.isAsDrawn ? [0] : []);
  }

  /** In m. NaN unless most of the vertices were passed both ways. */
  private directionsApart(vertices: Vertex[]): number {
    const rightOf = (vertex: Vertex): number => {
      const offsets = this.offsetsAt(vertex);
      return offsets.length > 0 ? median(offsets) : NaN;
    };
    // What is right for one direction is left for the other, so their distance is the sum.
    const distances = vertices.map((vertex) => Math.abs(rightOf(vertex) + rightOf(vertex.opposite)));
    const known = distances.filter(Number.isFinite);
    return known.length > vertices.length / 2 ? median(known) : NaN;
  }
}
