import { InputError } from '../../base/errors.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import { formatCount } from '../../base/wording.ts';
import type { Recording } from '../../model/recording.ts';

/** Matching keeps hypotheses for a sample every so many metres, and on either side of a pause of so many seconds. */
const STAGE = { metres: 100, seconds: 5 };
const MOST_STAGES = 500_000;

/** The memory that matching takes grows with the way covered, which the limit on rows does not bound. */
export function requireBoundedJourney(fileName: string, { length, epochUs, longitude, latitude }: Recording): void {
  if (length <= MOST_STAGES) return;
  for (let i = 1, last = 0, stages = 0; i < length; i++) {
    const isPause = epochUs[i] - epochUs[i - 1] > STAGE.seconds * 1e6;
    if (!isPause && distanceBetween(longitude[last], latitude[last], longitude[i], latitude[i]) < STAGE.metres)
      continue;
    last = i;
    if (++stages > MOST_STAGES) {
      throw new InputError(
        fileName,
        `It is too long for one run: it moves by ${STAGE.metres} m, or pauses for over ${STAGE.seconds} s, more than ${formatCount(MOST_STAGES)} times. Split it.`,
      );
    }
  }
}
