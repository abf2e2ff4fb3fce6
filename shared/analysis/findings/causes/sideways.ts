// How the position comes to lie beside the track: by a leap, by a kink in the map's line, or because the coach turned.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import type { Inquiry } from '../evidence/inquiry.ts';
import type { Span } from '../evidence/seconds.ts';
import { changeOf, fitIn, kinkOf, someIn } from '../evidence/spans.ts';

/** Tracks part within so many metres of a switch, and seconds. */
const PARTING_LENGTH = 150;
const PARTING_STEPS = 60;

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
export function steeredMetres(inquiry: Inquiry, span: Span): number {
  const { seconds } = inquiry;
  const near = seconds.around(span, PARTING_LENGTH, PARTING_STEPS);
  if (!someIn(near, (step) => !Number.isNaN(yawStepAt(inquiry, step)))) return NaN;
  let greatest = 0;
  for (let start = near.from; start < near.to; start++) {
    if (!seconds.isMoving(start)) continue;
    for (let end = start + 1, byYaw = 0; end < Math.min(near.to, start + PARTING_STEPS); end++) {
      byYaw += yawStepAt(inquiry, end) || 0;
      const ratio = (seconds.aside[end] - seconds.aside[start]) / byYaw;
      if (ratio > 0.6 && ratio < 1.6) greatest = Math.max(greatest, Math.abs(byYaw));
      if (seconds.way[end] - seconds.way[start] > PARTING_LENGTH) break;
    }
  }
  return greatest;
}

/** Whether the kinks in the distance from the track are those of the map's line, and not of the position's path. */
export function isLineKinked({ seconds }: Inquiry, span: Span): boolean {
  const kink = kinkOf((step) => seconds.aside[step + 1]);
  // A curve turns alike in every step, so only changes of the turn count.
  const lineTurn = changeOf((step) => seconds.trackTurn[step]);
  const { factor, explained } = fitIn(seconds.widened(span, 3), changeOf(kink), lineTurn);
  return factor < -0.5 && explained > 0.3;
}
