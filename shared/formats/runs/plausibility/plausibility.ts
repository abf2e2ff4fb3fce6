import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../../base/geometry/angles.ts';
import { countOf, formatPercent } from '../../../base/wording.ts';
import {
  type Baseline,
  baselinesOf,
  FEWEST_SECONDS,
  medianWithMargin,
  type MovingSecond,
  movingSecondsOf,
  typical,
} from '../../../method/movement/movement.ts';
import type { RecordingFormat } from '../../../model/format-settings.ts';
import type { Recording } from '../../../model/recording.ts';
import type { VehicleSettings } from '../../../model/settings.ts';
import { countRepeats, wholeSecondsDoubt } from '../times/whole-seconds.ts';
import { conventionDoubt, invertedScale, isYawOff, LEAST_TURN_RATE, offsetDoubt } from './yaw-doubts.ts';

/** The vehicle's settings that mend what is warned of here. */
export interface ChannelSettings extends Partial<Pick<VehicleSettings, 'mountingOffsets' | 'odometerScale'>> {
  format: RecordingFormat;
  /** The column from which the speed is, if it is not `speed`. */
  speedColumn?: 'odometer';
}

/**
 * An odometer that is off by less than this share, or by less than so many margins of the estimate, is not warned of.
 */
const ODOMETER_TOLERANCE = { share: 0.01, margins: 2 };

/** A speed in km/h is 3.6 times the true one. The tolerance allows for a worn wheel, and keeps mph and knots out. */
const KMH_RATIO = { value: 3.6, tolerance: 0.4 };

/** From this angle (°) between the driving direction that the channels give and the course, the two are opposed. */
const OPPOSED_ANGLE = 170;

/** A speed below this (m/s) shows that the channel has a sign. Nearer to 0, it may be noise at a stop. */
const NEGATIVE_SPEED = -0.1;

/** A signed speed is inverted if it opposes the course in this share of the seconds. */
const INVERTED_SHARE = 0.5;

/** A yaw rate is in rad/s if, read so, it is within this share of the yaw's change. */
const RADIAN_RATE_TOLERANCE = 0.3;

/** A channel's ratio to what it should be is -1 if it is inverted. Below these, it is nearer to that than to 0. */
const INVERTED_RATIO = { yawRate: -0.5, pitch: -0.6 };

/** Above this speed (m/s), a curve is likely to have cant. Slower ones are often in switches, which have none. */
const CANTED_SPEED = 15;

/** A roll into curves of over this angle (°), or out of them, is the cant's and no noise. It is about 26 mm of cant. */
const LEAST_LEAN = 1;

/** Smaller angles (°) are lost in the noise of the heights: a pitch over one second, and a slope over a baseline. */
const LEAST_PITCH = 0.4;
const LEAST_SLOPE = 0.25;

/** A pitch is in radians if, read so, it is within this share of the slope, its margin included. */
const RADIAN_PITCH_TOLERANCE = 0.5;

/** A speed that is off by more than this share is in another unit. */
export const LARGEST_ODOMETER_ERROR = 0.25;

/** No track rolls a coach by more (rad). A roll in degrees exceeds this number on any run with curves. */
const LARGEST_TILT = 0.25;

/** A warning if `isSo`. `remedy` follows the column's key, as in ".unit to …". */
const doubt = (isSo: boolean, finding: string, column: string, remedy: string): string[] =>
  isSo ? [`${finding}. If so, set the vehicle's recording.columns.${column}${remedy}.`] : [];

const inversion = (isSo: boolean, finding: string, column: string, format: RecordingFormat): string[] =>
  doubt(isSo, finding, column, `.scale to ${invertedScale(format, column)}`);

/** Compares the channels with what the positions say, to find units and signs that parse but are wrong. */
export async function plausibilityWarnings(recording: Recording, settings: ChannelSettings): Promise<string[]> {
  const { format, mountingOffsets: mounting = { roll: 0, pitch: 0, yaw: 0 }, odometerScale = 1 } = settings;
  const { speedColumn = 'speed' } = settings;
  const moving = movingSecondsOf(recording);
  const baselines = baselinesOf(recording, moving);
  const isOff = isYawOff(moving, mounting.yaw);
  const yawDoubt =
    (isOff ? conventionDoubt(moving, format, mounting.yaw) : undefined) ??
    (await offsetDoubt(recording, baselines, format, mounting.yaw));
  const wholeSeconds = wholeSecondsDoubt(recording.epochUs, "the vehicle's recording.");
  const repeats = wholeSeconds ? 0 : countRepeats(recording.epochUs);
  return [
    ...doubt(
      isInRadians(recording),
      'latitude and longitude look like radians',
      'latitude',
      '.unit and longitude.unit to "rad"',
    ),
    ...speedDoubts(moving, wholeSeconds ? [] : baselines, odometerScale, speedColumn),
    ...(yawDoubt ? [yawDoubt] : []),
    ...(isOff
      ? []
      : [
          ...directionDoubts(recording, moving, format, mounting.yaw, speedColumn),
          ...curveDoubts(moving, format, mounting.roll),
        ]),
    ...pitchDoubts(moving, baselines, format, mounting.pitch),
    ...(wholeSeconds ? [wholeSeconds] : []),
    ...(repeats > 0
      ? [`${countOf(repeats, 'sample')} share the previous one's timestamp, and have no longitudinal check.`]
      : []),
  ];
}

