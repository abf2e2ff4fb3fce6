// How the position comes to lie beside the track: by a leap, by a kink in the map's line, or because the coach turned.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import type { Inquiry } from '../evidence/inquiry.ts';
import { changeOf, fitIn, kinkOf, someIn, type StepSpan } from '../evidence/spans.ts';

/** A train moves over to the next track within so many metres, and so many steps. */
const SWITCH_LENGTH = 150;
const SWITCH_STEPS = 60;

/**
 * Position and yaw agree on a move sideways if their ratio lies between these.
 * Both are noisy, so the range is wide.
 */
const AGREEING_RATIO = { least: 0.6, most: 1.6 };

/** Kinks are sought so many steps around a span, since a third difference reaches that far. */
const KINK_MARGIN = 3;

/**
 * A kink in the map's line shows in the distance from it with the opposite sign, so the fit's factor would be -1. The
 * line is blamed if the factor is nearer to that than to 0, and explains this share of the line's turns (R²).
 */
const LINE_KINKS = { factor: -0.5, explained: 0.3 };

/** m that the coach moves to the right of the mapped track in a step, by its yaw. */
function yawStepAt({ seconds, attitude: { yaw } }: Inquiry, step: number): number {
  const angle = ((yaw.residual[step] + yaw.residual[step - 1]) / 2) * RADIANS_PER_DEGREE;
  return seconds.sense[step] * (seconds.way[step] - seconds.way[step - 1]) * Math.sin(angle);
}

/** m that the position moves to the right of the track in a step, beyond what the yaw accounts for. */
export function sideLeapAt(inquiry: Inquiry, step: number): number {
  const { aside } = inquiry.seconds;
  const change = aside[step] - aside[step - 1];
  const unsteered = change - (yawStepAt(inquiry, step) || 0);
  return Math.abs(unsteered) < Math.abs(change) ? unsteered : change;
}

/** The greatest move sideways (m) near a span on which yaw and position agree. NaN if there is no yaw. */
export function steeredMetres(inquiry: Inquiry, span: StepSpan): number {
  const { seconds } = inquiry;
  const near = seconds.around(span, SWITCH_LENGTH, SWITCH_STEPS);
  if (!someIn(near, (step) => !Number.isNaN(yawStepAt(inquiry, step)))) return NaN;
  let greatest = 0;
  for (let start = near.from; start < near.to; start++) {
    if (!seconds.isMoving(start)) continue;
    for (let end = start + 1, byYaw = 0; end < Math.min(near.to, start + SWITCH_STEPS); end++) {
      byYaw += yawStepAt(inquiry, end) || 0;
      const ratio = (seconds.aside[end] - seconds.aside[start]) / byYaw;
      if (ratio > AGREEING_RATIO.least && ratio < AGREEING_RATIO.most) greatest = Math.max(greatest, Math.abs(byYaw));
      if (seconds.way[end] - seconds.way[start] > SWITCH_LENGTH) break;
    }
  }
  return greatest;
}

/** Whether the kinks in the distance from the track are those of the map's line, and not of the position's path. */
export function isLineKinked({ seconds }: Inquiry, span: StepSpan): boolean {
  const kink = kinkOf((step) => seconds.aside[step + 1]);
  // A curve turns alike in every step, so only changes of the turn count.
  const lineTurn = changeOf((step) => seconds.trackTurn[step]);
  const { factor, explained } = fitIn(seconds.widened(span, KINK_MARGIN), changeOf(kink), lineTurn);
  return factor < LINE_KINKS.factor && explained > LINE_KINKS.explained;
}
