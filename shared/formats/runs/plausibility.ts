import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { countOf } from '../../base/wording.ts';
import type { Recording } from '../../model/recording.ts';

/** Fewer stretches of a second's clear movement tell nothing. */
const FEWEST_STRETCHES = 20;
const MOST_STRETCHES = 1000;

/** The median, if there are enough values. */
const typical = (values: number[]): number => {
  const known = values.filter(Number.isFinite);
  return known.length >= FEWEST_STRETCHES ? median(known) : NaN;
};

/** Compares the channels with what the positions say, to find units and signs that parse but are wrong. */
export function plausibilityWarnings(recording: Recording): string[] {
  const stretches = stretchesOf(recording);
  const warnings: string[] = [];
  const warn = (isSo: boolean, doubt: string, column: string, remedy: string): void => {
    if (isSo) warnings.push(`${doubt}. If so, set the vehicle's recording.columns.${column}${remedy}.`);
  };
  // Doubling the difference before wrapping it makes 180° count as 0°, so a coach that runs backwards fits too.
  const offAxis = (factor: number): number =>
    typical(stretches.map(({ yaw, course }) => Math.abs(wrap180(2 * (factor * yaw - course))) / 2));

  const speedRatio = typical(stretches.map(({ speed, groundSpeed }) => Math.abs(speed) / groundSpeed));
  warn(Math.abs(speedRatio - 3.6) < 0.4, 'the speed looks like km/h, not m/s', 'speed', '.unit to "km/h"');
  warn(
    Math.abs(speedRatio - 3.6) >= 0.4 && Math.abs(speedRatio - 1) > 0.25,
    `the speed is ${speedRatio.toPrecision(3)} times what the positions give, so its unit may be wrong`,
    'speed',
    '.unit',
  );
  const isYawOff = offAxis(1) > 5;
  warn(
    isYawOff && offAxis(DEGREES_PER_RADIAN) < 3,
    'the yaw looks like radians, not degrees',
    'yaw',
    '.unit to "rad", and likewise for roll and pitch',
  );
  warn(isYawOff && offAxis(-1) < 3, 'the yaw looks inverted', 'yaw', '.scale to -1');
  const opposed = stretches.filter(
    ({ yaw, speed, course }) =>
      Math.abs(wrap180(yaw + (speed < 0 ? 180 : 0) - course)) > 170 && speed !== 0 && !Number.isNaN(speed),
  );
  const isSigned = opposed.length >= FEWEST_STRETCHES && recording.speed.some((speed) => speed < -0.1);
  warn(
    !isSigned && opposed.length >= FEWEST_STRETCHES,
    'the coach runs backwards at a positive speed, so the speed looks unsigned or inverted',
    'direction',
    ' to a column with the direction, or speed.scale to -1',
  );
  warn(
    isSigned && opposed.length >= Math.max(FEWEST_STRETCHES, stretches.length / 2),
    'the speed looks inverted',
    'speed',
    '.scale to -1',
  );

  const curves = stretches.filter(({ turnRate }) => Math.abs(turnRate) > 0.3);
  const rateRatio = isYawOff ? NaN : typical(curves.map(({ yawRate, turnRate }) => yawRate / turnRate));
  warn(rateRatio < -0.5, 'the yaw rate looks inverted', 'yaw_rate', '.scale to -1');
  warn(
    Math.abs(Math.abs(rateRatio) * DEGREES_PER_RADIAN - 1) < 0.3,
    'the yaw rate looks like radians a second',
    'yaw_rate',
    '.unit to "rad/s"',
  );
  const lean = typical(
    curves
      .filter(({ groundSpeed }) => groundSpeed > 15)
      .map(({ roll, turnRate, speed }) => roll * Math.sign(turnRate * speed)),
  );
  warn(!isYawOff && lean < -1, 'the coach leans out of curves, so the roll looks inverted', 'roll', '.scale to -1');
  const climb = typical(
    stretches
      .filter(({ pitch }) => Math.abs(pitch) > 0.4)
      .map(({ pitch, slope, speed }) => (slope * Math.sign(speed)) / pitch),
  );
  warn(climb < -0.6, 'the pitch looks inverted', 'pitch', '.scale to -1');

  const repeats = countRepeats(recording.epochUs);
  if (repeats > 0)
    warnings.push(`${countOf(repeats, 'sample')} share the previous one's timestamp, and have no longitudinal check.`);
  return warnings;
}

function countRepeats(values: Float64Array): number {
  let repeats = 0;
  for (let i = 1; i < values.length; i++) if (values[i] === values[i - 1]) repeats++;
  return repeats;
}

type Stretch = Record<
  'groundSpeed' | 'course' | 'slope' | 'turnRate' | 'speed' | 'yaw' | 'yawRate' | 'roll' | 'pitch',
  number
>;

function stretchesOf({
  length,
  epochUs,
  latitude,
  longitude,
  height,
  speed,
  roll,
  pitch,
  yaw,
  yawRate,
}: Recording): Stretch[] {
  const stretches: Stretch[] = [];
  const scale = new LocalScale();
  for (let i = 0, j: number; i < length; i = Math.max(j, i + Math.ceil(length / MOST_STRETCHES))) {
    for (j = i + 1; j < length && epochUs[j] - epochUs[i] < 1e6;) j++;
    const seconds = (epochUs[j] - epochUs[i]) / 1e6;
    const east = (longitude[j] - longitude[i]) * scale.at(latitude[i]).east;
    const north = (latitude[j] - latitude[i]) * scale.north;
    const metres = Math.sqrt(east * east + north * north);
    if (!(seconds <= 10 && metres / seconds > 3)) continue;
    stretches.push({
      groundSpeed: metres / seconds,
      course: Math.atan2(east, north) * DEGREES_PER_RADIAN,
      slope: ((height[j] - height[i]) / metres) * DEGREES_PER_RADIAN,
      turnRate: wrap180(yaw[j] - yaw[i]) / seconds,
      speed: speed[i],
      yaw: yaw[i],
      yawRate: yawRate[i],
      roll: roll[i],
      pitch: pitch[i],
    });
  }
  return stretches;
}