/** Read as degrees, such small coordinates would all lie in the sea, in the Gulf of Guinea. */
function isInRadians({ latitude, longitude }: Recording): boolean {
  return latitude.every((value, i) => Math.abs(value) < Math.PI / 2 && Math.abs(longitude[i]) <= Math.PI);
}

function speedDoubts(moving: MovingSecond[], baselines: Baseline[], odometerScale: number, column: string): string[] {
  const ratio = typical(moving.map(({ speed, groundSpeed }) => Math.abs(speed) / groundSpeed)) / odometerScale;
  if (column === 'speed' && Math.abs(ratio - KMH_RATIO.value) < KMH_RATIO.tolerance)
    return doubt(true, 'the speed looks like km/h, not m/s', 'speed', '.unit to "km/h"');
  const finding = `the speed is ${ratio.toPrecision(3)} times what the positions give, so its unit may be wrong`;
  if (Math.abs(ratio - 1) > LARGEST_ODOMETER_ERROR) return doubt(true, finding, column, '.unit');

  // A wheel measures along the slope.
  const alongSlope = ({ length, slope, pitch }: Baseline): number =>
    length / Math.cos((slope || pitch || 0) * RADIANS_PER_DEGREE);
  const { value, margin } = medianWithMargin(
    baselines.map((baseline) => Math.abs(baseline.wheelLength) / alongSlope(baseline)),
  );
  const error = value / odometerScale - 1;
  const tolerance = Math.max(ODOMETER_TOLERANCE.share, ODOMETER_TOLERANCE.margins * margin);
  const isOffScale = Math.abs(error) > tolerance && Math.abs(error) <= LARGEST_ODOMETER_ERROR;
  if (!isOffScale) return [];
  return [
    `the odometer reads ${formatPercent(Math.abs(error))} ${error > 0 ? 'more' : 'less'} than the positions give. Set the vehicle's odometerScale to ${value.toFixed(3)}.`,
  ];
}

function directionDoubts(
  recording: Recording,
  moving: MovingSecond[],
  format: RecordingFormat,
  mounting: number,
  column: string,
): string[] {
  const opposed = moving.filter(
    ({ yaw, speed, course }) =>
      Math.abs(speed) > 0 && Math.abs(wrap180(yaw - mounting + (speed < 0 ? 180 : 0) - course)) > OPPOSED_ANGLE,
  );
  if (opposed.length < FEWEST_SECONDS) return [];
  const isSigned = recording.speed.some((speed) => speed < NEGATIVE_SPEED);
  if (isSigned)
    return inversion(opposed.length >= INVERTED_SHARE * moving.length, 'the speed looks inverted', column, format);
  const finding = 'the coach runs backwards at a positive speed, so the speed looks unsigned or inverted';
  return doubt(true, finding, 'direction', ` to a column with the direction, or ${column}.scale to -1`);
}

function curveDoubts(moving: MovingSecond[], format: RecordingFormat, mounting: number): string[] {
  const curves = moving.filter(({ turnRate }) => Math.abs(turnRate) > LEAST_TURN_RATE);
  const rateRatio = typical(curves.map(({ yawRate, turnRate }) => yawRate / turnRate));
  const isRateInRadians = Math.abs(Math.abs(rateRatio) * DEGREES_PER_RADIAN - 1) < RADIAN_RATE_TOLERANCE;
  const lean = typical(
    curves
      .filter(({ groundSpeed }) => groundSpeed > CANTED_SPEED)
      .map(({ roll, turnRate, speed }) => (roll - mounting) * Math.sign(turnRate * speed)),
  );
  const isRollInRadians =
    lean * DEGREES_PER_RADIAN > LEAST_LEAN && moving.every(({ roll }) => !(Math.abs(roll) > LARGEST_TILT));
  return [
    ...inversion(rateRatio < INVERTED_RATIO.yawRate, 'the yaw rate looks inverted', 'yaw_rate', format),
    ...doubt(isRateInRadians, 'the yaw rate looks like radians a second', 'yaw_rate', '.unit to "rad/s"'),
    ...inversion(lean < -LEAST_LEAN, 'the coach leans out of curves, so the roll looks inverted', 'roll', format),
    ...doubt(isRollInRadians, 'the roll looks like radians, not degrees', 'roll', '.unit to "rad"'),
  ];
}

function pitchDoubts(
  moving: MovingSecond[],
  baselines: Baseline[],
  format: RecordingFormat,
  mounting: number,
): string[] {
  const climb = typical(
    moving
      .filter(({ pitch }) => Math.abs(pitch - mounting) > LEAST_PITCH)
      .map(({ pitch, slope, speed }) => (slope * Math.sign(speed)) / (pitch - mounting)),
  );
  const { value, margin } = medianWithMargin(
    baselines
      .filter(({ slope }) => Math.abs(slope) > LEAST_SLOPE)
      .map(({ pitch, slope, wheelLength }) => (pitch * DEGREES_PER_RADIAN * (wheelLength < 0 ? -1 : 1)) / slope),
  );
  const isInRadians = Math.abs(Math.abs(value) - 1) + margin < RADIAN_PITCH_TOLERANCE;
  return [
    ...inversion(climb < INVERTED_RATIO.pitch, 'the pitch looks inverted', 'pitch', format),
    ...doubt(isInRadians, 'the pitch looks like radians, not degrees', 'pitch', '.unit to "rad"'),
  ];
}
