// Finds where a trace runs on track that is drawn already, with the Viterbi algorithm. Unlike route inference, it
// expects track to be missing, and works on a map that grows.
import { CHANGE_COST, PARTING, TOLERANCE } from './constants.ts';
import type { Abreast, Sketch, Vertex } from './sketch.ts';
import type { TracePoint } from './traces.ts';

/** A point of the trace, by its index, on drawn track. */
export interface OnTrack extends Abreast {
  point: number;
}

/** Points in a row that follow the drawn track. */
export type SharedStretch = OnTrack[];

interface SketchHypothesis {
  cost: number;
  /** Undefined on no drawn track. */
  at: Abreast | undefined;
  /** It did not get here along the drawn track. */
  enters: boolean;
  previous: SketchHypothesis | undefined;
}

/** From one point to the next, a trace passes at most so many vertices. */
const MOST_STEPS = 3;

/** A point may be on a track up to this many times the tolerance away, if the points around it are. */
const STRETCHED = 1.5;

export const areExact = (point: TracePoint, vertex: Vertex): boolean => point.isExact && vertex.isExact;

/** The stretches reach from the switch where the trace comes onto the track to the one where it leaves. */
export function sharedStretches(sketch: Sketch, points: TracePoint[]): SharedStretch[] {
  const stretches: SharedStretch[] = [];
  let stretch: SharedStretch = [];
  let point = points.length - 1;
  for (let step = bestPath(sketch, points); step?.previous; step = step.previous, point--) {
    if (step.at) stretch.push({ vertex: step.at.vertex, right: step.at.right, point });
    if (!step.enters) continue;
    stretches.push(stretch.reverse());
    stretch = [];
  }
  return stretches
    .reverse()
    .map((one) => betweenSwitches(one, points.length))
    .filter(({ length }) => length > 0);
}

function bestPath(sketch: Sketch, points: TracePoint[]): SketchHypothesis | undefined {
  let hypotheses: SketchHypothesis[] = [{ cost: 0, at: undefined, enters: false, previous: undefined }];
  for (const [i, point] of points.entries()) {
    const changeCost = (vertex: Vertex, isDeadEnd: boolean): number =>
      isDeadEnd ? CHANGE_COST.atDeadEnd : areExact(point, vertex) ? CHANGE_COST.exact : CHANGE_COST.rough;
    // The cheapest way to be on no track just before this point.
    let [free, freeCost] = [hypotheses[0], Infinity];
    for (const one of hypotheses) {
      const cost = one.cost + (one.at ? changeCost(one.at.vertex, one.at.vertex.endsTrack) : 0);
      if (cost < freeCost) [free, freeCost] = [one, cost];
    }
    const next: SketchHypothesis[] = [{ cost: freeCost + 1, at: undefined, enters: false, previous: free }];
    for (const at of sketch.abreastOf(point, STRETCHED * TOLERANCE.rough)) {
      const { vertex } = at;
      const share = at.right / (areExact(point, vertex) ? TOLERANCE.exact : TOLERANCE.rough);
      if (Math.abs(share) > STRETCHED) continue;
      const mayEnter = !point.keepsTrack || vertex.startsTrack;
      const entering = i === 0 ? 0 : mayEnter ? freeCost + changeCost(vertex, vertex.startsTrack) : Infinity;
      const best: SketchHypothesis = { cost: entering, at, enters: true, previous: free };
      for (const one of hypotheses) {
        if (one.cost > best.cost || !one.at?.vertex.leadsTo(vertex, MOST_STEPS)) continue;
        best.cost = one.cost;
        best.enters = false;
        best.previous = one;
      }
      best.cost += share * share;
      if (best.cost < Infinity) next.push(best);
    }
    hypotheses = next;
  }
  return hypotheses.reduce((best, one) => (one.cost < best.cost ? one : best));
}

/** Without the ends at which the trace is still closing in, or already parting. Empty if it only crosses the track. */
function betweenSwitches(stretch: SharedStretch, pointCount: number): SharedStretch {
  const [head, tail] = [stretch[0], stretch[stretch.length - 1]];
  const isNearer = (inner: number, outer: number): boolean =>
    Math.abs(stretch[inner].right) < Math.abs(stretch[outer].right) - PARTING;
  const joins = head.point > 0 && !head.vertex.startsTrack;
  const parts = tail.point < pointCount - 1 && !tail.vertex.endsTrack;
  let [first, last] = [0, stretch.length - 1];
  while (joins && first < last && isNearer(first + 1, first)) first++;
  while (parts && first < last && isNearer(last - 1, last)) last--;
  const crosses = joins && parts && last - first < 2 && head.right * tail.right < 0;
  return crosses ? [] : stretch.slice(first, last + 1);
}
