import { standardDeviation } from 'simple-statistics';
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { type Estimate, FITS, fitWithoutOutliers } from './fit.ts';

export type Calibration = Record<'roll' | 'pitch' | 'yaw' | 'odometerScale' | 'bogieDistance', Estimate | undefined>;

const MOST_POINTS = 300_000;

/** Below this σ of curvature (1/m), the track is too straight to show the bogie distance. */
const LEAST_CURVATURE = 2e-4;

/** The vehicle's true values: those with which its points were made, corrected by what its errors still show. */
export async function calibrate(
  engine: SqlEngine,
  selection: Selection,
  applied: AppliedCalibration,
): Promise<Calibration> {
  const rows = await queryRows<Record<string, number | null>>(
    engine,
    `SELECT facing * roll_error AS roll, facing * pitch_error AS pitch, yaw_error AS yaw, longitudinal_error, step,
      facing * (curvature - curvature_error) AS track_curvature
    FROM (
      SELECT *, CASE WHEN running_backwards THEN -1 ELSE 1 END AS facing,
        kilometrage - lag(kilometrage) OVER (PARTITION BY run_id ORDER BY epoch_us) AS step
      FROM points WHERE ${whereSql(selection)}
    ) p WHERE geometry_error < 3.6 AND (speed IS NULL OR abs(speed) >= 2) ORDER BY epoch_us DESC LIMIT ${MOST_POINTS}`,
  );
  const pairs = (y: string, x = y): number[][] =>
    rows.flatMap((row) => (row[x] === null || row[y] === null ? [] : [[row[x], row[y]]]));
  const plus = (base: number, factor: number, estimate?: Estimate): Estimate | undefined =>
    estimate && { value: base + factor * estimate.value, uncertainty: factor * estimate.uncertainty };

  const inCurves = pairs('yaw', 'track_curvature');
  const isWinding =
    inCurves.length > 0 && standardDeviation(inCurves.map(([curvature]) => curvature)) > LEAST_CURVATURE;
  const yawLine = isWinding ? fitWithoutOutliers(inCurves, FITS.line) : undefined;
  const { mountingOffsets, odometerScale, bogieDistance } = applied;
  return {
    roll: plus(mountingOffsets.roll, 1, fitWithoutOutliers(pairs('roll'), FITS.level)?.b),
    pitch: plus(mountingOffsets.pitch, 1, fitWithoutOutliers(pairs('pitch'), FITS.level)?.b),
    yaw: plus(mountingOffsets.yaw, 1, (yawLine ?? fitWithoutOutliers(pairs('yaw'), FITS.level))?.b),
    odometerScale: plus(
      odometerScale,
      odometerScale,
      fitWithoutOutliers(pairs('longitudinal_error', 'step'), FITS.proportion)?.m,
    ),
    // The yaw error grows by curvature × half the error in the distance (equation 1).
    bogieDistance: plus(bogieDistance, 2 * RADIANS_PER_DEGREE, yawLine?.m),
  };
}
