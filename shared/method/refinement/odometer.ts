import { odometerDistance } from '../checks/equations.ts';
import type { PlacedRun } from '../checks/samples.ts';
import type { Coach } from './coach.ts';

/** A speed below this (m/s) is a sensor's noise at rest, which must not add up over hours of parking. */
const RESTING_NOISE = 0.02;

/** Acceleration is taken over this many seconds either side of a sample. */
const HALF_WINDOW = 0.5;

/** Per sample, the signed level metres that the wheel has counted along the x-axis. An unknown speed is the last known. */
export function countWheel({ recording: { length, epochUs, speed }, match }: PlacedRun, coach: Coach): Float64Array {
  const metres = new Float64Array(length);
  let levelShare = 1;
  let sharedAt = -Infinity;
  for (let i = 0, before = 0; i < length; i++) {
    const now = Number.isNaN(speed[i]) ? before : Math.abs(speed[i]) < RESTING_NOISE ? 0 : speed[i];
    if (Math.abs(match.station[i] - sharedAt) > 1) levelShare = coach.levelShareAt((sharedAt = match.station[i]));
    if (i > 0)
      metres[i] = metres[i - 1] + levelShare * odometerDistance(before, now, (epochUs[i] - epochUs[i - 1]) / 1e6);
    before = now;
  }
  return metres;
}

/** Signed metres along the x-axis from the INS's track point of the sample before to that of this one. */
export function insStep({ motion: { kilometrage, backwards } }: PlacedRun, sample: number): number {
  if (sample === 0) return 0;
  return (backwards[sample] ? -1 : 1) * (kilometrage[sample] - kilometrage[sample - 1]);
}

/** Gives the acceleration (m/s²) along the x-axis at a sample, or 0 if it is unknown. Ask in order of time. */
export function accelerometer(
  { recording: { length, epochUs, speed } }: PlacedRun,
  first: number,
): (sample: number) => number {
  const reach = HALF_WINDOW * 1e6;
  let [early, late] = [first, first];
  while (early > 0 && epochUs[first] - epochUs[early] < reach) early--;
  return (sample) => {
    while (early + 1 < sample && epochUs[sample] - epochUs[early + 1] >= reach) early++;
    while (late + 1 < length && epochUs[late] - epochUs[sample] < reach) late++;
    return ((speed[late] - speed[early]) * 1e6) / (epochUs[late] - epochUs[early]) || 0;
  };
}
