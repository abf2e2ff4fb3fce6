import { median, sampleCorrelation } from 'simple-statistics';
import type { Row } from '../../lake/sql/engine.ts';
import { type Series, seriesOf, trackBehind } from './series.ts';

export interface Correlation {
  signal: string;
  /** At lags from -LAG_STEPS to LAG_STEPS times `stepMetres`. Empty if there is nothing to correlate. */
  coefficients: number[];
  stepMetres: number;
  peak: number | null;
  /** Positive when the INS position is ahead of the coach. */
  lagMetres: number | null;
  /** The lag in whole samples, at the run's median distance between them. */
  lagSamples: number | null;
  /** Why there is no lag. */
  noAnswer: string | null;
}

export const LAG_STEPS = 50;
/** So that the search reaches 100 m at any sample rate. */
const SHORTEST_STEP = 2; // m
/** Every lag must leave this share of the run to compare. */
const LEAST_OVERLAP = 0.5;
/** Fewer points could agree at some lag by chance. */
const FEWEST_POINTS = 100;
/** Below this coefficient, the track explains under half of the signal's variance. */
const LOWEST_PEAK = 0.7;
/** The largest standard error (m) of a lag that is given. */
const MOST_UNCERTAIN = 5;
/** A lag rivals the best one if it leaves at most this multiple of the best one's unexplained share. */
const RIVAL_FACTOR = 2;
/** The search for the peak ends at this width (m). */
const PEAK_RESOLUTION = 0.02;
/** A difference between coefficients that rounding may cause. */
const ROUNDING = 1e-10;

/** Normalised cross-correlation of INS and track signals (the report's section 4.5), over one run's distance. */
export function correlate(points: Row[]): Correlation[] {
  return ['roll', 'pitch', 'yaw', 'curvature'].map((signal) => ({ signal, ...lagOf(seriesOf(points, signal)) }));
}

function lagOf(series: Series): Omit<Correlation, 'signal'> {
  const nothing = { coefficients: [], stepMetres: 0, peak: null, lagMetres: null, lagSamples: null };
  const steps = series.weight.filter((metres) => metres > 0);
  if (steps.length < FEWEST_POINTS) return { ...nothing, noAnswer: 'too few moving points have this signal' };
  const sampleMetres = median(steps);
  let stepMetres = Math.max(sampleMetres, SHORTEST_STEP);
  while (overlap(series, LAG_STEPS * stepMetres) < LEAST_OVERLAP) stepMetres /= 2;

  const lags = Array.from({ length: 2 * LAG_STEPS + 1 }, (_, i) => (i - LAG_STEPS) * stepMetres);
  const coefficients = lags.map((lag) => coefficientAt(series, lag, series.weight));
  if (!coefficients.every(Number.isFinite)) return { ...nothing, noAnswer: 'the signal does not vary' };
  const top = coefficients.indexOf(Math.max(...coefficients));
  const { lag, peak } = refinedPeak(series, lags[top], stepMetres);
  const curve = { ...nothing, coefficients, stepMetres, peak };
  if (peak < LOWEST_PEAK) return { ...curve, noAnswer: 'INS and track agree at no lag' };

  const isRival = coefficients.map((value) => 1 - value <= RIVAL_FACTOR * (1 - coefficients[top]) + ROUNDING);
  const [first, last] = [isRival.indexOf(true), isRival.lastIndexOf(true)];
  if (isRival.slice(first, last).includes(false)) return { ...curve, noAnswer: 'several lags fit equally well' };
  if (first === 0 || last === 2 * LAG_STEPS) return { ...curve, noAnswer: 'no peak stands out within the search' };
  const standardError = (lags[last] - lags[first]) / 2 / Math.sqrt(independentPoints(series, lag));
  if (standardError > MOST_UNCERTAIN) return { ...curve, noAnswer: 'the peak is too broad' };
  return { ...curve, lagMetres: lag, lagSamples: Math.round(lag / sampleMetres) || 0, noAnswer: null };
}

/** The share of the distance that can still be compared at a lag. */
function overlap(series: Series, lag: number): number {
  const track = trackBehind(series, lag);
  const total = series.weight.reduce((sum, metres) => sum + metres, 0);
  return series.weight.reduce((sum, metres, i) => (Number.isNaN(track[i]) ? sum : sum + metres), 0) / total;
}

/** The best lag within a step of `around`, by ternary search. All lags compare the same points, so none is favoured. */
function refinedPeak(series: Series, around: number, step: number): { lag: number; peak: number } {
  let [low, high] = [around - step, around + step];
  const [atLow, atHigh] = [trackBehind(series, low), trackBehind(series, high)];
  const weight = series.weight.map((metres, i) => (Number.isNaN(atLow[i] + atHigh[i]) ? 0 : metres));
  while (high - low > PEAK_RESOLUTION) {
    const third = (high - low) / 3;
    if (coefficientAt(series, low + third, weight) < coefficientAt(series, high - third, weight)) low += third;
    else high -= third;
  }
  const lag = (low + high) / 2;
  return { lag, peak: coefficientAt(series, lag, weight) || 0 };
}

/** Pearson's coefficient, weighted. NaN if either signal is constant. */
function coefficientAt(series: Series, lag: number, weight: number[]): number {
  const { ins } = series;
  const track = trackBehind(series, lag);
  let total = 0;
  let sumX = 0;
  let sumY = 0;
  let squaresX = 0;
  let squaresY = 0;
  let products = 0;
  for (let i = 0; i < ins.length; i++) {
    if (Number.isNaN(track[i])) continue;
    const x = track[i] - series.track[0];
    const y = ins[i] - ins[0];
    total += weight[i];
    sumX += weight[i] * x;
    sumY += weight[i] * y;
    squaresX += weight[i] * x * x;
    squaresY += weight[i] * y * y;
    products += weight[i] * x * y;
  }
  const [spreadX, spreadY] = [total * squaresX - sumX ** 2, total * squaresY - sumY ** 2];
  // The track's signal is a difference of stored values, so a constant one still varies by rounding.
  return spreadX > ROUNDING * spreadY ? (total * products - sumX * sumY) / Math.sqrt(spreadX * spreadY) : NaN;
}

/** The effective sample size. Errors that are correlated with their neighbours count for fewer independent ones. */
function independentPoints(series: Series, lag: number): number {
  const errors = [...trackBehind(series, lag)].map((track, i) => series.ins[i] - track).filter(Number.isFinite);
  const autocorrelation = Math.max(sampleCorrelation(errors.slice(1), errors.slice(0, -1)) || 0, 0);
  return Math.max((errors.length * (1 - autocorrelation)) / (1 + autocorrelation), 1);
}
