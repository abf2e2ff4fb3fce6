// Draws a first map from recordings alone. One trace after another adds the track that is not drawn yet, so every line
// follows a real pass, and none lies between two.
import type { Edge } from '../../model/edge.ts';
import { agreementsOf } from './agreement.ts';
import { SHORTEST_ISLAND, SHORTEST_LINE, VERTEX_SPACING } from './constants.ts';
import { type DoubleTrack, RoughPasses } from './double-track.ts';
import { edgesOf } from './edges.ts';
import { areExact } from './follow.ts';
import { addTrace } from './new-track.ts';
import { Sketch, type Vertex } from './sketch.ts';
import { EXACT, GUESSED, pointsOf, ROUGH, stretchesUpTo, type Trace } from './traces.ts';

export interface Drawing {
  edges: Edge[];
  /** The share of the track that is drawn from positions which can tell neighbouring tracks apart. */
  exactShare: number;
  /** Where one line probably stands for two tracks. */
  doubleTrack: DoubleTrack[];
}

/** Takes the traces of each recording. */
export function drawTrack(recordings: Trace[][]): Drawing {
  const bestFirst = agreementsOf(recordings)
    .map((agreement, recording) => ({ ...agreement, recording }))
    .sort((a, b) => a.distance - b.distance || 0);
  const sketch = new Sketch();
  const roughPasses = new RoughPasses();
  const confirmed = new Set<Vertex>();
  // Worse points only add what better ones have left out.
  for (const grade of [EXACT, ROUGH, GUESSED]) {
    for (const { recording, isExact } of bestFirst) {
      for (const trace of recordings[recording]) {
        const points = pointsOf(trace, isExact);
        for (const [start, end] of stretchesUpTo(points, grade)) {
          const stretch = points.slice(start, end);
          for (const on of addTrace(sketch, stretch, recording)) {
            const point = stretch[on.point];
            if (on.vertex.recording !== recording) confirmed.add(on.vertex.asDrawn);
            if (point.grade === grade && grade !== GUESSED && !areExact(point, on.vertex)) roughPasses.add(on);
          }
        }
      }
    }
  }
  removeScraps(sketch, confirmed);

  const drawn = edgesOf(sketch);
  return {
    edges: drawn.map(({ edge }) => edge),
    exactShare: [...sketch.vertices].filter(({ isExact }) => isExact).length / sketch.vertices.size,
    doubleTrack: drawn.flatMap((edge) => roughPasses.doubleTrackOn(edge)),
  };
}

/** Removes short spurs and islands. The `confirmed` vertices have been passed by a second recording. */
function removeScraps(sketch: Sketch, confirmed: Set<Vertex>): void {
  for (const vertex of sketch.vertices)
    for (const end of [vertex, vertex.opposite])
      if (end.endsTrack) sketch.removeStub(end, SHORTEST_LINE / VERTEX_SPACING);
  const allButLongest = sketch
    .pieces()
    .sort((a, b) => b.length - a.length)
    .slice(1);
  for (const piece of allButLongest)
    if (piece.length * VERTEX_SPACING < SHORTEST_ISLAND && !piece.some((vertex) => confirmed.has(vertex)))
      sketch.remove(piece);
}
