// An angle or the curvature disagrees with the map for a while, though the position is on the track.
import { RADIANS_PER_DEGREE } from '../../../base/geometry/angles.ts';
import { CHECK_VALUES } from '../../../model/checks.ts';
import { DEFAULT_SETTINGS } from '../../../model/settings.ts';
import { ATTITUDE_NAMES, type AttitudeName, COACH_LENGTH, MAP_FEATURES } from '../evidence/attitude.ts';
import { CLEAR_SIGMAS, type Diagnosis, type Inquiry, NOISE_THRESHOLDS } from '../evidence/inquiry.ts';
import type { Span } from '../evidence/seconds.ts';
import { changeOf, countIn, fitIn, kinksIn, medianIn, peakIn, sumIn, type ValueAt } from '../evidence/spans.ts';
import { amount, calibrateRemedy, errorSize, extentOf, mapFolder, placeOf } from '../evidence/words.ts';

/** A steady error over more metres than this outlasts any curve or slope that a map could have wrong. */
const LONGEST_FEATURE = 3000;

export async function explainAttitude(inquiry: Inquiry): Promise<void> {
  const { seconds } = inquiry;
  for (const name of ATTITUDE_NAMES) {
    const { residual, allowance, sigma } = inquiry.attitude[name];
    const thresholds = seconds.thresholds[name];
    const clearAt: ValueAt = (step) =>
      Math.min(NOISE_THRESHOLDS * thresholds[step], Math.max(CLEAR_SIGMAS * sigma, thresholds[step] / 2));
    for (const sign of [1, -1]) {
      const isRaised = (step: number): boolean => inquiry.isOpen(step) && sign * residual[step] >= clearAt(step) / 2;
      for (const span of seconds.spansWhere(isRaised, 1)) {
        const isClear = (step: number): boolean =>
          isRaised(step) && sign * residual[step] >= clearAt(step) + allowance[step];
        const clearMetres = sumIn(span, (step) => (isClear(step) ? seconds.metresIn({ from: step, to: step + 1 }) : 0));
        const violations = sumIn(span, (step) => seconds.violated[step] & CHECK_VALUES[name]);
        if (violations === 0 || countIn(span, isClear) < 2 || clearMetres < 2 * COACH_LENGTH) continue;
        const diagnosis = misplacingFault(inquiry, span) ?? (await diagnose(inquiry, name, span));
        if (diagnosis) inquiry.settle(withViolationsAround(inquiry, name, span), diagnosis);
      }
    }
  }
}

/** Next to a shift of the position, the map is most likely read at the wrong place. */
function misplacingFault({ diagnoses }: Inquiry, { from, to }: Span): Diagnosis | undefined {
  return [diagnoses[from - 1], diagnoses[to]].find((own) => own?.cause === 'along-track-shift');
}

/** A step holds rows from before its last one, at which it is judged. */
function withViolationsAround({ seconds }: Inquiry, name: AttitudeName, { from, to }: Span): Span {
  const fails = (step: number): number => (seconds.violated[step] & CHECK_VALUES[name] ? 1 : 0);
  return { from: from - fails(from - 1), to: to + fails(to) };
}

async function diagnose(inquiry: Inquiry, name: AttitudeName, span: Span): Promise<Diagnosis | undefined> {
  const { run, seconds } = inquiry;
  const { measured, residual } = inquiry.attitude[name];
  const error: ValueAt = (step) => residual[step];
  const ins: ValueAt = (step) => measured[step];
  const usual = medianIn(span, error);
  const threshold = seconds.thresholds[name][span.from];
  const { verdict, sentence: others } = await inquiry.otherRuns.compare(inquiry, span, name);
  const facts = `For ${extentOf(inquiry, span)} the ${name} differs from the map by ${errorSize(name, usual)} (threshold ${errorSize(name, threshold)})${asFeature(name, usual)}.`;
  const ofMap = (reason: string): Diagnosis => ({
    cause: 'map-fault',
    evidence: `${facts}${reason}${others}`,
    remedy: `Correct the ${MAP_FEATURES[name]} of ${placeOf(inquiry, span)} in ${mapFolder(run)}.`,
  });

  const wide = seconds.around(span, COACH_LENGTH, 3);
  const edges = { from: wide.from, to: Math.min(wide.to + 1, seconds.length) };
  const isAbrupt = peakIn(wide, changeOf(error)) >= Math.abs(usual) / 4;
  const insShare = isAbrupt ? kinksIn(edges, ins, error).factor : NaN;
  if (insShare < 0.5)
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
  const isOfIns = insShare > 0.8 || verdict === 'passing';
  const followsFeature = [ins, (step: number) => ins(step) - error(step)].some(
    (feature) => fitIn(seconds.around(span, 4 * COACH_LENGTH, 10), feature, error).explained > 0.9,
  );
  if (!isOfIns && !isAbrupt && name !== 'yaw' && followsFeature)
    return ofMap(` The error rises and falls with the ${MAP_FEATURES[name]}.`);
  return isOfIns
    ? {
        cause: 'unknown',
        evidence: `${facts} The INS’s ${name} seems at fault${insShare > 0.8 ? ', since it steps where the map’s is smooth' : ''}.${others}`,
        remedy: 'Look at the INS’s own status at that time.',
      }
    : {
        cause: 'unknown',
        evidence: `${facts} Nothing shows whether the INS or the map is wrong.${others}`,
        remedy: `Compare the ${MAP_FEATURES[name]} of ${placeOf(inquiry, span)} with a survey, or with another run over it.`,
      };
}

/** In the map's own unit. */
function asFeature(name: AttitudeName, degrees: number): string {
  const slope = Math.tan(degrees * RADIANS_PER_DEGREE);
  if (name === 'roll')
    return `, or ${amount(1000 * DEFAULT_SETTINGS.railDistance * slope)} mm of cant on standard gauge`;
  return name === 'pitch' ? `, or ${amount(1000 * slope)}‰ of gradient` : '';
}
