import { medianOf, spreadOf } from '../../base/robust.ts';
import { countOf } from '../../base/wording.ts';
import type { ShapeFix } from './fixes.ts';

/** What a run's fixes have in common. */
export interface LastingCorrection {
  /** m along the x-axis. */
  metres: number;
  /** The same over the signed speed, s. */
  seconds: number;
  /** The median of each is at least twice its scatter, and worth a metre. */
  isSteady: { metres: boolean; seconds: boolean };
}

const FEWEST_FIXES = 8;
const LEAST_LASTING_METRES = 1;
const STEADY_SIGMAS = 2;

/** Undefined if the run has too few fixes to tell. */
export function lastingCorrection(fixes: ShapeFix[], correction: Float64Array): LastingCorrection | undefined {
  if (fixes.length < FEWEST_FIXES) return undefined;
  const describe = (per: (fix: ShapeFix) => number): [number, boolean] => {
    const valueAt = (j: number): number => correction[fixes[j].node] / per(fixes[j]);
    const median = medianOf(fixes.length, valueAt) || 0;
    const worth = Math.abs(median) * medianOf(fixes.length, (j) => Math.abs(per(fixes[j])));
    const scatter = spreadOf(fixes.length, (j) => valueAt(j) - median);
    return [median, worth >= LEAST_LASTING_METRES && Math.abs(median) >= STEADY_SIGMAS * scatter];
  };
  const [metres, metresAreSteady] = describe(() => 1);
  const [seconds, secondsAreSteady] = describe(({ speed }) => speed || NaN);
  return { metres, seconds, isSteady: { metres: metresAreSteady, seconds: secondsAreSteady } };
}

/** Runs agree if each is within this share of their median. */
const AGREEMENT = 0.5;

/** A fault of the INS position does not come back alike in run after run. Names the calibration fault that does, if any. */
export function commonCorrection(runs: LastingCorrection[]): string | undefined {
  for (const unit of ['metres', 'seconds'] as const) {
    const median = medianOf(runs.length, (i) => runs[i][unit]);
    const alike = runs.filter((run) => Math.abs(run[unit] - median) <= AGREEMENT * Math.abs(median));
    const steady = alike.filter(({ isSteady }) => isSteady[unit]);
    if (alike.length < Math.max(2, 0.75 * runs.length) || steady.length < alike.length / 2) continue;
    return unit === 'metres'
      ? `${countOf(alike.length, 'run')} are all corrected by ${inWords(median)}, so bogieDistance or positionOffset is wrong, or a channel lags`
      : `${countOf(alike.length, 'run')} are all corrected by the way of about ${Math.abs(median).toFixed(2)} s, so attitude and position are out of step`;
  }
  return undefined;
}

const inWords = (metres: number): string =>
  `about ${Math.abs(metres).toFixed(1)} m towards the coach's ${metres > 0 ? 'front' : 'rear'}`;

export function lastingWarnings(lasting: LastingCorrection | undefined): string[] {
  if (!lasting?.isSteady.metres) return [];
  return [
    `Its position is corrected by ${inWords(lasting.metres)} throughout. That is right if the INS position was shifted. ` +
      'A wrong bogieDistance or positionOffset, or a lag, looks the same, and then the bounds fail: if other runs agree, use "railtruth calibrate".',
  ];
}
