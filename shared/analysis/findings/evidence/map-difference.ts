// What a fault of the map amounts to, in the terms of `railtruth survey` and of the view map_faults.
import { spreadOf } from '../../../base/robust.ts';
import type { RunState } from '../../../lake/state.ts';
import { mapDifference } from '../../../method/checks/differences.ts';
import { curvatureWeight } from '../../../method/refinement/refined-samples.ts';
import { CHECKED_QUANTITIES, type MeasuringCheck, signedText, sizeText } from '../../../model/edge-survey.ts';
import { DEFAULT_SETTINGS } from '../../../model/settings.ts';
import type { Finding } from '../finding.ts';
import type { Diagnosis, Inquiry } from './inquiry.ts';
import { medianIn, peakIn, peakStep, type StepSpan, type ValueAt } from './spans.ts';

/**
 * The worst place is sought in medians over so many m, or at most so many steps, to either side. In a noisy run a short
 * median would find the noise's worst place.
 */
const SMOOTHING = { quiet: 25, noisy: 150, steps: 30 };

/** A run is quiet if the fault is this many times the σ of the rest of it. */
const QUIET_SIGMAS = 15;

export type RollModel = NonNullable<RunState['rollModel']>;

/** For a lake that has lost its states. */
const USUAL_ROLL_MODEL: RollModel = { railDistance: DEFAULT_SETTINGS.railDistance, lean: 0 };

/** Adds the fault's signed size, at its worst, to a diagnosis. */
export function withMapDifference(
  inquiry: Inquiry,
  span: StepSpan,
  check: MeasuringCheck,
  diagnosis: Diagnosis,
  rollModel = USUAL_ROLL_MODEL,
): Diagnosis & Pick<Finding, 'quantity' | 'difference'> {
  const { run, seconds, attitude } = inquiry;
  const errors = check === 'geometry' ? seconds.aside : attitude[check].residual;
  const noise = spreadOf(seconds.length, (step) => (step < span.from || step >= span.to ? errors[step] : NaN));
  // Under the report's method, the coach's length adds to the angles' errors wherever a curve begins or ends.
  const isModelled = check === 'geometry' || !Number.isNaN(run.alongTrackCorrection[0]);
  const isQuiet = isModelled && peakIn(span, (step) => errors[step]) >= QUIET_SIGMAS * noise;
  const metres = isQuiet ? SMOOTHING.quiet : SMOOTHING.noisy;
  const smoothedAt: ValueAt = (step) => {
    // At the span's ends the window reaches further inwards, so that it keeps its length.
    const near = seconds.around({ from: step, to: step + 1 }, metres, SMOOTHING.steps);
    const steps = Math.min(near.to - near.from, span.to - span.from);
    const from = Math.min(Math.max(near.from, span.from), span.to - steps);
    const within = { from, to: from + steps };
    // At a joint the next edge may point the other way.
    const isOnSameEdge = (other: number): boolean => inquiry.edgeAt(other) === inquiry.edgeAt(step);
    return medianIn(within, (other) => (isOnSameEdge(other) ? differenceAt(inquiry, rollModel, check, other) : NaN));
  };
  const worst = peakStep(span, smoothedAt);
  const difference = smoothedAt(worst);
  if (Number.isNaN(difference)) return diagnosis;
  const quantity = CHECKED_QUANTITIES[check];
  const figure = signedText(quantity, difference);
  const size =
    quantity === 'lateral'
      ? `the track lies ${sizeText(quantity, difference)} to the ${difference < 0 ? 'left' : 'right'} of its line at its worst (lateral ${figure})`
      : `the measured ${quantity} less the mapped one is ${figure} at its worst`;
  return {
    ...diagnosis,
    evidence: `${diagnosis.evidence} Seen along edge ${inquiry.edgeAt(worst)}, ${size}.`,
    quantity,
    difference,
  };
}

/** Does so for the faults of the map's line that have been found since the `earlier` diagnoses. */
export function addLateralDifferences(inquiry: Inquiry, earlier: Set<Diagnosis | undefined>): void {
  const { diagnoses } = inquiry;
  for (const diagnosis of new Set(diagnoses)) {
    if (diagnosis?.cause !== 'map-fault' || earlier.has(diagnosis)) continue;
    const span = { from: diagnoses.indexOf(diagnosis), to: diagnoses.lastIndexOf(diagnosis) + 1 };
    Object.assign(diagnosis, withMapDifference(inquiry, span, 'geometry', diagnosis));
  }
}

function differenceAt(
  { run, seconds, attitude }: Inquiry,
  rollModel: RollModel,
  check: MeasuringCheck,
  step: number,
): number {
  const row = seconds.lastRow[step];
  // The inquiry's values are in the coach's frame.
  const sense = check === 'yaw' ? 1 : seconds.sense[step];
  const measured = check === 'geometry' ? NaN : sense * (attitude[check].measured[step] - attitude[check].bias);
  let error = sense * (check === 'geometry' ? seconds.aside[step] : attitude[check].residual[step]);
  // The refined method expects a lean by the map's cant. So a wrong cant shows 1 + lean times as large.
  if (check === 'roll') error /= 1 + rollModel.lean;
  if (check === 'curvature' && !Number.isNaN(run.alongTrackCorrection[row])) error /= curvatureWeight(run.speed[row]);
  return mapDifference(check, { measured, error, alongEdge: run.alongEdge[row] === 1 }, rollModel.railDistance);
}
