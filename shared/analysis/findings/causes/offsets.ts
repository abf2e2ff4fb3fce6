// A position beside the route: the coach was on another track, the map is drawn wrong, or the position is wrong.
import { COACH_LENGTH } from '../evidence/attitude.ts';
import {
  BRIDGED_STEPS,
  CLEAR_SIGMAS,
  type Diagnosis,
  type Inquiry,
  NOISE_THRESHOLDS,
  NOTABLE_LEAP,
} from '../evidence/inquiry.ts';
import type { OtherRuns } from '../evidence/other-runs.ts';
import { countIn, peakIn, someIn, type StepSpan, type ValueAt } from '../evidence/spans.ts';
import { extentOf, mapFolder, metres, placeOf } from '../evidence/words.ts';
import { isDeadReckoned } from './dead-reckoning.ts';
import {
  isOnCoarseMap,
  LONGEST_EXCURSION,
  mapOrPosition,
  mayBeLineOffset,
  surveyRemedy,
  WIDEST_CORRIDOR,
} from './map-or-position.ts';
import { isLineKinked, sideLeapAt, steeredMetres } from './sideways.ts';
import { isSlipping, positionFault } from './slips.ts';
import { explainWrongTrack, HALF_SPACING, onUnlistedTrack } from './wrong-track.ts';

/** No switch moves a train sideways by so many metres in a second. */
const IMPOSSIBLE_SIDESTEP = 8;

/** Beyond a leap of so many metres, the track points no longer trace the line. */
const WIDEST_KINK = 20;

/** So many steps of violation are more than a swing of the noise. */
const LASTING_STEPS = 15;

/** An offset is looked at from so many of the run's σ, but not below this share of the threshold. */
const RAISED = { sigmas: 3, ofThreshold: 1 / 3 };

/**
 * A move in one step is a leap from this share of the offset's peak, sideways or along the track.
 * A smaller one is its growth.
 */
const LEAP_SHARE = { aside: 0.4, along: 0.5 };

/**
 * With no yaw to show a switch, a leap must make up this share of the offset, since a switch could make a part of it.
 */
const LEAP_SHARE_WITHOUT_YAW = 0.8;

/** An offset of so many thresholds is no noise if it also lasts, or stands out from the run's own scatter. */
const SUSPECT_THRESHOLDS = 1.5;

/** Noise does not violate the check in over this share of a run. */
const MOST_NOISY_SHARE = 0.5;

/** The coach steered there if its yaw shows this share of the offset, or so many metres: a whole track's spacing. */
const STEERED = { share: 0.5, metres: 5 };

/** The coach stands if it moves in less than this share of the steps. */
const STANDING_SHARE = 0.2;

/** In metres. */
interface SidewaysOffset {
  peak: number;
  /** The greatest leaps in it and at its ends. Each is 0 if noise or the offset's own growth could make it. */
  leaps: { aside: number; along: number };
  /** The move sideways that the yaw shows. NaN if there is no yaw. */
  steered: number;
  /** It comes or goes sideways faster than a switch could make it. */
  isLeap: boolean;
}

export async function explainOffsets(inquiry: Inquiry, otherRuns: OtherRuns): Promise<void> {
  const { run, seconds } = inquiry;
  const isRejected = (step: number): boolean => seconds.violated[step] + run.boundFailed[seconds.lastRow[step]] > 0;
  for (const span of raisedSpans(inquiry)) {
    if (!someIn(span, (step) => inquiry.isOpen(step)) || !someIn(seconds.widened(span, 1), isRejected)) continue;
    const offset = measure(inquiry, span);
    if (!offset.isLeap && explainWrongTrack(inquiry, span, offset.steered)) continue;
    const diagnosis = await diagnose(inquiry, otherRuns, span, offset);
    if (diagnosis) inquiry.settle(withSlipsAround(inquiry, span), diagnosis);
  }
}

/** Settles the parts of a span that lie further off than any line does. Each has a cause of its own. */
async function explainFarParts(inquiry: Inquiry, otherRuns: OtherRuns, span: StepSpan): Promise<void> {
  const { seconds } = inquiry;
  const isFar = (step: number): boolean =>
    step >= span.from && step < span.to && seconds.offset[step] > WIDEST_CORRIDOR;
  for (const part of seconds.spansWhere(isFar)) {
    const diagnosis = await diagnose(inquiry, otherRuns, part, measure(inquiry, part));
    if (diagnosis) inquiry.settle(part, diagnosis);
  }
}

