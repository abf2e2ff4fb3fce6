// A correction that lasts through a whole run is a shifted INS position, or else a wrong calibration.
// One run cannot tell which. But a fault of the INS does not come back alike in run after run.
import { medianOf, spreadOf } from '../../base/robust.ts';
import { countOf } from '../../base/wording.ts';
import { TUNED } from './constants.ts';
import type { Doubt } from './doubt/doubt.ts';
import type { ShapeFix } from './fixes/shape-fixes.ts';

/** The medians over a run's fixes, without what the map's offset and its misplaced features explain. */
export interface LastingCorrection {
  /** Of the correction along the x-axis. A wrong lever arm keeps this steady. */
  metres: number;
  /** Of the correction divided by the signed speed. A lag keeps this steady. */
  seconds: number;
  /** Whether each is large, both in metres and against its scatter. */
  isSteady: { metres: boolean; seconds: boolean };
  /** Nothing says that the INS is at fault, so the bounds cover the correction. */
  isCovered?: boolean;
}

/** `correction` is per node. The result is undefined if the run has too few fixes to tell. */
export function lastingCorrection(
  fixes: ShapeFix[],
  correction: Float64Array,
  doubt: Doubt,
): LastingCorrection | undefined {
  const { fewestFixes, leastMetres, steadySigmas } = TUNED.lasting;
  if (fixes.length < fewestFixes) return undefined;
  const summarise = (metresPerUnit: (fix: ShapeFix) => number): { median: number; isSteady: boolean } => {
    const valueAt = (j: number): number =>
      (correction[fixes[j].node] - doubt.ofMap[fixes[j].node]) / metresPerUnit(fixes[j]);
    const median = medianOf(fixes.length, valueAt) || 0;
    const inMetres = Math.abs(median) * medianOf(fixes.length, (j) => Math.abs(metresPerUnit(fixes[j])));
    const scatter = spreadOf(fixes.length, (j) => valueAt(j) - median);
    return { median, isSteady: inMetres >= leastMetres && Math.abs(median) >= steadySigmas * scatter };
  };
  const metres = summarise(() => 1);
  // A fix at a standstill says nothing of a lag, and NaN leaves it out.
  const seconds = summarise(({ speed }) => (speed === 0 ? NaN : speed));
  return {
    metres: metres.median,
    seconds: seconds.median,
    isSteady: { metres: metres.isSteady, seconds: seconds.isSteady },
    isCovered: doubt.decidedBy === undefined,
  };
}

/** Names the calibration fault, if most of the runs have about the same lasting correction. */
export function commonCorrection(runs: LastingCorrection[]): string | undefined {
  const { agreement, fewestRuns, agreeingShare, steadyShare } = TUNED.lasting;
  for (const unit of ['metres', 'seconds'] as const) {
    const median = medianOf(runs.length, (i) => runs[i][unit]);
    const agreeing = runs.filter((run) => Math.abs(run[unit] - median) <= agreement * Math.abs(median));
    const steady = agreeing.filter(({ isSteady }) => isSteady[unit]);
    if (agreeing.length < Math.max(fewestRuns, agreeingShare * runs.length)) continue;
    if (steady.length < steadyShare * agreeing.length) continue;
    return unit === 'metres'
      ? `${countOf(agreeing.length, 'run')} are all corrected by ${inWords(median)}, so bogieDistance or positionOffset is wrong, or a channel lags`
      : `${countOf(agreeing.length, 'run')} are all corrected by the distance that the coach runs in about ${Math.abs(median).toFixed(2)} s, so the attitude ${median < 0 ? 'lags' : 'leads'} the position`;
  }
  return undefined;
}

const inWords = (metres: number): string =>
  `about ${Math.abs(metres).toFixed(1)} m towards the coach's ${metres > 0 ? 'front' : 'rear'}`;

export function lastingWarnings(lasting: LastingCorrection | undefined, doubt: Doubt): string[] {
  const warnings = doubt.isContradicted
    ? [
        'Its odometer or its balises contradict calibratedTo, so that setting is not used. Use "railtruth calibrate" again.',
      ]
    : [];
  if (!lasting?.isSteady.metres) return warnings;
  const meaning = doubt.decidedBy
    ? `It is taken as a shift of the INS position, because of ${doubt.decidedBy === 'balises' ? 'the balises' : 'calibratedTo'}.`
    : 'The INS position may be shifted, or else bogieDistance, positionOffset or a lag is wrong. The bounds cover both.';
  return [
    ...warnings,
    `Its position is corrected by ${inWords(lasting.metres)} throughout. ${meaning} If other runs agree, use "railtruth calibrate".`,
  ];
}
