// Equation 21 of docs/refined-model.md: what one run can tell of its calibration.
import type { VehicleSettings } from '../../../model/settings.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { innovations } from '../estimation/filter.ts';
import { chainBetween } from '../odometry/chain.ts';
import type { Influence } from './influence.ts';
import { knowingZero, type LinearEstimate, NormalEquations } from './least-squares.ts';
import { CoachAxis, isClearOffset } from './map-offset.ts';
import {
  addReadings,
  learnFollowingNoise,
  type PositionReading,
  readingInterval,
  withoutOutliers,
} from './position-errors.ts';
import type { SolvedRun } from './solved-run.ts';

/**
 * The unknowns θ, in m and s. The fourth is a shift of the INS position that lasts through the run.
 * The three of the sideways errors follow: the map's offset east and north, and the antenna's place.
 */
export const [LEVER_ARM, ATTITUDE_LAG, SPEED_LAG, INS_SHIFT, OFFSET_EAST, OFFSET_NORTH] = [0, 1, 2, 3, 4, 5];

export interface CalibrationErrors extends LinearEstimate {
  /** What says that a lasting correction is the INS's fault. If nothing does, the calibration may be the one at fault. */
  decidedBy: 'calibratedTo' | 'balises' | undefined;
  /** The run contradicts `calibratedTo`, which is therefore not used. */
  isContradicted: boolean;
}

/** The witnesses are the odometer, the balises and the INS position. */
export function estimateCalibration(
  solved: SolvedRun,
  onFixes: Influence,
  onNodes: Influence,
  stated: VehicleSettings['calibratedTo'],
): CalibrationErrors {
  const { offsetSigma, lagSigma, antennaSigma } = PHYSICAL;
  const ofMap = isClearOffset(solved.sideways?.offset) ? offsetSigma : TUNED.doubt.unseenOffsetSigma;
  const priorSigmas = [offsetSigma, lagSigma, lagSigma, offsetSigma, ofMap, ofMap, antennaSigma];
  const equations = new NormalEquations(priorSigmas);
  addOdometer(equations, solved, onFixes);
  const { seconds, standardError } = solved.speedLag;
  if (standardError > 0 && !Number.isNaN(seconds))
    equations.add([0, 0, 1, 0, 0, 0, 0], seconds, 1 / standardError ** 2);
  // The INS position cannot contradict `calibratedTo`, since that setting says to suspect the INS.
  const withoutIns = equations.solve();
  addInsPosition(equations, solved, onNodes, priorSigmas);
  const fit = equations.solve();

  const mayBeZero = ({ mean, covariance }: LinearEstimate, unknown: number, sigma: number): boolean =>
    mean[unknown] ** 2 <= TUNED.doubt.conflictSigmas ** 2 * (covariance[unknown][unknown] + sigma * sigma);
  // A lag raises the noise that is learnt, and can hide in it. The test for lag faults assumes a fixed noise.
  const fits = ({ position, lag }: NonNullable<typeof stated>): boolean =>
    mayBeZero(withoutIns, LEVER_ARM, position) &&
    mayBeZero(withoutIns, ATTITUDE_LAG, lag) &&
    Math.abs(solved.attitudeLag) <= TUNED.doubt.conflictSigmas * lag;
  if (stated && fits(stated)) {
    const estimate = knowingZero(knowingZero(fit, LEVER_ARM, stated.position), ATTITUDE_LAG, stated.lag);
    return { ...estimate, decidedBy: 'calibratedTo', isContradicted: false };
  }
  // Only balises can tell a shift of the INS from a lever arm. Unless they show one, the INS is taken at its word.
  const isContradicted = stated !== undefined;
  return mayBeZero(fit, INS_SHIFT, 0)
    ? { ...knowingZero(fit, INS_SHIFT, 0), decidedBy: undefined, isContradicted }
    : { ...fit, decidedBy: 'balises', isContradicted };
}

/** Each unknown leaves its own pattern in the filter's innovations, and the fixes' innovations are fitted to those. */
function addOdometer(
  equations: NormalEquations,
  { chain, model: { fixes, drift } }: SolvedRun,
  onFixes: Influence,
): void {
  const fixChain = chainBetween(chain, fixes);
  const still = { ...fixChain, change: new Float64Array(fixes.length) };
  const linkDrift = Float64Array.from(fixes, ({ node }) => drift[node]);
  const variance = Float64Array.from(fixes, (fix) => fix.variance);
  const value = Float64Array.from(fixes, ({ correction }, j) => correction - onFixes.features[j]);
  const measured = innovations(fixChain, linkDrift, { value, variance });
  const [leverArm, attitudeLag, speedLag] = [onFixes.leverArm, onFixes.attitudeLag, onFixes.speedLag].map(
    (pattern) => innovations(still, linkDrift, { value: pattern, variance }).value,
  );
  for (let j = 1; j < fixes.length; j++)
    equations.add([leverArm[j], attitudeLag[j], speedLag[j], 0, 0, 0, 0], measured.value[j], 1 / measured.variance[j]);
}

/** The correction is the calibration's error less the INS's. The errors to the side tell much of the INS's. */
function addInsPosition(
  equations: NormalEquations,
  solved: SolvedRun,
  onNodes: Influence,
  priorSigmas: number[],
): void {
  if (!solved.sideways) return;
  const along = withoutOutliers(readingsAlong(solved, onNodes), priorSigmas, TUNED.doubt.mostOutliers);
  const aside = solved.sideways.readings.map((reading) => ({ ...reading, factors: [0, 0, 0, 0, ...reading.factors] }));
  const readings = [...along, ...aside].sort((a, b) => a.seconds - b.seconds);
  const noise = learnFollowingNoise(readings, priorSigmas, solved.sideways.noise);
  addReadings(equations, readings, noise);
}

function readingsAlong({ run, comparison, solution }: SolvedRun, onNodes: Influence): PositionReading[] {
  const { length, seconds, station, sample } = comparison.model.nodes;
  const isUsable = (k: number): boolean => solution.bound[k] <= TUNED.doubt.widestBound && !Number.isNaN(station[k]);
  let duration = 0;
  for (let k = 1; k < length; k++)
    if (isUsable(k)) duration += Math.min(seconds[k] - seconds[k - 1], TUNED.doubt.interval);
  const interval = readingInterval(duration, TUNED.doubt.interval);
  const axis = new CoachAxis();
  const readings: PositionReading[] = [];
  for (let k = 0, due = -Infinity; k < length; k++) {
    if (seconds[k] <= due || !isUsable(k)) continue;
    const { east, north } = axis.at(run, sample[k]);
    if (Number.isNaN(east)) continue;
    due = seconds[k] + interval;
    readings.push({
      seconds: seconds[k],
      metres: solution.correction[k] - onNodes.features[k],
      factors: [onNodes.leverArm[k], onNodes.attitudeLag[k], onNodes.speedLag[k], -1, -east, -north, 0],
      direction: [-east, -north, -1],
      variance: (solution.bound[k] / TUNED.bound.sigmas) ** 2,
    });
  }
  return readings;
}
