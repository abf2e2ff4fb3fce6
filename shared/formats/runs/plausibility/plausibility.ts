import { DEGREES_PER_RADIAN, RADIANS_PER_DEGREE, wrap180 } from '../../../base/geometry/angles.ts';
import { countOf, formatPercent } from '../../../base/wording.ts';
import {
  estimate,
  FEWEST_STRETCHES,
  type Leg,
  legsOf,
  type Stretch,
  stretchesOf,
  typical,
} from '../../../method/movement/movement.ts';
import type { RecordingFormat } from '../../../model/format-settings.ts';
import type { Recording } from '../../../model/recording.ts';
import type { VehicleSettings } from '../../../model/settings.ts';
import { countRepeats, wholeSecondsDoubt } from '../times/whole-seconds.ts';
import { conventionDoubt, invertedScale, isYawOff, offsetDoubt } from './yaw-doubts.ts';

/** The vehicle's settings that mend what is warned of here. */
export interface Calibration extends Partial<Pick<VehicleSettings, 'mountingOffsets' | 'odometerScale'>> {
  format: RecordingFormat;
}

const ODOMETER_TOLERANCE = 0.01;

/** A speed that is off by more than this share is in another unit. */
const LARGEST_ODOMETER_ERROR = 0.25;

/** No track rolls or pitches a coach by more (rad), and any sensor in degrees shows more over a run with curves. */
const LARGEST_TILT = 0.25;

const doubt = (isSo: boolean, finding: string, column: string, remedy: string): string[] =>
  isSo ? [`${finding}. If so, set the vehicle's recording.columns.${column}${remedy}.`] : [];

const inversion = (isSo: boolean, finding: string, column: string, format: RecordingFormat): string[] =>
  doubt(isSo, finding, column, `.scale to ${invertedScale(format, column)}`);

/** Compares the channels with what the positions say, to find units and signs that parse but are wrong. */
export async function plausibilityWarnings(recording: Recording, calibration: Calibration): Promise<string[]> {
  const { format, mountingOffsets: mounting = { roll: 0, pitch: 0, yaw: 0 }, odometerScale = 1 } = calibration;
  const stretches = stretchesOf(recording);
  const legs = legsOf(recording, stretches);
  const isOff = isYawOff(stretches, mounting.yaw);
  const yawDoubt =
    (isOff ? conventionDoubt(stretches, format, mounting.yaw) : undefined) ??
    (await offsetDoubt(recording, legs, format, mounting.yaw));
  const coarse = wholeSecondsDoubt(recording.epochUs, "the vehicle's recording.");
  const repeats = coarse ? 0 : countRepeats(recording.epochUs);
  return [
    ...doubt(
      isInRadians(recording),
      'latitude and longitude look like radians',
      'latitude',
      '.unit and longitude.unit to "rad"',
    ),
    ...speedDoubts(stretches, coarse ? [] : legs, odometerScale),
    ...(yawDoubt ? [yawDoubt] : []),
    ...(isOff
      ? []
      : [
          ...directionDoubts(recording, stretches, format, mounting.yaw),
          ...curveDoubts(stretches, format, mounting.roll),
        ]),
    ...pitchDoubts(stretches, legs, format, mounting.pitch),
    ...(coarse ? [coarse] : []),
    ...(repeats > 0
      ? [`${countOf(repeats, 'sample')} share the previous one's timestamp, and have no longitudinal check.`]
      : []),
  ];
}

/** As degrees, these places are all in the Gulf of Guinea. */
function isInRadians({ latitude, longitude }: Recording): boolean {
  return latitude.every((value, i) => Math.abs(value) < Math.PI / 2 && Math.abs(longitude[i]) <= Math.PI);
}

