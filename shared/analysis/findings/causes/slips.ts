// Odometer and position disagree about the way: a wheel slides, or the position moves along the track.
import { formatPercent } from '../../../base/wording.ts';
import { PAUSE } from '../../../method/matching/constants.ts';
import { CHECK_VALUES } from '../../../model/checks.ts';
import { HARDEST_BRAKING } from '../evidence/attitude.ts';
import {
  BRIDGED_STEPS,
  CLEAR_SIGMAS,
  type Diagnosis,
  type Inquiry,
  NOISE_THRESHOLDS,
  NOTABLE_LEAP,
} from '../evidence/inquiry.ts';
import { PAUSE_IN_STEPS } from '../evidence/seconds.ts';
import { kinksIn, peakIn, peakStep, someIn, type StepSpan, sumIn, type ValueAt } from '../evidence/spans.ts';
import { amount, extentOf, mapFolder, metres, placeOf, recordingFile, routeRemedy } from '../evidence/words.ts';

export const positionFault = (evidence: string): Diagnosis => ({
  cause: 'position-fault',
  evidence,
  remedy:
    'Check the GNSS reception and the timestamps there, or upload a post-processed INS solution. No setting mends it.',
});

/** m/s. An INS position does not drift along the track faster than this on average, unless it leaps. */
const FASTEST_DRIFT = 0.5;

/** A step slips from so many of the run's σ, but not below this share of the threshold. */
const SLIPPING = { sigmas: 4, ofThreshold: 0.5 };

/** Slips that are too small to be clear one by one are so if they add up to this multiple of a clear one. */
const CLEAR_SUM = 2;

/** The wheel's kinks are sought so many steps past a span, since a second difference reaches that far. */
const WHEEL_KINK_MARGIN = 2;

/**
 * The wheel is blamed if the fit's factor is nearer to 1 (its fault) than to 0, and explains this share of its kinks
 * (R²).
 */
const WHEEL_KINKS = { factor: 0.5, explained: 0.4 };

/** A slip over fewer steps is a leap, and cannot be told to creep or to wander. */
const FEWEST_LASTING_STEPS = 3;

/** A slip is steady if no step has this share of all of it. */
const STEADY_PEAK_SHARE = 0.6;

/** A slip goes one way if its net sum is over this share of the sum of its sizes. */
const ONE_WAY_SHARE = 0.8;

/** The track is at fault if less than this share of the slip remains when the way is measured between the positions. */
const STRAIGHT_SLIP_SHARE = 0.25;

/** A slip of over this multiple of the way, as at a stop, means nothing as a percentage. */
const MOST_SHARE_SHOWN = 2;

/** A leap undoes the one before if they differ by less than this share of it, plus so many σ of noise. */
const UNDOING = { share: 0.15, sigmas: 4 };

/** A shift stays on the track. A leap with over this share of its length to the side is a fault of the position. */
const MOST_SIDEWAYS_SHARE = 0.05;

/** A leap of the position along the track. `ahead` is in m along the coach's x-axis. */
interface Leap {
  span: StepSpan;
  ahead: number;
}

/** Whether odometer and position differ in a step by more than the run's noise. */
export function isSlipping({ slip, sigma, seconds }: Inquiry, step: number): boolean {
  // In a curve, the track point of a position beside the track runs faster or slower than the coach.
  const bent = Math.abs((seconds.aside[step] * seconds.trackTurn[step]) / seconds.moved[step]) || 0;
  // Over a step of t seconds, the mean of its two speeds can miss the way by a·t²/8.
  // What it misses in one second is part of the usual noise, and is not allowed for twice.
  const missed = (HARDEST_BRAKING * Math.max(0, Math.min(seconds.duration(step), PAUSE) ** 2 - 1)) / 8;
  const least = Math.max(SLIPPING.sigmas * sigma.slip, SLIPPING.ofThreshold * seconds.thresholds.longitudinal[step]);
  return Math.abs(slip[step]) - bent - missed >= least;
}

