// A linear fit that outliers do not pull away, with errors from the scatter between parts of the data.
import { medianOf, spreadOf } from '../../base/robust.ts';
import { dot, type LinearEstimate, NormalEquations } from '../../method/refinement/doubt/least-squares.ts';

/** `value` is the sum of the unknowns, each times its factor, and noise. */
export interface Reading {
  value: number;
  factors: number[];
  day: string;
  /** Readings of one witness have the same noise. */
  witness?: number;
}

export interface RobustFit extends LinearEstimate {
  /** The share of each unknown's prior variance that is left. Near 1, the readings cannot tell it from the others. */
  unresolved: number[];
}

export interface FittedValue {
  value: number;
  /** Standard error. */
  uncertainty: number;
}

export const valueOf = ({ mean, covariance }: LinearEstimate, unknown: number): FittedValue => ({
  value: mean[unknown],
  uncertainty: Math.sqrt(covariance[unknown][unknown]),
});

/** Errors come from leaving out each of so many parts in turn (a jackknife). */
const PARTS = 10;

/** Neighbouring readings share their errors. Against the priors, so many of them count as one. */
const READINGS_AS_ONE = 20;

/** In the first rounds, residuals beyond the knee weigh less. In the last, outliers are dropped. Both are in σ. */
const ROUNDS = { soft: 6, hard: 4 };
const HUBER_KNEE = 1.35;
const OUTLIER_SIGMAS = 4.7;

/** The noise is found with wider priors. What a prior holds back would pass for noise, and so strengthen that prior. */
const WIDER_PRIORS = 10;

/** Exact readings would otherwise have an infinite weight. */
const LEAST_SIGMA = 1e-4;

/**
 * Give the readings in order of time. Each unknown has a prior about 0. The covariance comes from the scatter between
 * tenths of the readings, or between the `days` where that is larger. What only the priors decide is added.
 */
export function fitRobustly(readings: Reading[], priorSigmas: number[], days: string[] = []): RobustFit {
  const weights = robustWeights(
    readings,
    priorSigmas.map((sigma) => WIDER_PRIORS * sigma),
  );
  const whole = equationsOf(readings, weights, priorSigmas).solve();
  const scatterOf = (parts: number, partOf: (row: number) => number): number[][] =>
    jackknife(readings, weights, priorSigmas, parts, partOf);
  let scatter = scatterOf(PARTS, (row) => Math.floor((PARTS * row) / readings.length));
  if (days.length > 1) {
    const groups = Math.min(days.length, PARTS);
    const groupOfDay = new Map(days.map((day, i) => [day, i % groups]));
    // A few days may agree by chance, so their scatter is raised.
    const raise = (1 + 2 / (groups - 1)) ** 2;
    const betweenDays = scatterOf(groups, (row) => groupOfDay.get(readings[row].day) ?? -1);
    scatter = largerOf(
      scatter,
      betweenDays.map((row) => row.map((value) => raise * value)),
    );
  }
  const ofPriors = (i: number, j: number): number =>
    priorSigmas.reduce((sum, sigma, k) => sum + (whole.covariance[i][k] * whole.covariance[j][k]) / sigma ** 2, 0);
  return {
    mean: whole.mean,
    covariance: scatter.map((row, i) => row.map((value, j) => value + ofPriors(i, j))),
    unresolved: priorSigmas.map((sigma, i) => whole.covariance[i][i] / sigma ** 2),
  };
}

function equationsOf(readings: Reading[], weights: Float64Array, priorSigmas: number[]): NormalEquations {
  const equations = new NormalEquations(priorSigmas);
  readings.forEach(({ factors, value }, row) => weights[row] > 0 && equations.add(factors, value, weights[row]));
  return equations;
}

function robustWeights(readings: Reading[], priorSigmas: number[]): Float64Array {
  const rowsByWitness = new Map<number | undefined, number[]>();
  readings.forEach(({ witness }, row) => rowsByWitness.get(witness)?.push(row) ?? rowsByWitness.set(witness, [row]));
  const weights = new Float64Array(readings.length);
  const residuals = Float64Array.from(readings, ({ value }) => value);
  for (let round = 0; round < ROUNDS.soft + ROUNDS.hard; round++) {
    if (round > 0) {
      const { mean } = equationsOf(readings, weights, priorSigmas).solve();
      readings.forEach(({ factors, value }, row) => (residuals[row] = value - dot(factors, mean)));
    }
    for (const rows of rowsByWitness.values()) {
      const centre = medianOf(rows.length, (i) => residuals[rows[i]]);
      const spread = spreadOf(rows.length, (i) => residuals[rows[i]] - centre);
      const sigma = Math.max(spread, LEAST_SIGMA);
      for (const row of rows) {
        const sigmas = Math.abs(residuals[row] - centre) / sigma;
        const share = round < ROUNDS.soft ? Math.min(1, HUBER_KNEE / sigmas) : Number(sigmas <= OUTLIER_SIGMAS);
        weights[row] = share / (READINGS_AS_ONE * sigma * sigma);
      }
    }
  }
  return weights;
}

/** The covariance of the unknowns, from the fits that leave out one part each. */
function jackknife(
  readings: Reading[],
  weights: Float64Array,
  priorSigmas: number[],
  parts: number,
  partOf: (row: number) => number,
): number[][] {
  const partOfRow = Int32Array.from(readings, (_, row) => partOf(row));
  const fits = Array.from({ length: parts }, (_, part) => {
    const without = weights.map((weight, row) => (partOfRow[row] === part ? 0 : weight));
    return equationsOf(readings, without, priorSigmas).solve().mean;
  });
  const mean = priorSigmas.map((_, i) => fits.reduce((sum, fit) => sum + fit[i], 0) / parts);
  return mean.map((_, i) =>
    mean.map(
      (_, j) => (fits.reduce((sum, fit) => sum + (fit[i] - mean[i]) * (fit[j] - mean[j]), 0) * (parts - 1)) / parts,
    ),
  );
}

/** Each unknown gets the larger of its two variances. The correlations are those of `first`. */
function largerOf(first: number[][], second: number[][]): number[][] {
  const growth = first.map((row, i) => Math.sqrt(Math.max(1, second[i][i] / row[i])));
  return first.map((row, i) =>
    row.map((value, j) => (Number.isFinite(growth[i] * growth[j]) ? value * growth[i] * growth[j] : second[i][j])),
  );
}