/** Where the position is further from the track than usual, or between a leap aside and the leap back. */
function raisedSpans(inquiry: Inquiry): StepSpan[] {
  const { seconds, sigma } = inquiry;
  const raised = seconds.thresholds.geometry.map((threshold, step) => {
    const aboveNoise = Math.max(RAISED.sigmas * sigma.aside, RAISED.ofThreshold * threshold);
    return Number(seconds.offset[step] >= Math.min(threshold, HALF_SPACING, aboveNoise));
  });
  const least = Math.max(NOTABLE_LEAP, CLEAR_SIGMAS * sigma.sidestep);
  // The step of the last leap away from the track, while the leap back is awaited.
  let leapOut = -Infinity;
  for (let step = 1; step < seconds.length; step++) {
    const leap = sideLeapAt(inquiry, step);
    if (!inquiry.isOpen(step) || !inquiry.isOpen(step - 1) || Math.abs(leap) < least) continue;
    const isBack = step - leapOut <= LONGEST_EXCURSION && leap * sideLeapAt(inquiry, leapOut) < 0;
    if (isBack) raised.fill(1, leapOut, step);
    leapOut = isBack || raised[step - 1] ? -Infinity : step;
  }
  const spans: StepSpan[] = [];
  for (const span of seconds.spansWhere((step) => raised[step] > 0 && inquiry.isOpen(step), BRIDGED_STEPS)) {
    // A position that wanders during a stop crosses the track now and then.
    const last = spans.at(-1);
    const isSameStop =
      last && span.from - last.to < LASTING_STEPS && !someIn({ from: last.to, to: span.from }, seconds.isMoving);
    if (isSameStop) last.to = span.to;
    else spans.push(span);
  }
  return spans;
}

/** A fault of the position often shows against the odometer for longer than beside the track. */
function withSlipsAround(inquiry: Inquiry, span: StepSpan): StepSpan {
  const { length } = inquiry.seconds;
  let [from, to] = [span.from, Math.min(span.to + 1, length)];
  const goesOn = (step: number): boolean => inquiry.isOpen(step) && isSlipping(inquiry, step);
  while (from > 0 && goesOn(from - 1)) from--;
  while (to < length && goesOn(to)) to++;
  return { from, to };
}

function measure(inquiry: Inquiry, span: StepSpan): SidewaysOffset {
  const peak = peakIn(span, (step) => inquiry.seconds.offset[step]);
  const [leaps, steered] = [leapsOf(inquiry, span, peak), steeredMetres(inquiry, span)];

  const isLeap = Number.isNaN(steered)
    ? leaps.aside >= LEAP_SHARE_WITHOUT_YAW * Math.min(peak, IMPOSSIBLE_SIDESTEP)
    : leaps.aside > 0 && steered < HALF_SPACING;
  return { peak, leaps, steered, isLeap };
}

function leapsOf(inquiry: Inquiry, span: StepSpan, peak: number): SidewaysOffset['leaps'] {
  const { seconds, sigma, slip } = inquiry;
  const greatest = (valueAt: ValueAt, least: number): number => {
    const isOwn = (step: number): boolean => inquiry.isOpen(step) && inquiry.isOpen(step - 1);
    const leap = peakIn({ from: span.from, to: span.to + 1 }, (step) => (isOwn(step) ? valueAt(step) : NaN));
    return leap >= least ? leap : 0;
  };
  // At a high rate the position may be out and back within one step.
  const withinStep: ValueAt = (step) =>
    seconds.offset[step] - Math.max(Math.abs(seconds.aside[step]), Math.abs(seconds.aside[step - 1]));
  return {
    aside: greatest(
      (step) => Math.max(Math.abs(sideLeapAt(inquiry, step)), withinStep(step)),
      Math.max(CLEAR_SIGMAS * sigma.sidestep, Math.min(LEAP_SHARE.aside * peak, IMPOSSIBLE_SIDESTEP)),
    ),
    along: greatest((step) => slip[step], Math.max(CLEAR_SIGMAS * sigma.slip, LEAP_SHARE.along * peak)),
  };
}

