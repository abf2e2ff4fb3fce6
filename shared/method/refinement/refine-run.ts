import type { Placement } from '../checks/place-run.ts';
import type { UsualErrors } from '../checks/samples.ts';
import type { Leg } from '../matching/trajectory.ts';
import { baliseFixes } from './balise-fixes.ts';
import { solveWithBound } from './bound.ts';
import { checkCalibration } from './calibration-faults.ts';
import { Coach } from './coach.ts';
import { learnErrors } from './error-model.ts';
import { divideIntoStretches, fixStretches } from './fixes.ts';
import { type LastingCorrection, lastingCorrection, lastingWarnings } from './lasting-correction.ts';
import { linkNodes } from './links.ts';
import { chooseNodes } from './nodes.ts';
import { countWheel } from './odometer.ts';
import { legsNotTaken } from './other-track.ts';
import { type Corrections, refinedKilometrage, spreadOverSamples } from './per-sample.ts';
import { boundWarnings, type ReasonCounts } from './reasons.ts';
import { Ruler, type Springs } from './ruler.ts';
import { searchCorrection } from './search.ts';
import { whyNoFixes, withholdBounds } from './withhold.ts';

/** Where a sample has no bound, that is NaN and its correction is 0. */
export interface Refinement extends Corrections {
  kilometrage: Float64Array;
  coach: Coach;
  springs: Springs;
  /** See `countWheel`. */
  wheel: Float64Array;
  usualErrors: UsualErrors;
  notTaken: Set<Leg>;
  findings: { unbounded: ReasonCounts; lasting?: LastingCorrection };
  warnings: string[];
}

/** With fewer, the fixes cannot check each other. */
const FEWEST_FIXES = 3;

/** A coach on rails follows an exact map's azimuth more closely than this, °. */
const EXACT_YAW_SIGMA = 0.3;

/** Finds a run's position along the track a second way, and how wrong that can be. `limit` (m) is for the findings. */
export function refineRun(run: Placement, limit: number | null): Refinement {
  const coach = new Coach(run.match.trajectory, run.model);
  const wheel = countWheel(run, coach);
  const nodes = chooseNodes(run, wheel);
  const odometry = linkNodes(nodes);

  const ruler = new Ruler(coach, nodes, run.recording);
  const stretches = divideIntoStretches(odometry);
  const searched = searchCorrection(ruler, odometry, stretches);
  // This reads the ruler where the search left it. The look for rivals then moves it.
  const notTaken = legsNotTaken(run, nodes, ruler.yaw);
  const shapeFixes = fixStretches(ruler, stretches, searched, { unrivalled: true });
  const balises = baliseFixes(run, nodes, odometry);
  const fixes = [...shapeFixes, ...balises].sort((a, b) => a.node - b.node);

  const isMapExact = !ruler.isRough && !(ruler.yaw.sigma > EXACT_YAW_SIGMA);
  const solution = solveWithBound(odometry, learnErrors(odometry, fixes), isMapExact);
  const { faults, widening } = checkCalibration(ruler, odometry, shapeFixes, balises);
  for (let k = 0; k < nodes.length; k++) solution.bound[k] += widening;

  const corrections = spreadOverSamples(run, wheel, nodes, odometry, solution);
  const ofWholeRun = faults.length > 0 ? 'calibration' : fixes.length < FEWEST_FIXES ? whyNoFixes(run) : undefined;
  const unbounded = withholdBounds(run, corrections, ofWholeRun, notTaken, limit);
  const lasting = lastingCorrection(shapeFixes, searched);
  return {
    ...{ ...corrections, coach, wheel, notTaken },
    kilometrage: refinedKilometrage(run, corrections),
    springs: ruler.springs,
    usualErrors: { roll: ruler.roll.bias || 0, pitch: ruler.pitch.bias || 0, yaw: ruler.yaw.bias || 0 },
    findings: { unbounded, lasting },
    warnings: [
      ...boundWarnings(unbounded, wheel.length, faults, limit),
      ...(ofWholeRun ? [] : lastingWarnings(lasting)),
    ],
  };
}
