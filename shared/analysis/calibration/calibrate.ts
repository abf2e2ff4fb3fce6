// A vehicle's calibration from its errors against the map.
import type { ObjectStore } from '../../lake/object-store.ts';
import type { SqlEngine } from '../../lake/sql/engine.ts';
import type { Selection } from '../../lake/sql/selection.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { fitAtPlaces, fitOdometer, fitTurns, hasEnough } from './estimator.ts';
import { type FittedValue, valueOf } from './fit.ts';
import { mapShare } from './map-share.ts';
import { type CalibrationPoint, calibrationPoints, thinned } from './points.ts';
import { type Calibration, calibrationOf, type SettingName } from './settings.ts';

const IN_CURVES = 'runs through curves, with a yaw and the map’s azimuth';

const NEEDS: Record<SettingName, string> = {
  roll: 'enough points with a roll and the map’s cant',
  pitch: 'enough points with a pitch and the map’s gradient',
  yaw: 'enough points with a yaw and the map’s azimuth',
  odometerScale: 'enough points with a speed',
  bogieDistance: IN_CURVES,
  positionOffset: IN_CURVES,
  attitudeLag: `${IN_CURVES}, at different speeds`,
  speedLag: 'runs with a speed that accelerate and brake',
};

export async function calibrate(
  engine: SqlEngine,
  lake: ObjectStore,
  selection: Selection,
  applied: AppliedCalibration,
): Promise<Calibration> {
  const points = await calibrationPoints(engine, selection);
  const some = thinned(points);
  const offsetOf = (name: 'roll' | 'pitch', springs: (point: CalibrationPoint) => number): FittedValue | undefined => {
    const readings = some
      .filter((point) => !Number.isNaN(point[name]))
      .map((point) => ({ day: point.day, value: point[name], factors: [1, springs(point) || 0] }));
    return hasEnough(readings) ? valueOf(fitAtPlaces(name, readings), 0) : undefined;
  };
  const fits = {
    applied,
    isRefined: points.some(({ isRefined }) => isRefined),
    roll: offsetOf('roll', ({ unbalanced }) => -unbalanced),
    pitch: offsetOf('pitch', ({ acceleration }) => acceleration),
    hasYaw: hasEnough(some.filter(({ yaw }) => !Number.isNaN(yaw))),
    turns: fitTurns(some),
    odometer: fitOdometer(points),
    mapSigma: await mapShare(engine, lake, selection, some),
  };
  return calibrationOf(fits, NEEDS);
}
