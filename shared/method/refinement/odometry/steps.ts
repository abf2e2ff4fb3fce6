// How the coach moved from sample to sample, along its x-axis: by the wheel, and by the INS.
import type { Recording } from '../../../model/recording.ts';
import { odometerDistance } from '../../checks/equations.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { TUNED } from '../constants.ts';
import { levelShareAt } from '../track/coach.ts';
import type { RouteProfiles } from '../track/route-profile.ts';

/** The gradient is read again after so many metres. That saves time at high sample rates. */
const GRADIENT_STEP = 1;

/** Per sample, the signed metres in plan that the wheel has counted. Where the speed is unknown, the last one holds. */
export function countWheel({ recording, match }: PlacedRun, profiles: RouteProfiles): Float64Array {
  const { length, epochUs, speed } = recording;
  const { restingNoise } = TUNED.odometer;
  const metres = new Float64Array(length);
  let levelShare = 1;
  let gradientReadAt = -Infinity;
  for (let i = 0, speedBefore = 0; i < length; i++) {
    let speedNow = Number.isNaN(speed[i]) ? speedBefore : speed[i];
    if (Math.abs(speedNow) < restingNoise) speedNow = 0;
    if (Math.abs(match.station[i] - gradientReadAt) > GRADIENT_STEP) {
      gradientReadAt = match.station[i];
      levelShare = levelShareAt(profiles, gradientReadAt);
    }
    if (i > 0) {
      const seconds = (epochUs[i] - epochUs[i - 1]) / 1e6;
      metres[i] = metres[i - 1] + levelShare * odometerDistance(speedBefore, speedNow, seconds);
    }
    speedBefore = speedNow;
  }
  return metres;
}

/** Signed metres from the INS's track point of the sample before to that of this one. */
export function insStep({ motion: { kilometrage, backwards } }: PlacedRun, sample: number): number {
  if (sample === 0) return 0;
  return (backwards[sample] ? -1 : 1) * (kilometrage[sample] - kilometrage[sample - 1]);
}

/**
 * Makes a function that gives a sample's acceleration (m/s²) from the speeds around it, or `unknown`.
 * Call it with samples in rising order, from `first` on.
 */
export function accelerationReader(
  { recording }: { recording: Pick<Recording, 'length' | 'epochUs' | 'speed'> },
  first: number,
  unknown = 0,
): (sample: number) => number {
  const { length, epochUs, speed } = recording;
  const reachUs = TUNED.odometer.accelerationReach * 1e6;
  let [early, late] = [first, first];
  while (early > 0 && epochUs[first] - epochUs[early] < reachUs) early--;
  return (sample) => {
    while (early + 1 < sample && epochUs[sample] - epochUs[early + 1] >= reachUs) early++;
    while (late + 1 < length && epochUs[late] - epochUs[sample] < reachUs) late++;
    const acceleration = ((speed[late] - speed[early]) * 1e6) / (epochUs[late] - epochUs[early]);
    return Number.isNaN(acceleration) ? unknown : acceleration;
  };
}
