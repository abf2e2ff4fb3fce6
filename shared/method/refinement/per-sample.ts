import type { PlacedRun } from '../checks/samples.ts';
import type { BoundedSolution } from './bound.ts';
import type { Odometry } from './links.ts';
import type { Nodes } from './nodes.ts';
import { insStep } from './odometer.ts';

/** Per sample, m. */
export interface Corrections {
  /** From the INS's track point to the refined one, along the coach's x-axis. */
  correction: Float64Array;
  bound: Float64Array;
}

/** The share of the bound that is kept beyond the place to which the INS would carry the position. */
const MARGIN_BEYOND_INS = 1 / 3;

/**
 * Carries the solution from the nodes to the samples between them, by the wheel.
 * Where wheel and INS part on the way from one fix to the next, the bound grows to cover both.
 */
export function spreadOverSamples(
  run: PlacedRun,
  wheel: Float64Array,
  nodes: Nodes,
  { scale, doubt }: Odometry,
  solution: BoundedSolution,
): Corrections {
  const correction = new Float64Array(wheel.length);
  const bound = new Float64Array(wheel.length);
  const set = (sample: number, metres: number, own: number, byIns: number): void => {
    correction[sample] = metres;
    // Rounded up to the centimetre, which keeps the tables small.
    bound[sample] = Math.ceil(100 * Math.max(own, Math.abs(metres - byIns) + MARGIN_BEYOND_INS * own)) / 100;
  };
  for (let k = 0; k < nodes.length; k++) {
    set(nodes.sample[k], solution.correction[k], solution.bound[k], solution.byIns[k]);
    if (k === 0) continue;
    const from = nodes.sample[k - 1];
    const start = solution.correction[k - 1];
    const unexplained = solution.correction[k] - start - (scale * nodes.wheelStep[k] - nodes.insStep[k]);
    const own = Math.max(solution.bound[k - 1], solution.bound[k]) + Math.sqrt(doubt[k]);
    for (let i = from + 1, ins = 0; i < nodes.sample[k]; i++) {
      ins += insStep(run, i);
      const counted = wheel[i] - wheel[from];
      const share = Math.min(1, Math.abs(counted / nodes.wheelStep[k]) || 0);
      const byIns = solution.byIns[k - 1] + share * (solution.byIns[k] - solution.byIns[k - 1]);
      set(i, start + scale * counted - ins + share * unexplained, own, byIns);
    }
  }
  return { correction, bound };
}

/** The distance travelled between the refined track points. */
export function refinedKilometrage({ motion }: PlacedRun, { correction }: Corrections): Float64Array {
  const kilometrage = motion.kilometrage.slice();
  for (let i = 1, gained = 0; i < kilometrage.length; i++) {
    gained += (motion.backwards[i] ? -1 : 1) * (correction[i] - correction[i - 1]);
    kilometrage[i] += gained;
  }
  return kilometrage;
}
