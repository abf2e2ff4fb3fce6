import { ABOUT_A_SECOND_US } from '../../base/about-a-second.ts';
import { standardDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';
import { huberFit } from '../evaluation/statistics.ts';
import { FITS, type FittedValue, fitWithoutOutliers, JACKKNIFE_BLOCKS } from './fit.ts';
import type { CalibrationPoint } from './points.ts';

/** Steps are added up to this many seconds, so that the speed's noise is small against its change. */
const SPAN = ABOUT_A_SECOND_US / 1e6;

/** A span in which the speed changes by less (m/s) tells nothing of a lag. */
const LEAST_GAIN = 0.25;
const FEWEST_SPANS = 30;

/** Seconds by which the speed is recorded later than the position. `scaleError` is the odometer's excess per metre. */
export function speedLag(points: CalibrationPoint[], scaleError: number): FittedValue | undefined {
  // A late odometer falls behind by the lag times every gain in speed.
  const pairs: number[][] = [];
  let [seconds, gain, shortfall] = [0, 0, 0];
  for (const point of points) {
    if (Number.isNaN(point.excess + point.gain)) continue;
    seconds += point.seconds;
    gain += point.gain;
    shortfall += scaleError * point.step - point.excess;
    if (seconds < SPAN) continue;
    if (Math.abs(gain) >= LEAST_GAIN) pairs.push([Math.abs(gain), Math.sign(gain) * shortfall]);
    seconds = gain = shortfall = 0;
  }
  return fitWithoutOutliers(pairs, FITS.proportion, FEWEST_SPANS)?.m;
}

/** A point is in a curve from this curvature (1/m), which is a radius of 5 km. */
const CURVED = 2e-4;

/** A lag shows only if the speed in curves varies by this σ (m/s), over at least so many points. */
const LEAST_SPEED_SIGMA = 1;
const FEWEST_CURVED = 100;

/** The robust fit is slow, so it takes at most so many points, evenly spread. */
const MOST_FITTED_POINTS = 10_000;

export const isCurved = ({ curvature }: CalibrationPoint): boolean => Math.abs(curvature) > CURVED;

/** Those of the points that the robust fit takes. */
export function thinned(points: CalibrationPoint[]): CalibrationPoint[] {
  const stride = Math.ceil(points.length / MOST_FITTED_POINTS);
  return points.filter(
    ({ turnError, turnPerMetre, speed }, i) => i % stride === 0 && !Number.isNaN(turnError + turnPerMetre + speed),
  );
}

/**
 * The m by which the coach's centre lies further forward than the settings say, and the s by which the attitude lags.
 * In a curve, a late yaw falls behind by the lag times the rate of turn, so by more at a higher speed.
 * An offset along the coach gives the same error at every speed. That tells the two apart.
 */
export function fitCentreAndLag(points: CalibrationPoint[]): { centre: number; lag: number } {
  const columns = [
    points.map(() => 1),
    points.map((point) => point.turnPerMetre),
    points.map((point) => -point.turnPerMetre * point.speed),
  ];
  const [, centre, lag] = huberFit(
    columns,
    points.map(({ turnError }) => turnError),
  );
  return { centre, lag };
}

/** Seconds by which the attitude is recorded later than the position. */
export function attitudeLag(points: CalibrationPoint[]): FittedValue | undefined {
  const known = thinned(points);
  const speeds = known.filter(isCurved).map(({ speed }) => speed);
  if (speeds.length < FEWEST_CURVED || standardDeviation(speeds) < LEAST_SPEED_SIGMA) return undefined;
  const lagOf = (some: CalibrationPoint[]): number => fitCentreAndLag(some).lag;
  return { value: lagOf(known), uncertainty: jackknifeError(known, JACKKNIFE_BLOCKS, lagOf) };
}
