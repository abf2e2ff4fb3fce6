// The steps of the refined method, in order. docs/refined-model.md has its equations, and `constants.ts` its numbers.
import type { Placement } from '../checks/place-run.ts';
import type { UsualErrors } from '../checks/samples.ts';
import type { Leg } from '../matching/trajectory.ts';
import { TUNED } from './constants.ts';
import { solveWithBound } from './estimation/bound.ts';
import { learnErrors } from './estimation/error-model.ts';
import { checkCalibration } from './faults/calibration.ts';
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
  warnings: string[];
}

/**
 * Finds a run's position along the track from the track's shape, the odometer and any balises, with a bound on its
 * error. `limit` (m) changes neither: points with a wider bound are only counted and warned of.
 */
export function refineRun(run: Placement, limit: number | null): Refinement {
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
  const { faults, lagMetres } = checkCalibration(comparison, odometry, shapeFixes, baliseFixes);
  const notTaken = legsNotTaken(run, comparison);
  const lasting = lastingCorrection(shapeFixes, comparison.correction);
  const ofWholeRun = reasonOfWholeRun(run, faults, fixes.length);

  // The solution and its bound.
  const { roll, pitch, yaw } = angleNoise(comparison);
  const isMapInexact = isRough || yaw.sigma > TUNED.bound.exactYawSigma;
  const commonSigma = isMapInexact ? TUNED.bound.commonSigmaOnInexactMap : TUNED.bound.commonSigmaOnExactMap;
  const solution = solveWithBound(odometry, learnErrors(odometry, fixes), { commonSigma, lagMetres });
  const corrections = spreadOverSamples(run, wheel, nodes, odometry, solution);
  const unbounded = withholdBounds(run, corrections, ofWholeRun, notTaken, limit);

  return {
    ...corrections,
    kilometrage: refinedKilometrage(run, corrections),
    coach: comparison.model.coach,
    springs: comparison.model.springs,
    wheel,
    usualErrors: { roll: roll.bias || 0, pitch: pitch.bias || 0, yaw: yaw.bias || 0 },
    notTaken,
    findings: { unbounded, lasting },
    warnings: [
      ...boundWarnings(unbounded, run.recording.length, faults, limit),
      ...(ofWholeRun ? [] : lastingWarnings(lasting)),
    ],
  };
}
