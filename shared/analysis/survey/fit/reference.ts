// The median pass over an edge. No bad pass can move it, so every pass is judged against it.
import { medianOf } from '../../../base/robust.ts';
import type { Gates } from '../passes/gates.ts';
import type { Pass } from '../passes/store.ts';

/** Per gate, as in `Crossings`. */
export type MedianPass = Record<'lateral' | 'yaw' | 'curvature' | 'wheel', Float32Array>;

export function medianPass({ count }: Gates, passes: Pass[]): MedianPass {
  const median = (name: keyof MedianPass): Float32Array => {
    const columns = passes.map((pass) => pass[name]);
    return new Float32Array(count).map((_, k) => medianOf(passes.length, (p) => at(columns[p], k - passes[p].first)));
  };
  // Steps add up. Medians would not, since each would be another pass's.
  const [sum, known] = [0, 1].map(() => new Float64Array(count));
  for (const { wheel, first } of passes) {
    for (let i = 0; i < wheel.length; i++) {
      if (Number.isNaN(wheel[i])) continue;
      sum[first + i] += wheel[i];
      known[first + i]++;
    }
  }
  const wheel = Float32Array.from(sum, (metres, k) => metres / known[k]);
  return { lateral: median('lateral'), yaw: median('yaw'), curvature: median('curvature'), wheel };
}

/** NaN outside the column. */
export const at = (column: Float32Array, i: number): number => (i >= 0 && i < column.length ? column[i] : NaN);
