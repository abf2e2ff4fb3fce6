// The one estimator of a vehicle's calibration. `calibrate` gives it the errors against the map. `survey` gives it
// those against the run's own positions, and against the other passes.
import { standardDeviation } from 'simple-statistics';
import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { DEGREES_PER_RADIAN } from '../../base/geometry/angles.ts';
import { CALIBRATING, PHYSICAL } from '../../method/refinement/constants.ts';
import { fitRobustly, type Reading, type RobustFit } from './fit.ts';

/** With fewer readings, a part of them holds too few to give a standard error. */
const FEWEST_READINGS = 100;

/** Priors: the standard deviations of a mounting offset (°), of the lean, and of a lag that can be measured (s). */
const MOUNTING_SIGMA = 0.5;
const LEAN_SIGMA = PHYSICAL.mostLean / 2;
const LAG_SIGMA = 2;
/** The odometer's may be in another unit. */
const SCALE_SIGMA = 10;
/** A prior so narrow holds an unknown at 0. */
const FIXED = 1e-9;

/**
 * The unknowns of a reading that another pass or the map can be compared with, by their priors:
 * - roll (°) = offset − lean × the unbalanced angle (°)
 * - pitch (°) = offset + squat × the acceleration (m/s²)
 * - side (m to the coach's right) = the antenna's place beside the centre line
 */
export const PLACE_PRIORS = {
  roll: [MOUNTING_SIGMA, LEAN_SIGMA],
  pitch: [MOUNTING_SIGMA, PHYSICAL.mostSquat / 2],
  side: [PHYSICAL.antennaSigma],
};
export type PlaceChannel = keyof typeof PLACE_PRIORS;

/** Each reading has the factors of all `vehicles`, one vehicle after the other. */
export function fitAtPlaces(channel: PlaceChannel, readings: Reading[], vehicles = 1): RobustFit {
  const priors = Array.from({ length: vehicles }, () => PLACE_PRIORS[channel]).flat();
  return fitRobustly(hasEnough(readings) ? readings : [], priors);
}

export const hasEnough = (readings: unknown[]): boolean => readings.length >= FEWEST_READINGS;

/** The yaw's error (°), with the curvature (° per m) and the speed (m/s) along the coach's x-axis. */
export interface TurnReading {
  day: string;
  error: number;
  turnPerMetre: number;
  speed: number;
}

/**
 * error = offset + (centre − lag × speed) × turnPerMetre. `centre` is the m by which the coach's centre lies further
 * forward than the settings say. A late yaw falls behind by more at a higher speed, which tells the two apart.
 */
export interface TurnFit {
  /** Of the offset, the centre and the lag. A lag that cannot be measured is 0, and its doubt is in the covariance. */
  whole: RobustFit;
  /** With a lag of 0. */
  withoutLag: RobustFit;
  /** The curvature varies enough to show the centre, and the speed in curves enough to show the lag. */
  isWinding: boolean;
  isLagMeasured: boolean;
  /** The days with enough readings in curves. */
  days: string[];
}

/** ° per m. A reading is in a curve from this, which is a radius of 5 km. The curvature must vary by this σ too. */
export const CURVED = 2e-4 * DEGREES_PER_RADIAN;

/** A lag shows only if the speed in curves varies by this σ (m/s). */
const LEAST_SPEED_SIGMA = 1;

export function fitTurns(all: TurnReading[]): TurnFit | undefined {
  const turns = all.filter(({ error }) => !Number.isNaN(error));
  if (!hasEnough(turns)) return undefined;
  const known = turns.filter(({ turnPerMetre }) => !Number.isNaN(turnPerMetre));
  const isWinding = hasEnough(known) && standardDeviation(known.map(({ turnPerMetre }) => turnPerMetre)) > CURVED;
  const curved = known.filter(({ turnPerMetre }) => Math.abs(turnPerMetre) > CURVED);
  const speeds = curved.map(({ speed }) => speed).filter((speed) => !Number.isNaN(speed));
  const isLagMeasured = isWinding && hasEnough(speeds) && standardDeviation(speeds) >= LEAST_SPEED_SIGMA;
  const usualSpeed = speeds.reduce((sum, speed) => sum + speed, 0) / speeds.length || 0;

  const curvedByDay = new Map<string, number>();
  for (const { day } of curved) curvedByDay.set(day, (curvedByDay.get(day) ?? 0) + 1);
  const days = [...curvedByDay].flatMap(([day, count]) => (count >= CALIBRATING.fewestCurvedPoints ? day : []));

  const readings = (isWinding ? known : turns).map(({ day, error, turnPerMetre, speed }): Reading => {
    const turn = isWinding ? turnPerMetre : 0;
    // At one speed, the lag's factor is a multiple of the centre's. So its prior alone decides it.
    return { day, value: error, factors: [1, turn, -turn * (isLagMeasured ? speed || usualSpeed : usualSpeed)] };
  });
  const fit = (lagSigma: number): RobustFit =>
    fitRobustly(readings, [MOUNTING_SIGMA, PHYSICAL.offsetSigma, lagSigma], days);
  const whole = fit(isLagMeasured ? LAG_SIGMA : CALIBRATING.unmeasuredLag);
  return { whole, withoutLag: fit(FIXED), isWinding, isLagMeasured, days };
}

/** Over a step of a run: the odometer's metres, those of them beyond the position's, and the m/s gained. */
export interface StepReading {
  day: string;
  seconds: number;
  wheel: number;
  excess: number;
  gain: number;
}

/** excess = share × wheel − lag × gain. A late odometer falls behind by the lag times every gain in speed. */
export interface OdometerFit extends RobustFit {
  isLagMeasured: boolean;
}

/** Steps are added up to so many seconds, so that the speed's noise is small against its change. */
const SPAN = ABOUT_A_SECOND_US / 1e6;

/** A span in which the speed changes by less (m/s) tells nothing of a lag. */
const LEAST_GAIN = 0.25;
const FEWEST_GAINS = 30;

export function fitOdometer(all: StepReading[]): OdometerFit | undefined {
  const steps = all.filter(({ wheel, excess }) => !Number.isNaN(wheel + excess));
  if (!hasEnough(steps)) return undefined;
  const readings: Reading[] = [];
  let [seconds, wheel, excess, gain] = [0, 0, 0, 0];
  for (const step of steps) {
    seconds += step.seconds;
    wheel += step.wheel;
    excess += step.excess;
    gain += step.gain;
    if (seconds < SPAN) continue;
    readings.push({ day: step.day, value: excess, factors: [wheel, Math.abs(gain) >= LEAST_GAIN ? -gain : 0] });
    seconds = wheel = excess = gain = 0;
  }
  const isLagMeasured = readings.filter(({ factors }) => factors[1] !== 0).length >= FEWEST_GAINS;
  return { ...fitRobustly(readings, [SCALE_SIGMA, isLagMeasured ? LAG_SIGMA : FIXED]), isLagMeasured };
}
