// Finds out which recordings can tell neighbouring tracks apart, from how well they agree with other passes.
import { BETWEEN_TRACKS, EXACT_EVIDENCE, STEADY } from './constants.ts';
import { addTrace } from './new-track.ts';
import { Sketch, type Vertex } from './sketch.ts';
import { pointsOf, ROUGH, stretchesUpTo, type Trace } from './traces.ts';

export interface Agreement {
  /** Its distance from other passes is steady, as it is between two tracks. The errors of a rough receiver wander. */
  isExact: boolean;
  /** The RMS of its distance (m) from other passes. Infinite if it meets none. */
  distance: number;
}

/**
 * Draws all traces with the rough tolerance, and compares each pass with the one that came by before it.
 * So the work grows with the number of passes, and not with the number of their pairs.
 */
export function agreementsOf(recordings: Trace[][]): Agreement[] {
  const sketch = new Sketch();
  const lastPasses = new Map<Vertex, { recording: number; right: number; mayBeExact: boolean }>();
  const tallies = recordings.map(() => ({ points: 0, squares: 0, comparisons: 0, steady: 0 }));
  for (const [recording, traces] of recordings.entries()) {
    for (const trace of traces) {
      const points = pointsOf(trace, false);
      for (const [start, end] of stretchesUpTo(points, ROUGH)) {
        const distances = new Float64Array(end - start).fill(NaN);
        const onTrack = addTrace(sketch, points.slice(start, end), recording);
        const passes = onTrack.map(({ vertex, right, point }) => {
          const drawn = vertex.asDrawn;
          const sign = vertex.isAsDrawn ? 1 : -1;
          const other = lastPasses.get(drawn) ?? { recording: drawn.recording, right: 0, mayBeExact: true };
          const mayBeExact = trace.mayBeExact[start + point] === 1;
          const distance = right - sign * other.right;
          if (mayBeExact && other.mayBeExact) distances[point] = distance;
          const change = Math.abs(distances[point] - distances[point - STEADY.points]);
          const isBetween = Math.abs(distance) > BETWEEN_TRACKS.from && Math.abs(distance) < BETWEEN_TRACKS.to;
          for (const tally of new Set([tallies[recording], tallies[other.recording]])) {
            tally.points++;
            tally.squares += distance * distance;
            if (!Number.isNaN(change)) tally.comparisons++;
            if (change < STEADY.metres && !isBetween) tally.steady++;
          }
          return { drawn, pass: { recording, right: sign * right, mayBeExact } };
        });
        // Two points may share a vertex, so these are noted only now.
        for (const { drawn, pass } of passes) lastPasses.set(drawn, pass);
      }
    }
  }
  return tallies.map(({ points, squares, comparisons, steady }) => ({
    isExact: comparisons >= EXACT_EVIDENCE.comparisons && steady >= EXACT_EVIDENCE.share * comparisons,
    distance: points > 0 ? Math.sqrt(squares / points) : Infinity,
  }));
}
