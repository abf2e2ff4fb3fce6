// A position that is s metres ahead in a curve reads the map's azimuth too far on: the yaw error is −s × curvature.
import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN } from '../../../base/geometry/angles.ts';
import { spreadOf } from '../../../base/robust.ts';
import { countOf } from '../../../base/wording.ts';
import { THRESHOLD_SIGMAS } from '../../../method/checks/thresholds.ts';
import { COACH_LENGTH, FEWEST_FOR_MEDIAN, STRAIGHT_RADIUS } from '../evidence/attitude.ts';
import { BRIDGED_STEPS, type Inquiry } from '../evidence/inquiry.ts';
import { fitIn, peakIn, type StepSpan, type ValueAt } from '../evidence/spans.ts';
import { calibrateRemedy, metres } from '../evidence/words.ts';
import { shiftRemedy } from './slips.ts';

/** In a shorter curve (m), as in a switch, the coach's own length has the same effect. */
const SHORTEST_CURVE = 6 * COACH_LENGTH;

/** m. A smaller shift is within what maps and mountings are known to. */
const LEAST_SHIFT = 2;

/** A fit needs so many steps in the curve. It also takes in this margin, where the curvature rises and falls. */
const FEWEST_CURVE_STEPS = 4;
const CURVE_MARGIN = { metres: COACH_LENGTH, steps: 3 };

/**
 * A shift fits a curve if its yaw error reaches so many σ of the yaw's noise, and explains this share of the error
 * (R²).
 */
const GOOD_FIT = { sigmas: 4, explained: 0.7 };

/** The position's noise shifts it too. A shift must reach so many σ of that; fewer do if over `MANY_CURVES` agree. */
const SHIFT_SIGMAS = { inFewCurves: 4.5, inManyCurves: 3 };
const MANY_CURVES = 3;

/** A shift in at least so many curves, and this share of all, may be a wrong calibration. */
const THROUGHOUT = { curves: 2, share: 0.75 };

/** The day's σ counts for at most this multiple of the run's own, since other runs' faults may have widened it. */
const MOST_DAY_NOISE = 1.5;

interface Curve {
  span: StepSpan;
  /** The shift that fits its yaw best, in m along the coach's x-axis. */
  ahead: number;
  fitsWell: boolean;
}

export function explainCurveShifts(inquiry: Inquiry): void {
  const all = curvesOf(inquiry);
  const noise = shiftNoise(inquiry, all);
  const isShifted = ({ ahead }: Curve): boolean => Math.abs(ahead) >= LEAST_SHIFT;
  const curves = all.filter((curve) => curve.fitsWell || !isShifted(curve));
  // Successive curves that are shifted the same way make one finding.
  for (let from = 0, to = 1; from < curves.length; from = to++) {
    if (!isShifted(curves[from])) continue;
    while (to < curves.length && isShifted(curves[to]) && curves[to].ahead * curves[from].ahead > 0) to++;
    const shifted = curves.slice(from, to);
    const sizes = shifted.map(({ ahead }) => Math.abs(ahead));
    const sigmas = shifted.length > MANY_CURVES ? SHIFT_SIGMAS.inManyCurves : SHIFT_SIGMAS.inFewCurves;
    if (median(sizes) < sigmas * noise) continue;
    const isThroughout = shifted.length >= Math.max(THROUGHOUT.curves, THROUGHOUT.share * curves.length);
    const way = shifted[0].ahead * inquiry.seconds.sense[shifted[0].span.from] > 0 ? 'ahead' : 'behind';
    const size =
      sizes.length > 1 ? `about ${metres(median(sizes))}, and up to ${metres(Math.max(...sizes))},` : metres(sizes[0]);
    const remedy = shiftRemedy(inquiry);
    const diagnosis = {
      cause: 'along-track-shift' as const,
      evidence: `In ${countOf(shifted.length, 'curve')} the yaw error follows the curvature, as it does when the position is ${size} ${way}.`,
      remedy: isThroughout
        ? `${remedy} If every run shows it, the calibration is wrong. ${calibrateRemedy(inquiry.run, 'bogieDistance')}`
        : remedy,
    };
    for (const { span } of shifted) inquiry.settle(span, diagnosis);
  }
}

/** σ (m) of a sound run's shifts: the position's noise, or what they differ by from one curve to the next. */
function shiftNoise({ run, sigma }: Inquiry, curves: Curve[]): number {
  const ofDay = run.days[0].thresholds.geometry / THRESHOLD_SIGMAS;
  const ofPosition = Math.min(Math.max(sigma.aside, ofDay), MOST_DAY_NOISE * sigma.aside);
  const ofCurves =
    spreadOf(curves.length - 1, (i) => curves[i + 1].ahead - curves[i].ahead, FEWEST_FOR_MEDIAN) / Math.SQRT2;
  return Math.max(ofPosition, ofCurves || 0);
}

/** The curves that are long and sharp enough to show a shift. */
function curvesOf(inquiry: Inquiry): Curve[] {
  const { seconds, attitude } = inquiry;
  const { yaw, curvature } = attitude;
  const yawPerMetre: ValueAt = (step) => (inquiry.isOpen(step) ? -curvature.measured[step] * DEGREES_PER_RADIAN : NaN);
  const isCurved = (step: number): boolean =>
    inquiry.isOpen(step) && Math.abs(curvature.measured[step]) > 1 / STRAIGHT_RADIUS + curvature.sigma;
  // A shift widens the yaw's scatter in curves, but not on straight track.
  const yawNoise =
    spreadOf(seconds.length, (step) => (isCurved(step) ? NaN : yaw.residual[step]), FEWEST_FOR_MEDIAN) || yaw.sigma;
  return seconds.spansWhere(isCurved, BRIDGED_STEPS).flatMap((curve): Curve[] => {
    if (seconds.metresIn(curve) < SHORTEST_CURVE || curve.to - curve.from < FEWEST_CURVE_STEPS) return [];
    const span = seconds.around(curve, CURVE_MARGIN.metres, CURVE_MARGIN.steps);
    const { factor, explained } = fitIn(span, yawPerMetre, (step) => yaw.residual[step]);
    const isVisible = Math.abs(factor) * peakIn(span, yawPerMetre) >= GOOD_FIT.sigmas * yawNoise;
    return Number.isNaN(factor)
      ? []
      : [{ span, ahead: factor, fitsWell: isVisible && explained >= GOOD_FIT.explained }];
  });
}
