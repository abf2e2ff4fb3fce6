// The steps of the refined method, in order. docs/refined-model.md has its equations, and `constants.ts` its numbers.
import type { VehicleSettings } from '../../model/settings.ts';
import type { Placement } from '../checks/place-run.ts';
import type { UsualErrors } from '../checks/samples.ts';
import type { Leg } from '../matching/trajectory.ts';
import { TUNED } from './constants.ts';
import { Doubt } from './doubt/doubt.ts';
import { type MeasuredOffset, measureSideways } from './doubt/map-offset.ts';
import { solveWithBound } from './estimation/bound.ts';
import { learnErrors } from './estimation/error-model.ts';
import { calibrationFaults } from './faults/calibration.ts';
import { isMapTooCoarse } from './faults/coarse-map.ts';
import { attitudeLagBehindSpeed, speedLagBehindPosition } from './faults/lags.ts';
import { legsNotTaken } from './faults/other-track.ts';
import { findBaliseFixes } from './fixes/balise-fixes.ts';
import { angleNoise } from './fixes/comparison.ts';
import { withoutRivalled } from './fixes/rivals.ts';
import { searchCorrection } from './fixes/search.ts';
import { findShapeFixes } from './fixes/shape-fixes.ts';
import { divideIntoWindows } from './fixes/windows.ts';
import { type LastingCorrection, lastingCorrection, lastingWarnings } from './lasting-correction.ts';
import { linkNodes } from './odometry/link-nodes.ts';
import { chooseNodes } from './odometry/nodes.ts';
import { countWheel } from './odometry/steps.ts';
import { type Corrections, refinedKilometrage, spreadOverSamples } from './per-sample.ts';
import { boundWarnings, type ReasonCounts } from './reasons.ts';
import { Coach, type Springs } from './track/coach.ts';
import { routeProfiles } from './track/route-profile.ts';
import { reasonOfWholeRun, withholdBounds } from './withhold.ts';

/** Where a sample has no bound, its `bound` is NaN and its `correction` is 0. */
export interface Refinement extends Corrections {
  kilometrage: Float64Array;
  /** As they were fitted to this run. */
  coach: Coach;
  springs: Springs;
  /** See `countWheel`. */
  wheel: Float64Array;
  usualErrors: UsualErrors;
  /** See `legsNotTaken`. */
  notTaken: Set<Leg>;
  findings: { unbounded: ReasonCounts; lasting?: LastingCorrection };
  offset: MeasuredOffset | undefined;
  warnings: string[];
}

/**
 * Finds a run's position along the track from the track's shape, the odometer and any balises, with a bound on its
 * error. `limit` (m) changes neither: points with a wider bound are only counted and warned of.
 */
export function refineRun(
  run: Placement,
  limit: number | null,
  calibratedTo?: VehicleSettings['calibratedTo'],
): Refinement {
  // The process model: how the odometer carries the position from node to node.
  const profiles = routeProfiles(run.match.trajectory);
  const wheel = countWheel(run, profiles);
  const nodes = chooseNodes(run, wheel);
  const odometry = linkNodes(nodes);

  // The measurements.
  const windows = divideIntoWindows(odometry);
  const coach = new Coach(profiles, run.model);
  const firstModel = { recording: run.recording, nodes, coach, springs: { lean: 0, squat: 0 } };
  const { comparison, isRough } = searchCorrection(firstModel, odometry, windows);
  const shapeFixes = withoutRivalled(findShapeFixes(comparison, windows, isRough), comparison, isRough);
  const baliseFixes = findBaliseFixes(run, nodes, odometry);
  const fixes = [...shapeFixes, ...baliseFixes].sort((a, b) => a.node - b.node);

  // Faults that the bound would not cover.
  const speedLag = speedLagBehindPosition(nodes, odometry);
  const attitudeLag = attitudeLagBehindSpeed(odometry, shapeFixes);
  const faults = calibrationFaults(comparison, odometry, shapeFixes, baliseFixes, speedLag, attitudeLag);
  const notTaken = legsNotTaken(run, comparison);
  const isMapCoarse = isMapTooCoarse(run, comparison);
  const ofWholeRun = reasonOfWholeRun(run, faults, fixes.length, isMapCoarse);

  // The solution, and its bound if calibration and map are right.
  const { roll, pitch, yaw } = angleNoise(comparison);
  const isMapInexact = isRough || yaw.sigma > TUNED.bound.exactYawSigma;
  const commonSigma = isMapInexact ? TUNED.bound.commonSigmaOnInexactMap : TUNED.bound.commonSigmaOnExactMap;
  const model = learnErrors(odometry, fixes);
  const solution = solveWithBound(odometry, model, commonSigma);

  // How far they may be wrong.
  const sideways = measureSideways(run);
  const solved = { run, comparison, chain: odometry, fixes, model, solution, sideways, speedLag, attitudeLag };
  const doubt = new Doubt(solved, calibratedTo);
  const lasting = lastingCorrection(shapeFixes, comparison.correction, doubt);
  const corrections = spreadOverSamples(run, wheel, nodes, odometry, solution, doubt);
  const unbounded = withholdBounds(run, corrections, { ofWholeRun, isMapCoarse, notTaken, doubt }, limit);

  return {
    correction: corrections.correction,
    bound: corrections.bound,
    kilometrage: refinedKilometrage(run, corrections),
    coach: comparison.model.coach,
    springs: comparison.model.springs,
    wheel,
    usualErrors: { roll: roll.bias || 0, pitch: pitch.bias || 0, yaw: yaw.bias || 0 },
    notTaken,
    findings: { unbounded, lasting },
    offset: sideways?.offset,
    warnings: [
      ...boundWarnings(unbounded, run.recording.length, faults, limit),
      ...(ofWholeRun ? [] : lastingWarnings(lasting, doubt)),
    ],
  };
}
