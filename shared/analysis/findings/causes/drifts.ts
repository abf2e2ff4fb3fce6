// Without GNSS, as in a tunnel, an INS drifts away slowly. It leaps back when GNSS returns.
import { CLEAR_SIGMAS, type Inquiry, NOTABLE_LEAP } from '../evidence/inquiry.ts';
import { peakIn, stepsIn, type StepSpan } from '../evidence/spans.ts';
import { extentOf, metres } from '../evidence/words.ts';
import { isWheelAtFault, positionFault } from './slips.ts';

/** Over more seconds than this, the odometer's own drift could pass for the position's. */
const LONGEST_DRIFT = 180;

/** An error that builds up in fewer steps is a jump or a slip, which later rules explain. */
const SHORTEST_DRIFT = 20;

/** The share of its way by which a sound odometer may drift. */
const WHEEL_DRIFT = 0.003;

/** A leap stands alone: it is at least this multiple of the moves in the steps before and after it. */
const LEAP_PROMINENCE = 2;

/** What is left counts as nothing below this share of the leap, plus so many σ of noise aside or along the track. */
const REMAINDER = { share: 0.1, asideSigmas: 3, slipSigmas: 4 };

/** A leap is along the track if over this share of it is. */
const ALONG_SHARE = 0.5;

/** A drift is smooth. Going back, it ends at a move of over these shares of the leap and of the noise together. */
const ROUGH_MOVE = { ofLeap: 0.25, ofNoise: 0.5 };

/** Going back, the error must shrink to this share of the leap, or the leap undid no drift. */
const MOST_ERROR_AT_START = 0.5;

/** The drift starts where the error is within this share of the leap from its least. */
const START_TOLERANCE = 0.05;

/** A drift of over this share of the leap to the side cannot be the odometer's. */
const SIDEWAYS_SHARE = 0.2;

/** m that the position moves in a step against the odometer and the track together. */
function moveAt({ slip, seconds: { aside } }: Inquiry, step: number): number {
  return Math.hypot(slip[step] || 0, aside[step] - aside[step - 1]);
}

/** m. A smaller move may be noise. */
const noiseOf = ({ sigma }: Inquiry): number => CLEAR_SIGMAS * Math.hypot(sigma.slip, sigma.sidestep);

export function explainDrifts(inquiry: Inquiry): void {
  const { seconds } = inquiry;
  const leaps = stepsIn({ from: 1, to: seconds.length }).filter((step) => isLeap(inquiry, step));
  leaps.forEach((leap, i) => {
    const span = isReturn(inquiry, leap, leaps[i + 1]) ? driftBefore(inquiry, leap) : undefined;
    if (!span) return;
    const size = moveAt(inquiry, leap);
    const sideways = peakIn(span, (step) => seconds.aside[step] - seconds.aside[leap]);
    const outrunsWheel = sideways > SIDEWAYS_SHARE * size || size > WHEEL_DRIFT * seconds.metresIn(span);
    if (span.to - span.from < SHORTEST_DRIFT || !outrunsWheel) return;
    const evidence = `Over ${extentOf(inquiry, span)} the position drifts away, up to ${metres(sideways)} to the side. Then it leaps back by ${metres(size)}, as when GNSS returns after a tunnel.`;
    inquiry.settle(span, positionFault(evidence));
  });
}

function isLeap(inquiry: Inquiry, step: number): boolean {
  if (!inquiry.isOpen(step)) return false;
  const neighbours = Math.max(moveAt(inquiry, step - 1) || 0, moveAt(inquiry, step + 1) || 0);
  const threshold = inquiry.seconds.thresholds.longitudinal[step];
  const least = Math.max(noiseOf(inquiry), NOTABLE_LEAP, threshold, LEAP_PROMINENCE * neighbours);
  return moveAt(inquiry, step) >= least && !isWheelAtFault(inquiry, { from: step, to: step + 1 });
}

/** Whether a leap ends on the track, and is not undone by the next one. Two that cancel out are a shift. */
function isReturn(inquiry: Inquiry, leap: number, nextLeap: number): boolean {
  const { seconds, slip, sigma } = inquiry;
  const size = moveAt(inquiry, leap);
  const along = slip[leap] || 0;
  const endsOnTrack = Math.abs(seconds.aside[leap]) < REMAINDER.asideSigmas * sigma.aside + REMAINDER.share * size;
  const isUndone =
    Math.abs(along) > ALONG_SHARE * size &&
    Math.abs(along + slip[nextLeap]) < REMAINDER.share * size + REMAINDER.slipSigmas * sigma.slip;
  return endsOnTrack && !isUndone;
}

/** The steps in which the error built up that a leap then undid. Undefined if it did not build up smoothly. */
function driftBefore(inquiry: Inquiry, leap: number): StepSpan | undefined {
  const { slip } = inquiry;
  const { aside, time } = inquiry.seconds;
  const size = moveAt(inquiry, leap);
  const roughMove = ROUGH_MOVE.ofLeap * size + ROUGH_MOVE.ofNoise * noiseOf(inquiry);
  // The position is right after the leap. Going back from there, the odometer tells how far off it was in each step.
  const errors: number[] = [];
  let ahead = -(slip[leap] || 0);
  for (let step = leap - 1; step >= 0 && inquiry.isOpen(step); step--) {
    errors.push(Math.hypot(ahead, aside[step] - aside[leap]));
    if (moveAt(inquiry, step) > roughMove || time[leap] - time[step] > LONGEST_DRIFT) break;
    ahead -= slip[step] || 0;
  }
  const least = Math.min(...errors);
  if (least > MOST_ERROR_AT_START * size) return undefined;
  const stepsBack = errors.findIndex((error) => error <= least + START_TOLERANCE * size);
  return { from: leap - 1 - stepsBack, to: leap + 1 };
}
