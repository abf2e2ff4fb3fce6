// Draws a first map from recordings alone. One trace after another adds the track that is not drawn yet, so every line
// follows a real pass, and none lies between two.
import type { Edge } from '../../model/edge.ts';
import { agreementsOf } from './agreement.ts';
import { BETWEEN_TRACKS } from './constants.ts';
import { type DoubleTrack, RoughPasses } from './double-track.ts';
import { edgesOf } from './edges.ts';
import { addTrace } from './new-track.ts';
import { removeScraps } from './scraps.ts';
import { Sketch, type Vertex } from './sketch.ts';
import { EXACT, GUESSED, pointsOf, ROUGH, stretchesUpTo, type SmoothTrace, type TracePoint } from './traces.ts';

export interface Drawing {
  edges: Edge[];
  /** The number of groups of edges that are not joined to each other. */
  pieces: number;
  /** The share of the track that is drawn from positions which can tell neighbouring tracks apart. */
  exactShare: number;
  /** Where one line probably stands for two tracks. */
  doubleTrack: DoubleTrack[];
}

/** Takes the traces of each recording. */
export function drawTrack(recordings: SmoothTrace[][]): Drawing {
  const bestFirst = agreementsOf(recordings)
    .map((agreement, recording) => ({ ...agreement, recording }))
    .sort((a, b) => a.distance - b.distance || 0);
  const sketch = new Sketch();
  const roughPasses = new RoughPasses();
  const confirmed = new Set<Vertex>();
  const add = (points: TracePoint[], grade: number, recording: number, isExact: boolean): void => {
    for (const on of addTrace(sketch, points, recording)) {
      // Its better points have been counted before.
      if (points[on.point].grade !== grade) continue;
      if (!isExact) roughPasses.add(on);
      const agrees = grade !== GUESSED && (!on.vertex.isExact || Math.abs(on.right) < BETWEEN_TRACKS.from);
      if (agrees && on.vertex.recording !== recording) confirmed.add(on.vertex.asDrawn);
    }
  };
  // Worse points only add what better ones have left out.
  for (const grade of [EXACT, ROUGH, GUESSED]) {
    for (const { recording, isExact } of bestFirst) {
      for (const trace of recordings[recording]) {
        const points = pointsOf(trace, isExact);
        for (const [start, end] of stretchesUpTo(points, grade))
          add(points.slice(start, end), grade, recording, isExact);
      }
    }
  }
  removeScraps(sketch, confirmed);

  const drawn = edgesOf(sketch);
  return {
    edges: drawn.map(({ edge }) => edge),
    pieces: sketch.pieces().length,
    exactShare: [...sketch.vertices].filter(({ isExact }) => isExact).length / sketch.vertices.size,
    doubleTrack: drawn.flatMap((edge) => roughPasses.doubleTrackOn(edge)),
  };
}