/** Whether an offset of up to `peak` metres is too large or too lasting for noise. */
function exceedsNoise({ seconds, sigma }: Inquiry, span: StepSpan, peak: number): boolean {
  const threshold = seconds.thresholds.geometry[span.from];
  const violations = countIn(span, (step) => seconds.offset[step] >= threshold);
  if (peak >= NOISE_THRESHOLDS * threshold || violations > MOST_NOISY_SHARE * seconds.length) return true;
  return peak >= SUSPECT_THRESHOLDS * threshold && (peak >= CLEAR_SIGMAS * sigma.aside || violations >= LASTING_STEPS);
}

async function diagnose(
  inquiry: Inquiry,
  otherRuns: OtherRuns,
  span: StepSpan,
  { peak, leaps, steered, isLeap }: SidewaysOffset,
): Promise<Diagnosis | undefined> {
  const { run, seconds } = inquiry;
  const threshold = seconds.thresholds.geometry[span.from];
  const leap = Math.hypot(leaps.aside, leaps.along);
  const leapsClearly = leaps.aside >= NOTABLE_LEAP || (leaps.aside > 0 && peak >= threshold);
  if (!leapsClearly && !exceedsNoise(inquiry, span, peak)) return undefined;

  const facts = `For ${extentOf(inquiry, span)} the position lies up to ${metres(peak)} beside the track (threshold ${metres(threshold)}).`;
  const steps = span.to - span.from;
  const [hasYaw, isWholeRun] = [!Number.isNaN(steered), steps === seconds.length];
  const isSteered =
    leaps.aside === 0 && steered >= Math.max(HALF_SPACING, Math.min(STEERED.share * peak, STEERED.metres));
  const mayBeLine = mayBeLineOffset(inquiry, span);
  if (countIn(span, seconds.isMoving) / steps < STANDING_SHARE && !isWholeRun && !isSteered && !mayBeLine)
    return positionFault(`${facts} The coach stands meanwhile.`);

  const others = await otherRuns.compare(inquiry, span, 'geometry');
  const mapFault = (reason: string): Diagnosis => ({
    cause: 'map-fault',
    evidence: `${facts}${reason}${others.sentence}`,
    remedy: `Correct the line of ${placeOf(inquiry, span)} in ${mapFolder(run)}.`,
  });
  const mayBeMisdrawn = seconds.metresIn(span) > COACH_LENGTH && steps > 1 && leap < WIDEST_KINK;
  // A route through the wrong branch of a switch has a kinked line too. Only the compiled map can rule that out.
  const mayBlameLine = isSteered ? inquiry.track !== undefined : leaps.aside > 0;
  if (mayBlameLine && mayBeMisdrawn && isLineKinked(inquiry, span))
    return mapFault(' The map’s line steps aside there, while the coach’s path is smooth.');
  // In a corridor, other runs take other tracks, so it says nothing that they are off by other amounts.
  const isUndecided = others.verdict === 'none' || isOnCoarseMap(inquiry, span);
  if (mayBeLine && !isSteered && (isUndecided || others.verdict === 'alike')) {
    await explainFarParts(inquiry, otherRuns, span);
    if (others.verdict === 'alike') return mapFault('');
    const rest = leapsOf(inquiry, span, Math.min(peak, WIDEST_CORRIDOR));
    return mapOrPosition(inquiry, span, Math.hypot(rest.aside, rest.along), others.sentence);
  }
  if (leaps.along > 0) return positionFault(`${facts} It leaps by ${metres(leap)}, which the odometer does not show.`);
  if (isSteered) return onUnlistedTrack(inquiry, span, `${facts} The yaw shows a move of ${metres(steered)} too.`);
  if (isLeap || (hasYaw && leap > 0))
    return positionFault(`${facts} It leaps sideways by ${metres(leap)}, where the track is smooth.`);
  // Other runs may drift alike in the same tunnel.
  if (isDeadReckoned(inquiry, span)) return positionFault(facts);
  if (others.verdict === 'alike') return mapFault('');
  // With no switch in sight and no edge to name, a coach on another track looks the same.
  const mayBeOtherTrack = isWholeRun || !(hasYaw || inquiry.track);
  if (others.verdict !== 'none' && !mayBeOtherTrack) return positionFault(`${facts}${others.sentence}`);
  if (hasYaw && !isWholeRun) return positionFault(`${facts} It drifts there, while the yaw follows the track.`);
  return {
    cause: 'unknown',
    evidence: `${facts} Nothing shows whether the position${mayBeOtherTrack ? ', the route' : ''} or the map is wrong.${others.sentence}`,
    remedy: surveyRemedy(inquiry, span),
  };
}
