// A line that is drawn beside the track looks like a position that stays beside it. One run cannot tell them apart.
import type { Diagnosis, Inquiry } from '../evidence/inquiry.ts';
import { countIn, medianIn, someIn, type StepSpan } from '../evidence/spans.ts';
import { extentOf, metres, placeOf } from '../evidence/words.ts';
import { isDeadReckoned } from './dead-reckoning.ts';
import { sideLeapAt } from './sideways.ts';

/** m. A line that stands for a whole corridor lies no further from any of its tracks. */
export const WIDEST_CORRIDOR = 40;

/** A leap and a leap back that are at most so many steps apart belong together. */
export const LONGEST_EXCURSION = 90;

/** A leap accounts for an offset from this share of the offset's usual size. */
const LEAP_SHARE = 0.5;

/** m. The track point lies on its edge. */
const ON_EDGE = 0.1;

/** The median of the offsets that fail the check, or else of all. */
function usualOffset({ seconds: { offset, thresholds } }: Inquiry, span: StepSpan): number {
  const failing = medianIn(span, (step) => (offset[step] >= thresholds.geometry[step] ? offset[step] : NaN));
  return failing || medianIn(span, (step) => offset[step]);
}

export function isOnCoarseMap(inquiry: Inquiry, span: StepSpan): boolean {
  const { run, seconds, track } = inquiry;
  const row = seconds.lastRow[(span.from + span.to) >> 1];
  const edges = track?.within(ON_EDGE, run.trackLongitude[row], run.trackLatitude[row]) ?? [];
  return edges.some(({ edge }) => edge.coarse || edge.isInCoarseFile);
}

/** Whether the map's line may account for the offset in a span. No leap made it, and it lasts or the map is in doubt. */
export function mayBeLineOffset(inquiry: Inquiry, span: StepSpan): boolean {
  const { seconds } = inquiry;
  const usual = usualOffset(inquiry, span);
  const isLeap = (step: number): boolean =>
    inquiry.isOpen(step) && inquiry.isOpen(step - 1) && Math.abs(sideLeapAt(inquiry, step)) >= LEAP_SHARE * usual;
  if (usual > WIDEST_CORRIDOR || isLeap(span.from) || isLeap(span.to) || isDeadReckoned(inquiry, span)) return false;
  if (countIn(span, seconds.isMoving) > LONGEST_EXCURSION) return true;
  // No line makes the offset of a standing coach change.
  const wanders = (step: number): boolean => Math.abs(seconds.offset[step] - usual) > LEAP_SHARE * usual;
  const isMapInDoubt = inquiry.usualOffset >= seconds.thresholds.geometry[span.from] || isOnCoarseMap(inquiry, span);
  return isMapInDoubt && (someIn(span, seconds.isMoving) || !someIn(span, wanders));
}

export function surveyRemedy(inquiry: Inquiry, span: StepSpan): string {
  return `Record more runs over ${placeOf(inquiry, span)}. "railtruth survey" then draws the track from them, and shows whether the map or this run is off. Or use a surveyed map.`;
}

/** `leap` is the greatest within the span (m), or 0. `others` is a sentence on the other runs, after a space. */
export function mapOrPosition(inquiry: Inquiry, span: StepSpan, leap: number, others: string): Diagnosis {
  const threshold = inquiry.seconds.thresholds.geometry[span.from];
  const facts = `For ${extentOf(inquiry, span)} the position lies about ${metres(usualOffset(inquiry, span))} beside the map’s line (threshold ${metres(threshold)}).`;
  const doubt = isOnCoarseMap(inquiry, span)
    ? 'The map is coarse, so its line may lie that far from the track, or stand for several tracks. The position may be off too.'
    : 'Either the map’s line is not on the track that was driven, or the position is off.';
  const leaps = leap > 0 ? ` The position also leaps by ${metres(leap)}, which no map explains.` : '';
  return {
    cause: 'unknown',
    evidence: `${facts} ${doubt} One run cannot tell the map from the position.${leaps}${others}`,
    remedy: surveyRemedy(inquiry, span),
  };
}
