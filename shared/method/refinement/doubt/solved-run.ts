import type { PlacedRun } from '../../checks/samples.ts';
import type { BoundedSolution } from '../estimation/bound.ts';
import type { ErrorModel, Fix } from '../estimation/solve.ts';
import type { MeasuredLag } from '../faults/lags.ts';
import type { AttitudeComparison } from '../fixes/comparison.ts';
import type { Chain } from '../odometry/chain.ts';
import type { SidewaysErrors } from './map-offset.ts';

/** A run that is solved as if its calibration and its map were right. */
export interface SolvedRun {
  run: PlacedRun;
  comparison: AttitudeComparison;
  chain: Chain;
  /** Those of `model`, as they were found. */
  fixes: Fix[];
  model: ErrorModel;
  solution: BoundedSolution;
  sideways: SidewaysErrors | undefined;
  speedLag: MeasuredLag;
  /** See `attitudeLagBehindSpeed`. */
  attitudeLag: number;
}
