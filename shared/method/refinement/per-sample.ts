// Equation 16 of docs/refined-model.md.
import type { PlacedRun } from '../checks/samples.ts';
import { TUNED } from './constants.ts';
import type { Doubt } from './doubt/doubt.ts';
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

export interface DoubtedCorrections extends Corrections {
  /** Per sample, the bound as it would be if calibration and map were right, and the node whose doubt has widened it. */
  narrowBound: Float64Array;
  doubtedNode: Int32Array;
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
  doubt: Doubt,
): DoubtedCorrections {
  const { shareBeyondIns } = TUNED.bound;
  const correction = new Float64Array(wheel.length);
  const bound = new Float64Array(wheel.length);
  const narrowBound = new Float64Array(wheel.length);
  const doubtedNode = new Int32Array(wheel.length);
  const set = (sample: number, byWheel: number, byIns: number, nodeBound: number, node: number): void => {
    correction[sample] = byWheel;
    narrowBound[sample] = Math.max(nodeBound, Math.abs(byWheel - byIns) + shareBeyondIns * nodeBound);
    doubtedNode[sample] = node;
    // Rounded up to the centimetre, which keeps the tables small.
    bound[sample] = Math.ceil(100 * doubt.widen(narrowBound[sample], node)) / 100;
  };
  for (let k = 0; k < nodes.length; k++) {
    set(nodes.sample[k], solution.correction[k], solution.byIns[k], solution.bound[k], k);
    if (k === 0) continue;
    const from = nodes.sample[k - 1];
    const start = solution.correction[k - 1];
    // The part of the correction's change that wheel and INS do not explain is spread evenly over the step.
    const unexplained = solution.correction[k] - start - (scale * nodes.wheelStep[k] - nodes.insStep[k]);
    const stepBound = Math.max(solution.bound[k - 1], solution.bound[k]) + Math.sqrt(extraVariance[k]);
    const worseNode = doubt.widen(stepBound, k) > doubt.widen(stepBound, k - 1) ? k : k - 1;
    for (let i = from + 1, insMetres = 0; i < nodes.sample[k]; i++) {
      insMetres += insStep(run, i);
      const wheelMetres = wheel[i] - wheel[from];
      const share = Math.min(1, Math.abs(wheelMetres / nodes.wheelStep[k]) || 0);
      const byIns = solution.byIns[k - 1] + share * (solution.byIns[k] - solution.byIns[k - 1]);
      set(i, start + scale * wheelMetres - insMetres + share * unexplained, byIns, stepBound, worseNode);
    }
  }
  return { correction, bound, narrowBound, doubtedNode };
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
