import type { VehicleSettings } from '../model/settings.ts';
import type { Placement } from './checks/place-run.ts';
import { measureSamples, type Samples } from './checks/samples.ts';
import { measureSideways } from './refinement/doubt/map-offset.ts';
import { type Refinement, refineRun } from './refinement/refine-run.ts';
import { measureRefinedSamples } from './refinement/refined-samples.ts';

/** A run as the vehicle's method sees it. Samples are measured on demand, so that a long run need not hold them all. */
export interface MeasuredRun extends Pick<Refinement, 'kilometrage' | 'offset' | 'warnings'> {
  samples(from: number, to: number): Samples;
  /** Only under the refined method. */
  findings?: Refinement['findings'];
}

export function measureRun(run: Placement, { method, alongTrackLimit, calibratedTo }: VehicleSettings): MeasuredRun {
  if (method === 'report') {
    const samples = (from: number, to: number): Samples => measureSamples(run, run.model, from, to);
    return { samples, kilometrage: run.motion.kilometrage, offset: measureSideways(run)?.offset, warnings: [] };
  }
  const refinement = refineRun(run, alongTrackLimit, calibratedTo);
  const { kilometrage, offset, warnings, findings } = refinement;
  return {
    samples: (from, to) => measureRefinedSamples(run, refinement, from, to),
    kilometrage,
    offset,
    warnings,
    findings,
  };
}
