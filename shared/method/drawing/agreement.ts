// Finds out which recordings can tell neighbouring tracks apart, from how well they agree with other passes.
import { BETWEEN_TRACKS, EXACT_EVIDENCE, STEADY } from './constants.ts';
import { addTrace } from './new-track.ts';
import { Sketch, type Vertex } from './sketch.ts';
import { pointsOf, type SmoothTrace } from './traces.ts';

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
export function agreementsOf(recordings: SmoothTrace[][]): Agreement[] {
  const sketch = new Sketch();
  const lastPasses = new Map<Vertex, { recording: number; right: number; mayBeExact: boolean }>();
  const tallies = recordings.map(() => ({ points: 0, squares: 0, comparisons: 0, steady: 0 }));
  for (const [recording, traces] of recordings.entries()) {
    for (const trace of traces) {
      const distances = new Float64Array(trace.mayBeExact.length).fill(NaN);
      const passes = addTrace(sketch, pointsOf(trace, false), recording).map(({ vertex, right, point }) => {
        const pass = { recording, right: vertex.isAsDrawn ? right : -right, mayBeExact: trace.mayBeExact[point] === 1 };
        const other = lastPasses.get(vertex.asDrawn) ?? { recording: vertex.recording, right: 0, mayBeExact: true };
        const distance = Math.abs(pass.right - other.right);
        if (pass.mayBeExact && other.mayBeExact) distances[point] = distance;
        const change = point < STEADY.points ? NaN : Math.abs(distances[point] - distances[point - STEADY.points]);
        const isSteady = change < STEADY.metres && (distance < BETWEEN_TRACKS.from || distance > BETWEEN_TRACKS.to);
        const count = (tally: (typeof tallies)[number]): void => {
          tally.points++;
          tally.squares += distance * distance;
          if (!Number.isNaN(change)) tally.comparisons++;
          if (isSteady) tally.steady++;
        };
        count(tallies[recording]);
        if (other.recording !== recording) count(tallies[other.recording]);
        return { vertex, pass };
      });
      // Two points may share a vertex, so these are noted only now.
      for (const { vertex, pass } of passes) lastPasses.set(vertex.asDrawn, pass);
    }
  }
  return tallies.map(({ points, squares, comparisons, steady }) => ({
    isExact: comparisons >= EXACT_EVIDENCE.comparisons && steady >= EXACT_EVIDENCE.share * comparisons,
    distance: points > 0 ? Math.sqrt(squares / points) : Infinity,
  }));
}
