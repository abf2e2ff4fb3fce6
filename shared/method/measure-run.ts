import type { VehicleSettings } from '../model/settings.ts';
import type { Placement } from './checks/place-run.ts';
import { measureSamples, type Samples } from './checks/samples.ts';
import { markUnsupported } from './checks/support.ts';
import { measureSideways } from './refinement/doubt/map-offset.ts';
import { type Refinement, refineRun } from './refinement/refine-run.ts';
import { measureRefinedSamples } from './refinement/refined-samples.ts';

/** A run as the vehicle's method sees it. Samples are measured on demand, so that a long run need not hold them all. */
export interface MeasuredRun extends Pick<Refinement, 'kilometrage' | 'offset' | 'warnings'> {
  samples(from: number, to: number): Samples;
  /** Only under the refined method. */
  findings?: Refinement['findings'];
  /** As in `Samples`. */
  lean?: number;
}

export function measureRun(run: Placement, { method, alongTrackLimit, calibratedTo }: VehicleSettings): MeasuredRun {
  const marked = (samples: Samples, from: number): Samples => {
    markUnsupported(samples.lacking, run.unsupported, from);
    return samples;
  };
  if (method === 'report') {
    const samples = (from: number, to: number): Samples => marked(measureSamples(run, run.model, from, to), from);
    return { samples, kilometrage: run.motion.kilometrage, offset: measureSideways(run)?.offset, warnings: [] };
  }
  const refinement = refineRun(run, alongTrackLimit, calibratedTo);
  const { kilometrage, offset, warnings, findings } = refinement;
  return {
    samples: (from, to) => marked(measureRefinedSamples(run, refinement, from, to), from),
    kilometrage,
    offset,
    warnings,
    findings,
    lean: refinement.springs.lean,
  };
}
