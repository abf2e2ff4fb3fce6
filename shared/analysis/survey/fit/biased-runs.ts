// A sensor may be askew for one run. Where such runs happen to be most of the passes, no vote at that place finds them.
// So each run is also judged as a whole.
import { medianOf } from '../../../base/robust.ts';
import type { FeatureName } from '../../../model/edge.ts';
import { CALIBRATION_SAMPLE, OUTLIERS } from '../constants.ts';
import type { PassSource } from '../passes/store.ts';
import type { CorrectedPass } from './corrected.ts';
import { at } from './reference.ts';

const ANGLES = ['cant', 'gradient', 'azimuth'] as const;

/** A run is judged from so many gates, each of which has so many runs. */
const FEWEST = { gates: 10, runs: 3 };

/** By run, the features that it misreads throughout. `weights` are one over each vehicle's usual variance. */
export function biasedRuns(
  sample: CorrectedPass[][],
  weights: Record<FeatureName, Float64Array>,
): Map<PassSource, FeatureName[]> {
  const biased = new Map<PassSource, FeatureName[]>();
  for (const name of ANGLES) {
    for (const [source, misses] of missesByRun(sample, name)) {
      const usual = medianOf(misses.length, (i) => misses[i], FEWEST.gates);
      if (Math.abs(usual) * Math.sqrt(weights[name][source.vehicle]) > OUTLIERS.biasSigmas)
        biased.set(source, [...(biased.get(source) ?? []), name]);
    }
  }
  return biased;
}

/** How far each run lies from the median pass, in the coach's frame. */
function missesByRun(sample: CorrectedPass[][], name: FeatureName): Map<PassSource, number[]> {
  const misses = new Map<PassSource, number[]>();
  for (const passes of sample) {
    if (new Set(passes.map(({ source }) => source)).size < FEWEST.runs) continue;
    for (let k = 0; k < passes[0].edge.gates.count; k += CALIBRATION_SAMPLE.gateStride) {
      const valueOf = (p: number): number => at(passes[p][name], k - passes[p].first);
      const median = medianOf(passes.length, valueOf, FEWEST.runs);
      passes.forEach(({ source, facing }, p) => {
        const miss = (valueOf(p) - median) * (name === 'azimuth' ? 1 : facing);
        if (Number.isNaN(miss)) return;
        if (!misses.has(source)) misses.set(source, []);
        misses.get(source)?.push(miss);
      });
    }
  }
  return misses;
}
