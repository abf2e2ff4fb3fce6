// Without GNSS, as in a tunnel, an INS drifts away slowly. It leaps back when GNSS returns.
import { CLEAR_SIGMAS, type Inquiry, NOTABLE_LEAP } from '../evidence/inquiry.ts';
import { peakIn, stepsIn } from '../evidence/spans.ts';
import { extentOf, metres } from '../evidence/words.ts';
import { isWheelAtFault, positionFault } from './slips.ts';

/** Over more seconds than this, the odometer's own drift could pass for the position's. */
const LONGEST_DRIFT = 180;
const SHORTEST_DRIFT = 20;

/** The share of its way by which a sound odometer may drift. */
const WHEEL_DRIFT = 0.003;

export function explainDrifts(inquiry: Inquiry): void {
  const { seconds, slip, sigma } = inquiry;
  const { aside, thresholds } = seconds;
  const sizeAt = (step: number): number => Math.hypot(slip[step] || 0, aside[step] - aside[step - 1]);
  const noise = CLEAR_SIGMAS * Math.hypot(sigma.slip, sigma.sidestep);
  const leaps = stepsIn({ from: 1, to: seconds.length }).filter(
    (step) =>
      inquiry.isOpen(step) &&
      sizeAt(step) >=
        Math.max(
          noise,
          NOTABLE_LEAP,
          thresholds.longitudinal[step],
          2 * sizeAt(step - 1) || 0,
          2 * sizeAt(step + 1) || 0,
        ) &&
      !isWheelAtFault(inquiry, { from: step, to: step + 1 }),
  );
  leaps.forEach((leap, i) => {
    const size = sizeAt(leap);
    const along = slip[leap] || 0;
    const returnsToTrack = Math.abs(aside[leap]) < 3 * sigma.aside + size / 10;
    const isUndone = Math.abs(along) > size / 2 && Math.abs(along + slip[leaps[i + 1]]) < size / 10 + 4 * sigma.slip;
    if (!returnsToTrack || isUndone) return;

    // Going back from the leap, this is how far the position is from where the coach was.
    const errors: number[] = [];
    for (let step = leap - 1, ahead = -along; step >= 0 && inquiry.isOpen(step); ahead -= slip[step--] || 0) {
      errors.push(Math.hypot(ahead, aside[step] - aside[leap]));
      if (sizeAt(step) > size / 4 + noise / 2 || seconds.time[leap] - seconds.time[step] > LONGEST_DRIFT) break;
    }
    const least = Math.min(...errors);
    if (least > size / 2) return;
    const span = { from: leap - 1 - errors.findIndex((error) => error <= least + size / 20), to: leap + 1 };
    const sideways = peakIn(span, (step) => aside[step] - aside[leap]);
    const outrunsWheel = sideways > size / 5 || size > WHEEL_DRIFT * seconds.metresIn(span);
    if (span.to - span.from < SHORTEST_DRIFT || !outrunsWheel) return;
    const evidence = `Over ${extentOf(inquiry, span)} the position drifts away, up to ${metres(sideways)} to the side. Then it leaps back by ${metres(size)}, as when GNSS returns after a tunnel.`;
    inquiry.settle(span, positionFault(evidence));
  });
}
