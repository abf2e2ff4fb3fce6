// Compares the yaw with the course over ground, to find its unit, its sense and the north that it is counted from.
import { DEGREES_PER_RADIAN, wrap180 } from '../../../base/geometry/angles.ts';
import { type Baseline, medianWithMargin, type MovingSecond, typical } from '../../../method/movement/movement.ts';
import type { RecordingFormat } from '../../../model/format-settings.ts';
import type { Recording } from '../../../model/recording.ts';
import { gridsAt } from '../../coordinates/grid-north.ts';

/**
 * A yaw that typically misses the course by over `OFF` degrees is wrong.
 * A way to read it fits if it misses by under `FITS`.
 */
const OFF = 5;
const FITS = 3;

/** From this rate of turn (°/s), the coach is in a curve, and the rate stands out from the yaw's noise. */
export const LEAST_TURN_RATE = 0.3;

/** A yaw that misses the track's axis by more (°) is nearer to lying across it. */
const ACROSS = 45;

/** A smaller lasting offset (°) is left to calibration. One that a grid's north explains is warned of sooner. */
const SMALLEST_OFFSET = { ofGrid: 0.25, other: 1 };

/** Degrees by which an offset may miss a grid's convergence, beyond its own margin. */
const GRID_TOLERANCE = 0.15;

/** On a baseline that turns by more (° a metre), a long coach does not point along its course. */
const STRAIGHT = 0.015;

const UNITS = [
  { factor: 1 },
  { factor: DEGREES_PER_RADIAN, name: 'radians', unit: 'rad' },
  { factor: 0.9, name: 'gon', unit: 'gon' },
];

/** `offset` is the mounting offset that makes up for where the yaw starts. */
const SENSES = [
  { sign: 1, offset: 0 },
  { sign: -1, offset: 0, name: 'inverted' },
  { sign: -1, offset: -90, name: 'counted from east, anticlockwise' },
];

/** A coach that runs backwards fits too, so 180° counts as 0°. */
const offAxis = (degrees: number): number => wrap180(2 * degrees) / 2;

/** The `scale` that inverts a column as it is read now. */
export const invertedScale = (format: RecordingFormat, column: string): number => -(format.columns[column]?.scale ?? 1);

export const isYawOff = (moving: MovingSecond[], mounting: number): boolean =>
  typical(moving.map(({ yaw, course }) => Math.abs(offAxis(yaw - mounting - course)))) > OFF;

/** For a yaw that is off: the unit and sense in which it would fit. */
export function conventionDoubt(moving: MovingSecond[], format: RecordingFormat, mounting: number): string | undefined {
  // The part of the mounting offset that is no quarter turn is a real one, and stays.
  const askew = mounting - 90 * Math.round(mounting / 90);
  const readings = UNITS.flatMap((unit) =>
    SENSES.map((sense) => {
      const misses = moving.map(({ yaw, course }) => sense.sign * unit.factor * yaw - sense.offset - askew - course);
      return { unit, sense, miss: typical(misses.map((miss) => Math.abs(offAxis(miss)))) };
    }),
  );
  const { unit, sense, miss } = readings.reduce((best, reading) => (reading.miss < best.miss ? reading : best));
  if (!(miss < FITS) || !(unit.name ?? sense.name)) return undefined;
  // If the yaw rate has the same sense as the yaw, both must be inverted.
  const follows = typical(
    moving.map(({ yawRate, turnRate }) =>
      Math.abs(turnRate * unit.factor) > LEAST_TURN_RATE ? yawRate / turnRate : NaN,
    ),
  );
  const hasRate = moving.some(({ yawRate }) => !Number.isNaN(yawRate));
  const invertsRate = hasRate && !(follows < 0);
  const inverted = sense.sign > 0 ? [] : ['yaw', ...(invertsRate ? ['yaw_rate'] : [])];
  const remedies = [
    ...(unit.unit ? [`recording.columns.yaw.unit to "${unit.unit}" (and likewise for roll and pitch)`] : []),
    ...inverted.map((column) => `recording.columns.${column}.scale to ${invertedScale(format, column)}`),
    ...(sense.offset + askew === mounting
      ? []
      : [`mountingOffsets.yaw to ${Number((sense.offset + askew).toFixed(3))}`]),
  ];
  const looks = [unit.name && `like ${unit.name}, not degrees`, sense.name].filter(Boolean).join(', and ');
  return `the yaw looks ${looks}. If so, set the vehicle's ${remedies.join(', and ')}.`;
}

/** A yaw that is off by the same angle on every straight. */
export async function offsetDoubt(
  recording: Recording,
  baselines: Baseline[],
  format: RecordingFormat,
  mounting: number,
): Promise<string | undefined> {
  const straights = baselines.filter(({ turn, length }) => Math.abs(turn) / length < STRAIGHT);
  const misses = straights.map(({ yaw, course, wheelLength }) => yaw - mounting - course + (wheelLength < 0 ? 180 : 0));
  // Near a quarter turn, the axis alone would split the misses between +90° and -90°.
  const isAcross = medianWithMargin(misses.map((miss) => Math.abs(offAxis(miss)))).value > ACROSS;
  const { value: offset, margin } = medianWithMargin(misses.map(isAcross ? wrap180 : offAxis));
  if (!(Math.abs(offset) - margin > SMALLEST_OFFSET.ofGrid && margin < FITS)) return undefined;

  const { start } = straights[straights.length >> 1];
  const grids = format.yawGrid ? [] : await gridsAt(recording.longitude[start], recording.latitude[start], format.crs);
  const fitting = grids.filter(({ convergence }) => Math.abs(offset + convergence) < GRID_TOLERANCE + margin);
  if (fitting.length === 0 && Math.abs(offset) - margin < SMALLEST_OFFSET.other) return undefined;
  const finding = `the yaw is ${offset.toFixed(2)}° off the course`;
  const mount = `mountingOffsets.yaw to ${Number(wrap180(mounting + offset).toFixed(2))}`;
  if (Math.abs(Math.abs(offset) - 90) < FITS)
    return `${finding}, so it looks counted from east or west. If so, set the vehicle's ${mount}.`;
  const codes = fitting.map(({ code }) => `"${code}"`).join(' or ');
  return fitting.length > 0
    ? `${finding}, so it looks counted from grid north. If so, set the vehicle's recording.yawGrid to ${codes}; if the INS is mounted askew, set ${mount}.`
    : `${finding}. If the INS is mounted askew, set the vehicle's ${mount}; if the yaw is counted from grid north, set recording.yawGrid to that grid's EPSG code.`;
}
