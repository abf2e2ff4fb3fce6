import { InputError } from '../../base/errors.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { formatCount } from '../../base/wording.ts';
import type { Recording } from '../../model/recording.ts';

/** Matching, route inference and the refined method keep objects for a sample at each step of this size. */
const JOURNEY_STEP = { metres: 10, seconds: 5 };
const MOST_STEPS = 500_000;

/** Refuses a run that covers too much ground for the memory. The limit on rows does not ensure that. */
export function requireBoundedJourney(fileName: string, { length, epochUs, longitude, latitude }: Recording): void {
  if (length <= MOST_STEPS) return;
  for (let i = 1, last = 0, steps = 0; i < length; i++) {
    const isPause = epochUs[i] - epochUs[i - 1] > JOURNEY_STEP.seconds * 1e6;
    if (!isPause && distanceBetween(longitude[last], latitude[last], longitude[i], latitude[i]) < JOURNEY_STEP.metres)
      continue;
    last = i;
    if (++steps > MOST_STEPS) {
      throw new InputError(
        fileName,
        `It is too long for one run: it moves by ${JOURNEY_STEP.metres} m, or pauses for over ${JOURNEY_STEP.seconds} s, more than ${formatCount(MOST_STEPS)} times. Split it.`,
      );
    }
  }
}