/** The odometer's distance across a pause is a guess from the two speeds at its ends. */
export function explainPauses(inquiry: Inquiry): void {
  const { run, seconds } = inquiry;
  for (let step = 1; step < seconds.length; step++) {
    const duration = seconds.duration(step);
    const usual = Math.min(seconds.duration(step - 1) || Infinity, seconds.duration(step + 1) || Infinity);
    if (duration <= Math.max(PAUSE, PAUSE_IN_STEPS * usual) || seconds.violated[step] & CHECK_VALUES.geometry) continue;
    if (!(seconds.violated[step] & CHECK_VALUES.longitudinal)) continue;
    inquiry.settle(
      { from: step, to: step + 1 },
      {
        cause: 'missing-data',
        evidence: `The recording pauses for ${amount(duration)} s. Across that, odometer and position differ by ${metres(seconds.gain[step])}.`,
        remedy: `Check the logger and its clock, or split ${recordingFile(run)} there.`,
      },
    );
  }
}

/** Returns the stretches between a leap and its return. They are settled last, since other faults may lie in them. */
export function explainSlips(inquiry: Inquiry): [StepSpan, Diagnosis][] {
  const { seconds, slip, sigma } = inquiry;
  const leaps: Leap[] = [];
  for (const span of seconds.spansWhere((step) => inquiry.isOpen(step) && isSlipping(inquiry, step), BRIDGED_STEPS)) {
    const least = Math.max(CLEAR_SIGMAS * sigma.slip, NOISE_THRESHOLDS * seconds.thresholds.longitudinal[span.from]);
    const isClear =
      peakIn(span, (step) => slip[step]) >= least || Math.abs(sumIn(span, (step) => slip[step])) >= CLEAR_SUM * least;
    if (!isClear) continue;
    const found = diagnose(inquiry, span);
    if (!found) continue;
    if ('cause' in found) inquiry.settle(span, found);
    else leaps.push(found);
  }
  return pairLeaps(inquiry, leaps);
}

export function isWheelAtFault({ seconds, slip }: Inquiry, span: StepSpan): boolean {
  const wheelSpeed: ValueAt = (step) => seconds.wheelStep[step] / seconds.duration(step);
  const wide = { from: span.from, to: Math.min(span.to + WHEEL_KINK_MARGIN, seconds.length) };
  const { factor, explained } = kinksIn(wide, wheelSpeed, (step) => -slip[step] / seconds.duration(step));
  return factor > WHEEL_KINKS.factor && explained > WHEEL_KINKS.explained;
}

function diagnose(inquiry: Inquiry, span: StepSpan): Diagnosis | Leap | undefined {
  const { seconds, slip } = inquiry;
  const slipAt: ValueAt = (step) => slip[step];
  const [net, gross] = [sumIn(span, slipAt), sumIn(span, (step) => Math.abs(slip[step]))];
  const peak = peakIn(span, slipAt);
  const isLasting = span.to - span.from >= FEWEST_LASTING_STEPS;
  const isOneWay = Math.abs(net) > ONE_WAY_SHARE * gross;
  const isSustained = isLasting && isOneWay && peak < STEADY_PEAK_SHARE * gross;
  if (isWheelAtFault(inquiry, span))
    return odometerFault(inquiry, span, 'Its speed changes abruptly, while the position’s is smooth.');
  if (isLasting && !someIn(span, seconds.isMoving))
    return positionFault(
      `The position wanders by ${metres(gross)} along the track in ${amount(seconds.secondsIn(span))} s, while the coach stands.`,
    );
  if (isSustained && Math.abs(net) > FASTEST_DRIFT * seconds.secondsIn(span))
    return odometerFault(inquiry, span, 'The position stays on the track.');
  if (isSustained) {
    return {
      cause: 'unknown',
      evidence: `Over ${extentOf(inquiry, span)}, odometer and position come to differ by ${metres(net)}. That is slow enough for a creeping wheel and for a drifting position.`,
      remedy: 'Add balise passages, or set method to "refined" in settings.json, to see which is right.',
    };
  }
  const straightSlip = sumIn(span, (step) => Math.abs(seconds.moved[step] - Math.abs(seconds.wheelStep[step])));
  if (straightSlip < STRAIGHT_SLIP_SHARE * gross)
    return Math.abs(net) >= NOTABLE_LEAP ? trackFault(inquiry, span, net) : undefined;
  if (isOneWay) {
    if (Math.abs(net) >= NOTABLE_LEAP) return { span, ahead: net };
    return positionFault(`The position leaps ${metres(net)} along the track, which the odometer does not show.`);
  }
  return positionFault(
    `Over ${extentOf(inquiry, span)} the position strays along the track and returns, with a leap of ${metres(peak)}. The odometer’s speed is smooth.`,
  );
}

