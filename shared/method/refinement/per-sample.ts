// Equation 16 of docs/refined-model.md.
import type { PlacedRun } from '../checks/samples.ts';
import { TUNED } from './constants.ts';
import type { BoundedSolution } from './estimation/bound.ts';
import type { Odometry } from './odometry/link-nodes.ts';
import type { FilterNodes } from './odometry/nodes.ts';
import { insStep } from './odometry/steps.ts';

/** Per sample, m. */
export interface Corrections {
  /** From the INS's track point to the refined one, along the coach's x-axis. */
  correction: Float64Array;
  bound: Float64Array;
}

/**
 * Carries the solution from the nodes to the samples between them, by the wheel.
 * Where wheel and INS disagree on the way from one fix to the next, the bound grows to cover both.
 */
export function spreadOverSamples(
  run: PlacedRun,
  wheel: Float64Array,
  nodes: FilterNodes,
  { scale, extraVariance }: Odometry,
  solution: BoundedSolution,
): Corrections {
  const { shareBeyondIns } = TUNED.bound;
  const correction = new Float64Array(wheel.length);
  const bound = new Float64Array(wheel.length);
  const set = (sample: number, byWheel: number, byIns: number, nodeBound: number): void => {
    correction[sample] = byWheel;
    const metres = Math.max(nodeBound, Math.abs(byWheel - byIns) + shareBeyondIns * nodeBound);
    // Rounded up to the centimetre, which keeps the tables small.
    bound[sample] = Math.ceil(100 * metres) / 100;
  };
  for (let k = 0; k < nodes.length; k++) {
    set(nodes.sample[k], solution.correction[k], solution.byIns[k], solution.bound[k]);
    if (k === 0) continue;
    const from = nodes.sample[k - 1];
    const start = solution.correction[k - 1];
    // The part of the correction's change that wheel and INS do not explain is spread evenly over the step.
    const unexplained = solution.correction[k] - start - (scale * nodes.wheelStep[k] - nodes.insStep[k]);
    const stepBound = Math.max(solution.bound[k - 1], solution.bound[k]) + Math.sqrt(extraVariance[k]);
    for (let i = from + 1, insMetres = 0; i < nodes.sample[k]; i++) {
      insMetres += insStep(run, i);
      const wheelMetres = wheel[i] - wheel[from];
      const share = Math.min(1, Math.abs(wheelMetres / nodes.wheelStep[k]) || 0);
      const byIns = solution.byIns[k - 1] + share * (solution.byIns[k] - solution.byIns[k - 1]);
      set(i, start + scale * wheelMetres - insMetres + share * unexplained, byIns, stepBound);
    }
  }
  return { correction, bound };
}

/** Per sample, the metres run along the refined track points. */
export function refinedKilometrage({ motion }: PlacedRun, { correction }: Corrections): Float64Array {
  const kilometrage = motion.kilometrage.slice();
  for (let i = 1, gained = 0; i < kilometrage.length; i++) {
    gained += (motion.backwards[i] ? -1 : 1) * (correction[i] - correction[i - 1]);
    kilometrage[i] += gained;
  }
  return kilometrage;
}
