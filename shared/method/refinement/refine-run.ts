import type { Placement } from '../checks/place-run.ts';
import { isTrackEnd, type Leg, legAt, type Trajectory } from '../matching/trajectory.ts';
import { baliseDisagreement, baliseFixes } from './balise-fixes.ts';
import { solveWithBound } from './bound.ts';
import { checkCalibration, type LastingCorrection, lastingCorrection } from './calibration-faults.ts';
import { Coach, facingAt } from './coach.ts';
import { learnErrors } from './error-model.ts';
import { divideIntoStretches, fixStretches } from './fixes.ts';
import { linkNodes } from './links.ts';
import { chooseNodes } from './nodes.ts';
import { countWheel } from './odometer.ts';
import { legsNotTaken } from './other-track.ts';
import { type Corrections, spreadOverSamples } from './per-sample.ts';
import { boundWarnings, type Reason } from './reasons.ts';
import { Ruler, type Springs } from './ruler.ts';
import { LARGEST_CORRECTION, searchCorrection } from './search.ts';

/** Where a sample has no bound, that is NaN and its correction is 0. */
export interface Refinement extends Corrections {
  coach: Coach;
  springs: Springs;
  /** See `countWheel`. */
  wheel: Float64Array;
  /** The run's usual errors in the coach's frame, °. */
  biases: Record<'roll' | 'pitch' | 'yaw', number>;
  lasting: LastingCorrection | undefined;
  warnings: string[];
}

/** With fewer, the fixes cannot check each other. */
const FEWEST_FIXES = 3;

/** A coach on rails follows an exact map's azimuth more closely than this, °. */
const EXACT_YAW_SIGMA = 0.3;

/** A wider bound (m) says nothing that the search did not assume. */
const WIDEST_BOUND = LARGEST_CORRECTION;

/** Finds a run's position along the track a second way, and how wrong that can be. `limit` (m) is for the warnings. */
export function refineRun(run: Placement, limit: number | null): Refinement {
  const coach = new Coach(run.match.trajectory, run.model);
  const wheel = countWheel(run, coach);
  const nodes = chooseNodes(run, wheel);
  const odometry = linkNodes(nodes);
  const ruler = new Ruler(coach, nodes, run.recording);
  const stretches = divideIntoStretches(odometry);
  const searched = searchCorrection(ruler, odometry, stretches);
  const notTaken = legsNotTaken(run, nodes, ruler.yaw);
  const shapeFixes = fixStretches(ruler, stretches, searched, { unrivalled: true });
  const calibration = checkCalibration(ruler, nodes, odometry, shapeFixes);

  const balises = baliseFixes(run, nodes, odometry);
  const disagreement = baliseDisagreement(balises, shapeFixes, odometry);
  if (disagreement !== 0) {
    calibration.faults.push(
      `the balises put the coach ${Math.abs(disagreement).toFixed(1)} m from where the track's shape does (check baliseAntennaOffset too)`,
    );
  }
  const fixes = [...shapeFixes, ...balises].sort((a, b) => a.node - b.node);
  const isMapExact = !ruler.isRough && !(ruler.yaw.sigma > EXACT_YAW_SIGMA);
  const solution = solveWithBound(odometry, learnErrors(odometry, fixes), isMapExact);
  for (let k = 0; k < nodes.length; k++) solution.bound[k] += calibration.widening;
  const corrections = spreadOverSamples(run, wheel, nodes, odometry, solution);

  const ofWholeRun =
    calibration.faults.length > 0 ? 'calibration' : fixes.length < FEWEST_FIXES ? whyNoFixes(run) : undefined;
  const counts = withholdBounds(run, corrections, ofWholeRun, notTaken, limit);
  return {
    ...corrections,
    coach,
    wheel,
    springs: ruler.springs,
    biases: { roll: ruler.roll.bias || 0, pitch: ruler.pitch.bias || 0, yaw: ruler.yaw.bias || 0 },
    lasting: lastingCorrection(shapeFixes, searched),
    warnings: boundWarnings(counts, calibration.faults, limit),
  };
}

function whyNoFixes({ recording: { roll, pitch, yaw, yawRate }, match }: Placement): Reason {
  if ([roll, pitch, yaw, yawRate].every((values) => values.every(Number.isNaN))) return 'noAttitude';
  return match.trajectory.edges.some(({ features }) => Object.keys(features).length > 0) ? 'noFixes' : 'noMapFeatures';
}

/** Takes the bound and the correction from the samples where nothing supports them, and counts these by reason. */
function withholdBounds(
  run: Placement,
  { correction, bound }: Corrections,
  ofWholeRun: Reason | undefined,
  notTaken: Set<Leg>,
  limit: number | null,
): Map<Reason, number> {
  const { trajectory, segment, station } = run.match;
  const reasonAt = (i: number): Reason | undefined => {
    if (Number.isNaN(run.recording.speed[i])) return 'noOdometer';
    if (ofWholeRun) return ofWholeRun;
    const leg = legAt(trajectory, segment[i]);
    if (isTrackEnd(trajectory, segment[i], station[i])) return 'offTrack';
    if (notTaken.size > 0 && notTaken.has(leg)) return 'otherTrack';
    if (!(bound[i] <= WIDEST_BOUND)) return 'farFromFixes';
    if (Math.abs(correction[i]) > LARGEST_CORRECTION) return 'farOff';
    const refinedLeg = legOfStation(trajectory, segment[i], station[i] + facingAt(run, i) * correction[i]);
    return !refinedLeg ? 'offTrack' : refinedLeg !== leg && notTaken.has(refinedLeg) ? 'otherTrack' : undefined;
  };
  const counts = new Map<Reason, number>();
  for (let i = 0; i < bound.length; i++) {
    const reason = reasonAt(i);
    if (reason) [correction[i], bound[i]] = [0, NaN];
    const counted = reason ?? (limit !== null && bound[i] > limit ? 'farFromFixes' : undefined);
    if (counted) counts.set(counted, (counts.get(counted) ?? 0) + 1);
  }
  return counts;
}

/** The leg that holds a station, if the track leads there from a segment with no gap or reversal. */
function legOfStation({ legs, legOfVertex }: Trajectory, segment: number, station: number): Leg | undefined {
  let index = legOfVertex[segment];
  const { piece } = legs[index];
  while (legs[index]?.piece === piece && station < legs[index].start) index--;
  while (legs[index]?.piece === piece && station > legs[index].start + legs[index].length) index++;
  return legs[index]?.piece === piece ? legs[index] : undefined;
}
