import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../base/geometry/angles.ts';
import { queryRows, type SqlEngine } from '../../lake/sql/engine.ts';
import { type Selection, whereSql } from '../../lake/sql/selection.ts';
import { curvatureWeight } from '../../method/refinement/refined-samples.ts';
import { balancingAngle } from '../../method/refinement/track/coach.ts';
import type { StepReading, TurnReading } from './estimator.ts';

/** A point as the INS placed it, whatever the method. Unknown values are NaN. */
export interface CalibrationPoint extends TurnReading, StepReading {
  isRefined: boolean;
  run: string;
  edgeId: string;
  edgePosition: number;
  /** 1 if the coach's x-axis points along the edge, else -1, and its azimuth (°). */
  facingOnEdge: number;
  heading: number;
  /** Errors in the coach's frame, °. With no yaw, `error` is what the refined method's correction is worth in this curve. */
  roll: number;
  pitch: number;
  yaw: number;
  /** What moves the body on its springs: the unbalanced angle (°), and the acceleration along the x-axis (m/s²). */
  unbalanced: number;
  acceleration: number;
}

/** The points are held as objects, so this bounds the memory. */
const MOST_POINTS = 300_000;

/** They are spread over up to so many days, since one day's positions may share an error. */
const MOST_DAYS = 10;

/** A larger turn (°) from the sample before to the one after is a reversal, or a gap. */
const SHARPEST_TURN = 45;

/** A point further (m) from its track may be on the next one. */
const FURTHEST_FROM_TRACK = 3.6;

/** Below this speed (m/s), a step is too short against the position's noise. */
const LEAST_SPEED = 2;

const inRun = (order: 'ASC' | 'DESC'): string => `OVER (PARTITION BY run_id ORDER BY epoch_us ${order})`;
const sinceBefore = (value: string): string => `${value} - lag(${value}) ${inRun('ASC')}`;
/** From the sample before to the one after. */
const across = (value: string): string => `lag(${value}) ${inRun('DESC')} - lag(${value}) ${inRun('ASC')}`;

/** Neighbours share their errors, so the angles are fitted to at most so many points, evenly spread. */
const MOST_FITTED_POINTS = 30_000;

export function thinned(points: CalibrationPoint[]): CalibrationPoint[] {
  const stride = Math.ceil(points.length / MOST_FITTED_POINTS);
  return points.filter((_, i) => i % stride === 0);
}

/** The latest points that move near the track, in order of time. */
export async function calibrationPoints(engine: SqlEngine, selection: Selection): Promise<CalibrationPoint[]> {
  const [{ days }] = await queryRows<{ days: number }>(
    engine,
    `SELECT count(DISTINCT operating_day) AS days FROM runs WHERE ${whereSql(selection)}`,
  );
  const rows = await queryRows(
    engine,
    `SELECT facing, roll_error, pitch_error, yaw_error, curvature_error, longitudinal_error, roll, pitch, yaw, curvature, speed,
      along_track_correction, microseconds, step, gain, map_turn, map_metres,
      operating_day, run_id, edge_id, edge_position, along_edge
    FROM (
      SELECT *, row_number() OVER (PARTITION BY operating_day ORDER BY epoch_us DESC) AS rank_in_day FROM (
        SELECT *, CASE WHEN running_backwards THEN -1 ELSE 1 END AS facing, ${sinceBefore('epoch_us')} AS microseconds,
          ${sinceBefore('kilometrage')} - coalesce(${sinceBefore('along_track_correction')}, 0) AS step,
          ${sinceBefore('abs(speed)')} AS gain, ${across('yaw - yaw_error')} AS map_turn, ${across('kilometrage')} AS map_metres
        FROM points WHERE ${whereSql(selection)}
      ) p WHERE geometry_error < ${FURTHEST_FROM_TRACK} AND (speed IS NULL OR abs(speed) >= ${LEAST_SPEED})
    ) q WHERE rank_in_day <= ${Math.ceil(MOST_POINTS / Math.min(days || 1, MOST_DAYS))} ORDER BY epoch_us DESC LIMIT ${MOST_POINTS}`,
  );
  return rows.reverse().map((row) => {
    const of = (name: string): number => Number(row[name] ?? NaN);
    const [facing, speed, step, gain, seconds] = [
      of('facing'),
      of('speed'),
      of('step'),
      of('gain'),
      of('microseconds') / 1e6,
    ];
    const isRefined = row.along_track_correction !== null;
    const byCheck = of('curvature') - of('curvature_error') / (isRefined ? curvatureWeight(speed) : 1);
    // Where the curvature check did not run, the change of the expected yaw gives the map's curvature.
    const mapTurn = wrap180(of('map_turn'));
    const byYaw =
      Math.abs(mapTurn) < SHARPEST_TURN && of('map_metres') > 0
        ? (mapTurn * RADIANS_PER_DEGREE) / of('map_metres')
        : NaN;
    const curvature = facing * (Number.isNaN(byCheck) ? byYaw : byCheck);
    const turnPerMetre = curvature * DEGREES_PER_RADIAN;
    // The refined method's errors are those after its correction along the track, so that is taken out again.
    // Its longitudinal error spans several samples, so the odometer's way is computed anew.
    const yawOfCorrection = turnPerMetre * facing * of('along_track_correction') || 0;
    const wheel = (Math.abs(speed) - gain / 2) * seconds * Math.cos((of('pitch') || 0) * RADIANS_PER_DEGREE);
    const excess = isRefined ? wheel - step : of('longitudinal_error');
    return {
      ...{ isRefined, speed, turnPerMetre, seconds, gain, excess },
      wheel: step + excess,
      unbalanced: balancingAngle(speed, curvature) - facing * (of('roll') - of('roll_error')),
      acceleration: seconds > 0 ? (facing * gain) / seconds : 0,
      day: String(row.operating_day),
      run: String(row.run_id),
      edgeId: String(row.edge_id),
      edgePosition: of('edge_position'),
      facingOnEdge: row.along_edge ? facing : -facing,
      heading: of('yaw') + (facing < 0 ? 180 : 0),
      roll: facing * of('roll_error'),
      pitch: facing * of('pitch_error'),
      yaw: of('yaw_error') + yawOfCorrection,
      error: (row.yaw === null && row.along_track_correction ? 0 : of('yaw_error')) + yawOfCorrection,
    };
  });
}
