// An angle or the curvature disagrees with the map for a while, though the position is on the track.
import { CHECK_VALUES } from '../../../model/checks.ts';
import { ATTITUDE_NAMES, type AttitudeName, COACH_LENGTH, MAP_FEATURES } from '../evidence/attitude.ts';
import { BRIDGED_STEPS, CLEAR_SIGMAS, type Diagnosis, type Inquiry, NOISE_THRESHOLDS } from '../evidence/inquiry.ts';
import { type RollModel, withMapDifference } from '../evidence/map-difference.ts';
import type { OtherRuns } from '../evidence/other-runs.ts';
import {
  changeOf,
  countIn,
  fitIn,
  kinksIn,
  medianIn,
  peakIn,
  type StepSpan,
  sumIn,
  type ValueAt,
} from '../evidence/spans.ts';
import { calibrateRemedy, errorSize, extentOf, mapFolder, placeOf } from '../evidence/words.ts';

/** A steady error over more metres than this outlasts any curve or slope that a map could have wrong. */
const LONGEST_FEATURE = 3000;

/** An error below this share of the threshold is never clear, however quiet the run is. */
const LEAST_CLEAR_SHARE = 0.5;

/** An event reaches as far as the error stays above this share of a clear one. */
const RAISED_SHARE = 0.5;

/**
 * An error must be clear for so many steps and metres.
 * A shorter one may come from a single sample, or from a switch.
 */
const SHORTEST_EVENT = { steps: 2, metres: 2 * COACH_LENGTH };

/** m. A violation lasts if it goes on for so long. The track's own unevenness changes its sign sooner. */
const LASTING = 100;

/**
 * An error's onset is sought within this margin around it, since the body takes a coach's length to follow the track.
 */
const ONSET_MARGIN = { metres: COACH_LENGTH, steps: 3 };

/** An error is abrupt if it changes by this share of its usual size in one step. */
const ABRUPT_SHARE = 0.25;

/** The INS's share in the error's kinks: below `map` the map is at fault, and above `ins` the INS is. */
const KINK_SHARE = { map: 0.5, ins: 0.8 };

/** An error is compared with the feature over this margin too, so that the feature's rise and fall are both seen. */
const FEATURE_MARGIN = { metres: 4 * COACH_LENGTH, steps: 10 };

/** An error follows a feature if a multiple of the feature explains over this share of it (R²). */
const FOLLOWING_FIT = 0.9;

export async function explainAttitude(inquiry: Inquiry, otherRuns: OtherRuns, rollModel?: RollModel): Promise<void> {
  const { run, seconds } = inquiry;
  // That method has allowed for the coach's length and springs already.
  const isRefined = !Number.isNaN(run.alongTrackCorrection[0]);
  for (const name of ATTITUDE_NAMES) {
    const { residual, allowance, sigma } = inquiry.attitude[name];
    const thresholds = seconds.thresholds[name];
    // The size from which an error is clearly no noise.
    const clearAt: ValueAt = (step) =>
      Math.min(
        NOISE_THRESHOLDS * thresholds[step],
        Math.max(CLEAR_SIGMAS * sigma, LEAST_CLEAR_SHARE * thresholds[step]),
      );
    for (const sign of [1, -1]) {
      const isRaised = (step: number): boolean =>
        inquiry.isOpen(step) && sign * residual[step] >= RAISED_SHARE * clearAt(step);
      for (const span of seconds.spansWhere(isRaised, BRIDGED_STEPS)) {
        const isClear = (step: number): boolean =>
          isRaised(step) && sign * residual[step] >= clearAt(step) + allowance[step];
        const metresWhere = (test: (step: number) => boolean): number =>
          sumIn(span, (step) => (test(step) ? seconds.metresIn({ from: step, to: step + 1 }) : 0));
        const violations = sumIn(span, (step) => seconds.violated[step] & CHECK_VALUES[name]);
        const isBrief = countIn(span, isClear) < SHORTEST_EVENT.steps || metresWhere(isClear) < SHORTEST_EVENT.metres;
        if (violations === 0) continue;
        if (isBrief) {
          // What is too small to stand out in one run still does if it lasts, and other runs have it too.
          const limitAt: ValueAt = (step) => thresholds[step] + (isRefined ? 0 : allowance[step]);
          const lasts = metresWhere((step) => sign * residual[step] >= limitAt(step)) >= LASTING;
          if (!lasts || (await otherRuns.compare(inquiry, span, name)).verdict !== 'alike') continue;
        }
        let diagnosis = adjacentShift(inquiry, span) ?? (await diagnose(inquiry, otherRuns, name, span));
        if (diagnosis?.cause === 'map-fault') diagnosis = withMapDifference(inquiry, span, name, diagnosis, rollModel);
        if (diagnosis) inquiry.settle(withViolationsAround(inquiry, name, span), diagnosis);
      }
    }
  }
}