function speedDoubts(stretches: Stretch[], legs: Leg[], odometerScale: number): string[] {
  const ratio = typical(stretches.map(({ speed, groundSpeed }) => Math.abs(speed) / groundSpeed)) / odometerScale;
  if (Math.abs(ratio - 3.6) < 0.4) return doubt(true, 'the speed looks like km/h, not m/s', 'speed', '.unit to "km/h"');
  const finding = `the speed is ${ratio.toPrecision(3)} times what the positions give, so its unit may be wrong`;
  if (Math.abs(ratio - 1) > LARGEST_ODOMETER_ERROR) return doubt(true, finding, 'speed', '.unit');

  // A wheel measures along the slope.
  const alongSlope = ({ length, slope, pitch }: Leg): number =>
    length / Math.cos((slope || pitch || 0) * RADIANS_PER_DEGREE);
  const { value, margin } = estimate(legs.map((leg) => Math.abs(leg.wheelLength) / alongSlope(leg)));
  const error = value / odometerScale - 1;
  if (!(Math.abs(error) > Math.max(ODOMETER_TOLERANCE, 2 * margin) && Math.abs(error) <= LARGEST_ODOMETER_ERROR))
    return [];
  return [
    `the odometer reads ${formatPercent(Math.abs(error))} ${error > 0 ? 'more' : 'less'} than the positions give. Set the vehicle's odometerScale to ${value.toFixed(3)}.`,
  ];
}

function directionDoubts(
  recording: Recording,
  stretches: Stretch[],
  format: RecordingFormat,
  mounting: number,
): string[] {
  const opposed = stretches.filter(
    ({ yaw, speed, course }) =>
      Math.abs(speed) > 0 && Math.abs(wrap180(yaw - mounting + (speed < 0 ? 180 : 0) - course)) > 170,
  );
  if (opposed.length < FEWEST_STRETCHES) return [];
  const isSigned = recording.speed.some((speed) => speed < -0.1);
  if (isSigned) return inversion(opposed.length >= stretches.length / 2, 'the speed looks inverted', 'speed', format);
  const finding = 'the coach runs backwards at a positive speed, so the speed looks unsigned or inverted';
  return doubt(true, finding, 'direction', ' to a column with the direction, or speed.scale to -1');
}

function curveDoubts(stretches: Stretch[], format: RecordingFormat, mounting: number): string[] {
  const curves = stretches.filter(({ turnRate }) => Math.abs(turnRate) > 0.3);
  const rateRatio = typical(curves.map(({ yawRate, turnRate }) => yawRate / turnRate));
  const isRateInRadians = Math.abs(Math.abs(rateRatio) * DEGREES_PER_RADIAN - 1) < 0.3;
  const lean = typical(
    curves
      .filter(({ groundSpeed }) => groundSpeed > 15)
      .map(({ roll, turnRate, speed }) => (roll - mounting) * Math.sign(turnRate * speed)),
  );
  const isRollInRadians =
    lean * DEGREES_PER_RADIAN > 1 && stretches.every(({ roll }) => !(Math.abs(roll) > LARGEST_TILT));
  return [
    ...inversion(rateRatio < -0.5, 'the yaw rate looks inverted', 'yaw_rate', format),
    ...doubt(isRateInRadians, 'the yaw rate looks like radians a second', 'yaw_rate', '.unit to "rad/s"'),
    ...inversion(lean < -1, 'the coach leans out of curves, so the roll looks inverted', 'roll', format),
    ...doubt(isRollInRadians, 'the roll looks like radians, not degrees', 'roll', '.unit to "rad"'),
  ];
}

function pitchDoubts(stretches: Stretch[], legs: Leg[], format: RecordingFormat, mounting: number): string[] {
  const climb = typical(
    stretches
      .filter(({ pitch }) => Math.abs(pitch - mounting) > 0.4)
      .map(({ pitch, slope, speed }) => (slope * Math.sign(speed)) / (pitch - mounting)),
  );
  const { value, margin } = estimate(
    legs
      .filter(({ slope }) => Math.abs(slope) > 0.25)
      .map(({ pitch, slope, wheelLength }) => (pitch * DEGREES_PER_RADIAN * (wheelLength < 0 ? -1 : 1)) / slope),
  );
  const isInRadians = Math.abs(Math.abs(value) - 1) + margin < 0.5;
  return [
    ...inversion(climb < -0.6, 'the pitch looks inverted', 'pitch', format),
    ...doubt(isInRadians, 'the pitch looks like radians, not degrees', 'pitch', '.unit to "rad"'),
  ];
}
