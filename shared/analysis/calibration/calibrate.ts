import { standardDeviation } from 'simple-statistics';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Selection } from '../../lake/sql/selection.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { type Accuracy, accuracyOf } from './accuracy.ts';
import { FITS, type FittedValue, fitWithoutOutliers } from './fit.ts';
import { attitudeLag, speedLag } from './lags.ts';
import { mapShare } from './map-share.ts';
import { type CalibrationPoint, calibrationPoints } from './points.ts';

export interface CalibratedValue extends FittedValue {
  /** Why the value with which the points were made is kept in its place. */
  kept?: { value: number; because: string };
}

export type SettingName =
  'roll' | 'pitch' | 'yaw' | 'odometerScale' | 'bogieDistance' | 'positionOffset' | 'attitudeLag' | 'speedLag';

export type CalibratedValues = Record<SettingName, CalibratedValue | undefined>;

/** Below this σ of curvature (1/m), the track is too straight to show the bogie distance. */
const LEAST_CURVATURE = 2e-4;

/** A lag is applied from so many standard errors, and from so many seconds. */
const SIGNIFICANT_SIGMAS = 3;
const LEAST_LAG = 0.01;

const isSignificant = (lag: FittedValue | undefined): lag is FittedValue =>
  lag !== undefined && Math.abs(lag.value) >= Math.max(SIGNIFICANT_SIGMAS * lag.uncertainty, LEAST_LAG);

/** base + factor × estimate */
const plus = (base: number, factor: number, estimate?: FittedValue): FittedValue | undefined =>
  estimate && { value: base + factor * estimate.value, uncertainty: Math.abs(factor) * estimate.uncertainty };

const keeping = (value: number, because: string, estimate?: FittedValue): CalibratedValue | undefined =>
  estimate && { ...estimate, kept: { value, because } };

function calibratedLag(applied: number, left: FittedValue | undefined): CalibratedValue | undefined {
  const total = plus(applied, 1, left);
  return isSignificant(left) ? total : keeping(applied, 'the difference is too small to act on', total);
}

/** The vehicle's true values: those with which its points were made, corrected by what its errors still show. */
export async function calibrate(
  engine: SqlEngine,
  lake: ObjectStore,
  selection: Selection,
  applied: AppliedCalibration,
): Promise<{ values: CalibratedValues; accuracy: Accuracy }> {
  const points = await calibrationPoints(engine, selection);
  const pairs = (pairOf: (point: CalibrationPoint) => number[]): number[][] =>
    points.map(pairOf).filter(([x, y]) => !Number.isNaN(x + y));
  const levelOf = (name: 'roll' | 'pitch' | 'yaw'): FittedValue | undefined =>
    fitWithoutOutliers(
      pairs((point) => [0, point[name]]),
      FITS.level,
    )?.b;

  const yawLag = attitudeLag(points);
  const lagged = (point: CalibrationPoint): number =>
    isSignificant(yawLag) ? yawLag.value * point.turnPerMetre * point.speed : 0;
  const inCurves = pairs((point) => [point.turnPerMetre, point.turnError + lagged(point)]);
  const curvatures = pairs(({ curvature, turnError }) => [curvature, turnError]).map(([curvature]) => curvature);
  const isWinding = curvatures.length > 0 && standardDeviation(curvatures) > LEAST_CURVATURE;
  // Its slope is the metres by which the coach's centre lies further forward than the settings say (equation 1).
  const yawLine = isWinding ? fitWithoutOutliers(inCurves, FITS.line) : undefined;
  const scaleError = fitWithoutOutliers(
    pairs(({ step, excess }) => [step, excess]),
    FITS.proportion,
  )?.m;

  const { mountingOffsets, odometerScale, bogieDistance, positionOffset, lags } = applied;
  const [asDistance, asOffset] = [plus(bogieDistance, 2, yawLine?.m), plus(positionOffset, -1, yawLine?.m)];
  // The slope fits either setting, so only one may change. The refined method needs the true bogie distance.
  const movesOffset = positionOffset !== 0 || points.some(({ isRefined }) => isRefined);
  const yawLevel = levelOf('yaw');
  const values = {
    roll: plus(mountingOffsets.roll, 1, levelOf('roll')),
    pitch: plus(mountingOffsets.pitch, 1, levelOf('pitch')),
    yaw: plus(mountingOffsets.yaw, 1, yawLevel && (yawLine?.b ?? yawLevel)),
    odometerScale: plus(odometerScale, odometerScale, scaleError),
    bogieDistance: movesOffset
      ? keeping(bogieDistance, 'positionOffset takes the same finding', asDistance)
      : asDistance,
    positionOffset: movesOffset ? asOffset : keeping(positionOffset, 'bogieDistance takes the same finding', asOffset),
    attitudeLag: calibratedLag(lags.attitude, yawLag),
    speedLag: calibratedLag(lags.speed, speedLag(points, scaleError?.value ?? 0)),
  };
  const printed = {
    centre: yawLine?.m.value,
    lag: isSignificant(yawLag) ? yawLag.value : 0,
    isLagMeasured: yawLag !== undefined,
  };
  return { values, accuracy: accuracyOf(points, printed, await mapShare(engine, lake, selection, points)) };
}
