import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { curvatureWeight } from '../../method/refinement/refined-samples.ts';

/** A point as the INS placed it, whatever the method. Unknown values are NaN. */
export interface CalibrationPoint {
  isRefined: boolean;
  /** Errors in the coach's frame, °. */
  roll: number;
  pitch: number;
  yaw: number;
  /** Along the x-axis: m/s, and the track's curvature in 1/m. */
  speed: number;
  curvature: number;
  /** The curvature in ° per metre. */
  turnPerMetre: number;
  /** Since the sample before: the time, the INS's metres, the odometer's metres beyond those, and the m/s gained. */
  seconds: number;
  step: number;
  excess: number;
  gain: number;
}

/** The points are held as objects, so this bounds the memory. */
const MOST_POINTS = 300_000;

/** A point further (m) from its track may be on the next one. */
const FURTHEST_FROM_TRACK = 3.6;

/** Below this speed (m/s), a step is too short against the position's noise. */
const LEAST_SPEED = 2;

const sinceBefore = (value: string): string => `${value} - lag(${value}) OVER (PARTITION BY run_id ORDER BY epoch_us)`;

/** The latest points that move near the track, in order of time. */
export async function calibrationPoints(engine: SqlEngine, selection: Selection): Promise<CalibrationPoint[]> {
  const rows = await queryRows<Record<string, number | null>>(
    engine,
    `SELECT facing, roll_error, pitch_error, yaw_error, curvature_error, longitudinal_error, pitch, curvature, speed,
      along_track_correction, microseconds, step, gain
    FROM (
      SELECT *, CASE WHEN running_backwards THEN -1 ELSE 1 END AS facing, ${sinceBefore('epoch_us')} AS microseconds,
        ${sinceBefore('kilometrage')} - coalesce(${sinceBefore('along_track_correction')}, 0) AS step,
        ${sinceBefore('abs(speed)')} AS gain
      FROM points WHERE ${whereSql(selection)}
    ) p WHERE geometry_error < ${FURTHEST_FROM_TRACK} AND (speed IS NULL OR abs(speed) >= ${LEAST_SPEED}) ORDER BY epoch_us DESC LIMIT ${MOST_POINTS}`,
  );
  return rows.reverse().map((row) => {
    const of = (name: string): number => row[name] ?? NaN;
    const [facing, speed, step, gain, seconds] = [
      of('facing'),
      of('speed'),
      of('step'),
      of('gain'),
      of('microseconds') / 1e6,
    ];
    const isRefined = row.along_track_correction !== null;
    const curvature = facing * (of('curvature') - of('curvature_error') / (isRefined ? curvatureWeight(speed) : 1));
    const turnPerMetre = curvature * DEGREES_PER_RADIAN;
    // The refined method's errors are those after its correction along the track, so that is taken out again.
    // Its longitudinal error spans several samples, so the odometer's way is computed anew.
    const yawOfCorrection = turnPerMetre * facing * of('along_track_correction') || 0;
    const wheel = (Math.abs(speed) - gain / 2) * seconds * Math.cos((of('pitch') || 0) * RADIANS_PER_DEGREE);
    return {
      ...{ isRefined, speed, curvature, turnPerMetre, seconds, step, gain },
      roll: facing * of('roll_error'),
      pitch: facing * of('pitch_error'),
      yaw: of('yaw_error') + yawOfCorrection,
      excess: isRefined ? wheel - step : of('longitudinal_error'),
    };
  });
}
