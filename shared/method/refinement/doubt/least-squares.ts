/** What a least-squares fit knows of its unknowns. */
export interface LinearEstimate {
  mean: number[];
  covariance: number[][];
}

export interface LinearFit extends LinearEstimate {
  /** The weighted sum of the squared residuals. */
  misfit: number;
  /** Of the information matrix. */
  logDeterminant: number;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The variance of the sum of the unknowns, each times its factor. */
export function varianceAlong({ covariance }: LinearEstimate, factors: number[]): number {
  let sum = 0;
  for (let i = 0; i < factors.length; i++) sum += factors[i] * dot(factors, covariance[i]);
  return Math.max(sum, 0);
}

/** The estimate after one more measurement, which says that an unknown is 0, give or take `sigma`. */
export function knowingZero({ mean, covariance }: LinearEstimate, unknown: number, sigma: number): LinearEstimate {
  const gain = covariance[unknown].map((value) => value / (covariance[unknown][unknown] + sigma * sigma));
  return {
    mean: mean.map((value, i) => value - gain[i] * mean[unknown]),
    covariance: covariance.map((row, i) => row.map((value, j) => value - gain[i] * covariance[unknown][j])),
  };
}

/** Weighted least squares for a few unknowns. Each has a prior about 0, so there is always a solution. */
export class NormalEquations {
  private readonly matrix: number[][];
  private readonly vector: number[];
  private squares = 0;

  constructor(priorSigmas: number[]) {
    this.matrix = priorSigmas.map((sigma, i) => priorSigmas.map((_, j) => (i === j ? 1 / (sigma * sigma) : 0)));
    this.vector = priorSigmas.map(() => 0);
  }

  /** A measurement of the sum of the unknowns, each times its factor. `weight` is one over its variance. */
  add(factors: ArrayLike<number>, value: number, weight: number): void {
    const { matrix, vector } = this;
    // The matrix is symmetric, so only its lower half is kept.
    for (let i = 0; i < vector.length; i++) {
      const [row, weighted] = [matrix[i], weight * factors[i]];
      if (weighted === 0) continue;
      vector[i] += weighted * value;
      for (let j = 0; j <= i; j++) row[j] += weighted * factors[j];
    }
    this.squares += weight * value * value;
  }

  /** The matrix is positive definite, so Gauss-Jordan elimination needs no pivoting. */
  solve(): LinearFit {
    const inverse = this.matrix.map((row, i) => row.map((value, j) => (j <= i ? value : this.matrix[j][i])));
    let logDeterminant = 0;
    inverse.forEach((pivotRow, k) => {
      const pivot = pivotRow[k];
      logDeterminant += Math.log(pivot);
      pivotRow[k] = 1;
      for (let j = 0; j < pivotRow.length; j++) pivotRow[j] /= pivot;
      for (const row of inverse) {
        if (row === pivotRow) continue;
        const factor = row[k];
        row[k] = 0;
        for (let j = 0; j < row.length; j++) row[j] -= factor * pivotRow[j];
      }
    });
    const mean = inverse.map((row) => dot(row, this.vector));
    return { mean, covariance: inverse, misfit: Math.max(0, this.squares - dot(mean, this.vector)), logDeterminant };
  }
}