/** Next to a shift of the position, the map is most likely read at the wrong place. */
function adjacentShift({ diagnoses }: Inquiry, { from, to }: StepSpan): Diagnosis | undefined {
  return [diagnoses[from - 1], diagnoses[to]].find((own) => own?.cause === 'along-track-shift');
}

/** A step is judged at its last row, but an earlier row may fail. So a neighbouring step that fails is taken in. */
function withViolationsAround({ seconds }: Inquiry, name: AttitudeName, { from, to }: StepSpan): StepSpan {
  const fails = (step: number): number => (seconds.violated[step] & CHECK_VALUES[name] ? 1 : 0);
  return { from: from - fails(from - 1), to: to + fails(to) };
}

async function diagnose(
  inquiry: Inquiry,
  otherRuns: OtherRuns,
  name: AttitudeName,
  span: StepSpan,
): Promise<Diagnosis | undefined> {
  const { run, seconds } = inquiry;
  const { measured, residual } = inquiry.attitude[name];
  const error: ValueAt = (step) => residual[step];
  const ins: ValueAt = (step) => measured[step];
  const usual = medianIn(span, error);
  const threshold = seconds.thresholds[name][span.from];
  const { verdict, sentence: others } = await otherRuns.compare(inquiry, span, name);
  const facts = `For ${extentOf(inquiry, span)} the ${name} differs from the map by ${errorSize(name, usual)} (threshold ${errorSize(name, threshold)}).`;
  const ofMap = (reason: string): Diagnosis => ({
    cause: 'map-fault',
    evidence: `${facts}${reason}${others}`,
    remedy: `Correct the ${MAP_FEATURES[name]} of ${placeOf(inquiry, span)} in ${mapFolder(run)}.`,
  });

  const wide = seconds.around(span, ONSET_MARGIN.metres, ONSET_MARGIN.steps);
  const edges = { from: wide.from, to: Math.min(wide.to + 1, seconds.length) };
  const isAbrupt = peakIn(wide, changeOf(error)) >= ABRUPT_SHARE * Math.abs(usual);
  const insShare = isAbrupt ? kinksIn(edges, ins, error).factor : NaN;
  if (insShare < KINK_SHARE.map)
    return ofMap(` The map’s ${MAP_FEATURES[name]} steps there, while the measured ${name} is smooth.`);
  if (verdict === 'alike') return ofMap('');
  if (name !== 'curvature' && seconds.metresIn(span) > LONGEST_FEATURE) {
    return {
      cause: 'mounting-bias',
      evidence: `${facts} That outlasts any one curve or slope, as if the sensor had moved.${others}`,
      remedy: `Check that the INS is fastened. ${calibrateRemedy(run, `mountingOffsets.${name}`)}`,
    };
  }
  if (Math.abs(usual) < NOISE_THRESHOLDS * threshold) return undefined;
  const hasInsKinks = insShare > KINK_SHARE.ins;
  const isOfIns = hasInsKinks || verdict === 'passing';
  const mapped: ValueAt = (step) => ins(step) - error(step);
  const near = seconds.around(span, FEATURE_MARGIN.metres, FEATURE_MARGIN.steps);
  const followsFeature = [ins, mapped].some((feature) => fitIn(near, feature, error).explained > FOLLOWING_FIT);
  if (!isOfIns && !isAbrupt && name !== 'yaw' && followsFeature)
    return ofMap(` The error rises and falls with the ${MAP_FEATURES[name]}.`);
  return isOfIns
    ? {
        cause: 'unknown',
        evidence: `${facts} The INS’s ${name} seems at fault${hasInsKinks ? ', since it steps where the map’s is smooth' : ''}.${others}`,
        remedy: 'Look at the INS’s own status at that time.',
      }
    : {
        cause: 'unknown',
        evidence: `${facts} Nothing shows whether the INS or the map is wrong.${others}`,
        remedy: `Compare the ${MAP_FEATURES[name]} of ${placeOf(inquiry, span)} with a survey, or with another run over it.`,
      };
}
