// What a run tells of its calibration with no map at all. The coach points where its centre goes, and climbs as it is
// pitched, and its wheel rolls as far as it moves. An error of the position is fixed to the Earth, and averages out.
import { DEGREES_PER_RADIAN } from '../../../base/geometry/angles.ts';
import type { StepReading, TurnReading } from '../../calibration/estimator.ts';
import type { Reading } from '../../calibration/fit.ts';
import { CALIBRATION_SAMPLE } from '../constants.ts';
import type { Mounting } from '../passes/mounting.ts';
import type { RunMovement } from '../passes/movements.ts';
import { positionSteps } from '../passes/steps.ts';

export interface OwnReadings {
  turns: TurnReading[];
  steps: StepReading[];
  /** The pitch against the heights, with the factors of one vehicle. */
  climbs: Reading[];
}

/** Adds the readings of a movement, until there are `most` of a kind. */
export function addOwnReadings(
  readings: OwnReadings,
  movement: RunMovement,
  day: string,
  { centre, lag, offsets, speedLag, odometerScale }: Mounting,
  most: number,
): void {
  const { facing, seconds, yaw, pitch, height, speed, wheel } = movement;
  const steps = positionSteps(movement, centre);
  // Tools that must write a height write the same one throughout.
  const hasHeights = height.some((metres) => metres !== height[0]);
  let [from, ahead, aside, rolled, pitched] = [0, 0, 0, 0, 0];
  for (let i = 1; i < seconds.length && readings.steps.length < most; i++) {
    ahead += steps.ahead[i];
    aside += steps.aside[i];
    rolled += wheel[i];
    pitched += (steps.ahead[i] * (pitch[i] + pitch[i - 1])) / 2;
    const duration = seconds[i] - seconds[from];
    if (ahead < CALIBRATION_SAMPLE.shortestLink || duration < 1) continue;

    const turnPerMetre = (facing * (yaw[i] - yaw[from])) / ahead;
    const signedSpeed = (facing * ahead) / duration;
    const yawBeyondCourse = -Math.atan2(aside, ahead) * DEGREES_PER_RADIAN;
    const error = yawBeyondCourse - offsets.yaw + lag * signedSpeed * turnPerMetre;
    readings.turns.push({ day, error, turnPerMetre, speed: signedSpeed });

    const gain = (speed[i] - speed[from]) / odometerScale;
    const counted = rolled / odometerScale + speedLag * gain;
    readings.steps.push({ day, seconds: duration, wheel: counted, excess: counted - ahead, gain });

    const climb = Math.atan2(height[i] - height[from], ahead) * DEGREES_PER_RADIAN;
    const value = facing * (pitched / ahead - climb) - offsets.pitch;
    if (hasHeights && !Number.isNaN(value))
      readings.climbs.push({ day, value, factors: [1, (facing * gain) / duration || 0] });
    [from, ahead, aside, rolled, pitched] = [i, 0, 0, 0, 0];
  }
}
