// Judges a day by the refined method as the pipeline does, but in memory, and compares its points with the truth.
import { crc32 } from 'node:zlib';
import { RADIANS_PER_DEGREE } from '../shared/base/geometry/angles.ts';
import { LocalScale } from '../shared/base/geometry/ellipsoid.ts';
import { judgeSamples, VERIFIED } from '../shared/method/checks/integrity.ts';
import { ThresholdEstimator } from '../shared/method/checks/thresholds.ts';
import { measureRun } from '../shared/method/measure-run.ts';
import { commonCorrection } from '../shared/method/refinement/lasting-correction.ts';
import type { TrialDay } from './truth.ts';

export interface JudgedRun {
  points: number;
  /** For each verified point that has a bound, m: its error along the track, and that bound. */
  errors: number[];
  bounds: number[];
  /** The number of them whose error is beyond their bound. */
  beyond: number;
  /** Of every correction, bound, status and warning. */
  checksum: number;
}

export function judgeDay({ settings, runs }: TrialDay): JudgedRun[] {
  const measured = runs.map(({ placement }) => measureRun(placement, settings));
  const samplesOfRuns = measured.map((run) => run.samples(0, run.kilometrage.length));
  const count = samplesOfRuns.reduce((sum, { length }) => sum + length, 0);
  const estimator = new ThresholdEstimator(settings.sigmaCaps, count);
  for (const samples of samplesOfRuns) estimator.add(samples);
  const boundsWithheld = commonCorrection(measured.flatMap(({ findings }) => findings?.lasting ?? [])) !== undefined;
  const criteria = { ...settings, thresholds: estimator.finish(), boundsWithheld };
  const scale = new LocalScale();
  return samplesOfRuns.map((samples, run) => {
    const { status, bound = new Float64Array(0) } = judgeSamples(samples, criteria);
    const judged: JudgedRun = { points: samples.length, errors: [], bounds: [], beyond: 0, checksum: 0 };
    for (const part of [status, bound, samples.edgePosition, `${measured[run].warnings}`])
      judged.checksum = crc32(part, judged.checksum);
    for (let i = 0; i < samples.length; i++) {
      if (status[i] !== VERIFIED || Number.isNaN(bound[i])) continue;
      const [longitude, latitude] = runs[run].truth[i];
      const { east, north } = scale.at(latitude);
      const yaw = samples.yaw[i] * RADIANS_PER_DEGREE;
      const eastward = (samples.trackLongitude[i] - longitude) * east;
      const northward = (samples.trackLatitude[i] - latitude) * north;
      const error = Math.abs(eastward * Math.sin(yaw) + northward * Math.cos(yaw));
      judged.errors.push(error);
      judged.bounds.push(bound[i]);
      if (error > bound[i]) judged.beyond++;
    }
    return judged;
  });
}

/** Of some runs together. All but `kept` are over their verified points. */
export interface TrialFigures {
  /** m along the track: the 95th percentile of the error, and the median bound. */
  error: number;
  bound: number;
  /** The share of all points that is verified. */
  kept: number;
  verified: number;
  beyond: number;
  /** The highest share of one run's verified points that lies beyond their bound. */
  worstRun: number;
}

export function figuresOf(runs: JudgedRun[]): TrialFigures {
  const quantileOf = (name: 'errors' | 'bounds', share: number): number => {
    const values = new Float64Array(runs.flatMap((run) => run[name])).sort();
    return values[Math.floor(share * values.length)] ?? NaN;
  };
  const total = (of: (run: JudgedRun) => number): number => runs.reduce((sum, run) => sum + of(run), 0);
  const verified = total(({ errors }) => errors.length);
  return {
    error: quantileOf('errors', 0.95),
    bound: quantileOf('bounds', 0.5),
    kept: verified / total(({ points }) => points),
    verified,
    beyond: total(({ beyond }) => beyond),
    worstRun: Math.max(0, ...runs.map(({ beyond, errors }) => beyond / errors.length || 0)),
  };
}