function odometerFault(inquiry: Inquiry, span: StepSpan, reason: string): Diagnosis {
  const { seconds, slip } = inquiry;
  const lost = sumIn(span, (step) => seconds.sense[step] * slip[step]);
  const advance = sumIn(span, (step) => Math.abs(seconds.wheelStep[step] + seconds.gain[step]));
  const share = Math.abs(lost) <= MOST_SHARE_SHOWN * advance ? ` (${formatPercent(Math.abs(lost) / advance)})` : '';
  return {
    cause: 'odometer',
    evidence: `In ${amount(seconds.secondsIn(span))} s the odometer counts ${metres(lost)}${share} ${lost > 0 ? 'less' : 'more'} than the position advances. ${reason}`,
    remedy: `The wheel ${lost > 0 ? 'slid' : 'spun'}, or its sensor failed. Take the speed from an axle that is neither braked nor driven. No setting mends it.`,
  };
}

/** The positions are as far apart as the odometer says, so it is the way along the track that is wrong. */
function trackFault(inquiry: Inquiry, span: StepSpan, gain: number): Diagnosis {
  const { run, seconds } = inquiry;
  const wide = { from: span.from - 1, to: span.to };
  const place = placeOf(inquiry, wide);
  const evidence = `Odometer and positions agree, but the way along ${place} is ${metres(gain)} ${gain * seconds.sense[span.from] > 0 ? 'longer' : 'shorter'}.`;
  return inquiry.edgeAt(wide.from) === inquiry.edgeAt(wide.to - 1)
    ? { cause: 'map-fault', evidence, remedy: `Look for a stray vertex there in ${mapFolder(run)}.` }
    : {
        cause: 'route-gap',
        evidence,
        remedy: `${routeRemedy(run, 'check the order of these edges, and that none is missing')} If it is right, see that they meet in ${mapFolder(run)}.`,
      };
}

function pairLeaps(inquiry: Inquiry, leaps: Leap[]): [StepSpan, Diagnosis][] {
  const between: [StepSpan, Diagnosis][] = [];
  for (let i = 0; i < leaps.length; i++) {
    const [leap, next] = [leaps[i], leaps.at(i + 1)];
    const tolerance = UNDOING.share * Math.abs(leap.ahead) + UNDOING.sigmas * inquiry.sigma.slip;
    const back = next && Math.abs(leap.ahead + next.ahead) < tolerance ? next : undefined;
    const span = { from: leap.span.from, to: (back ?? leap).span.to };
    const diagnosis = leapFault(inquiry, leap, back && span);
    for (const own of back ? [leap, back] : [leap]) inquiry.settle(own.span, diagnosis);
    between.push([span, diagnosis]);
    if (back) i++;
  }
  return between;
}

/** `lasting` reaches to the leap back, if there is one. */
function leapFault(inquiry: Inquiry, { span, ahead }: Leap, lasting: StepSpan | undefined): Diagnosis {
  const { seconds, slip, sigma } = inquiry;
  const step = peakStep(span, (at) => slip[at]);
  const leap = `The position leaps ${metres(ahead)} ${ahead * seconds.sense[step] > 0 ? 'ahead' : 'back'}`;
  const sideways = Math.abs(seconds.aside[step] - seconds.aside[step - 1]);
  if (sideways > Math.max(CLEAR_SIGMAS * sigma.sidestep, MOST_SIDEWAYS_SHARE * Math.abs(ahead)))
    return positionFault(`${leap} and ${metres(sideways)} sideways, which the odometer does not show.`);
  const returns = lasting ? `, and returns after ${extentOf(inquiry, lasting)}` : '';
  return {
    cause: 'along-track-shift',
    evidence: `${leap} along the track${returns}. The odometer’s speed is smooth.`,
    remedy: shiftRemedy(inquiry),
  };
}

export function shiftRemedy({ run }: Inquiry): string {
  return Number.isNaN(run.alongTrackCorrection[0])
    ? 'Verified points nearby may be shifted too. In settings.json, set method to "refined", or add balise passages and set baliseCheck to "enforce".'
    : 'Check the INS solution and its timestamps there. Balise passages would fix the position along the track.';
}
