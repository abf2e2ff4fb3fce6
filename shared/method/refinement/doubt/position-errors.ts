// Equation 18 of docs/refined-model.md. The INS position's error lasts for minutes, so a run holds only a few
// independent values of it. But it is fixed to the Earth: what lies ahead before a curve lies to the side after it.
import { spreadOf } from '../../../base/robust.ts';
import { PHYSICAL, TUNED } from '../constants.ts';
import { dot, NormalEquations } from './least-squares.ts';

/** One measurement: its `metres` are the unknowns, each times its factor, plus the position's error in one direction. */
export interface PositionReading {
  seconds: number;
  metres: number;
  factors: number[];
  /** How much it has of the error east, of the error north, and of the error that follows the track. */
  direction: [number, number, number];
  /** m² of noise of its own. */
  variance: number;
}

/** The variances (m²) and the correlation time (s) of the INS position's errors. */
export interface PositionNoise {
  /** Per axis, of the error that is fixed to the Earth, and of the white noise. */
  slow: number;
  white: number;
  memory: number;
  /** Of the error that follows the track. */
  following: number;
}

/** The seconds between the readings of a run, at least. A short run gets closer ones, and a long run fewer. */
export function readingInterval(duration: number, usual: number): number {
  const { fewestReadings, mostReadings } = TUNED.readings;
  return Math.max(Math.min(usual, duration / (2 * fewestReadings)), duration / mostReadings);
}

/** The metres by which each reading differs from what some values of the unknowns predict. */
export const missesOf = (readings: PositionReading[], unknowns: number[]): number[] =>
  readings.map(({ factors, metres }) => Math.abs(metres - dot(factors, unknowns)));

/** Each round weights a reading by the inverse of its miss. That tends to the least absolute deviations. */
export function robustFit(readings: PositionReading[], priorSigmas: number[]): number[] {
  const { robustRounds, leastSigma } = TUNED.readings;
  let unknowns: number[] | undefined;
  for (let round = 0; round < robustRounds; round++) {
    const equations = new NormalEquations(priorSigmas);
    const misses = unknowns && missesOf(readings, unknowns);
    readings.forEach(({ factors, metres }, i) =>
      equations.add(factors, metres, 1 / Math.max(misses?.[i] ?? 1, leastSigma)),
    );
    unknowns = equations.solve().mean;
  }
  return unknowns ?? [];
}

/** The readings without their outliers, which may be `mostOutliers` of them. None if they are too few to judge. */
export function withoutOutliers(
  readings: PositionReading[],
  priorSigmas: number[],
  mostOutliers: number,
): PositionReading[] {
  const { fewestReadings, outlierSigmas, leastOutlier } = TUNED.readings;
  if (readings.length < fewestReadings) return [];
  const misses = missesOf(readings, robustFit(readings, priorSigmas));
  const sigma = spreadOf(misses.length, (i) => misses[i]);
  const keptAnyway = new Float64Array(misses).sort()[Math.floor((1 - mostOutliers) * (misses.length - 1))];
  const limit = Math.max(outlierSigmas * sigma, leastOutlier, keptAnyway);
  const kept = readings.filter((_, i) => misses[i] <= limit);
  return kept.length < fewestReadings ? [] : kept;
}

/**
 * Adds readings, in order of time, to some equations. A Kalman filter on the three errors takes out of each reading,
 * and out of its factors, what the earlier ones predict. Returns the sum of the logarithms of the innovations' variances.
 */
export function addReadings(equations: NormalEquations, readings: PositionReading[], noise: PositionNoise): number {
  const unknowns = readings[0]?.factors.length ?? 0;
  const { slow, following } = noise;
  // The covariance P of the errors east (e), north (n) and following (f). Each column has a state of its own.
  let [pee, pen, pef, pnn, pnf, pff] = [slow, 0, 0, slow, 0, following];
  const states = new Float64Array(3 * (unknowns + 1));
  const fresh = new Array<number>(unknowns + 1).fill(0);
  let logSum = 0;
  for (let row = 0; row < readings.length; row++) {
    const { seconds, metres, factors, direction, variance } = readings[row];
    const elapsed = row > 0 ? seconds - readings[row - 1].seconds : 0;
    const a = Math.exp(-elapsed / noise.memory);
    const b = Math.exp(-elapsed / PHYSICAL.followingMemory);
    pee = slow + a * a * (pee - slow);
    pnn = slow + a * a * (pnn - slow);
    pff = following + b * b * (pff - following);
    pen *= a * a;
    pef *= a * b;
    pnf *= a * b;

    // (e, n, f) is P Hᵀ, and s is the innovation's variance.
    const he = direction[0];
    const hn = direction[1];
    const hf = direction[2];
    const e = pee * he + pen * hn + pef * hf;
    const n = pen * he + pnn * hn + pnf * hf;
    const f = pef * he + pnf * hn + pff * hf;
    const s = e * he + n * hn + f * hf + noise.white + variance;
    for (let column = 0, at = 0; column <= unknowns; column++, at += 3) {
      const predicted = a * (he * states[at] + hn * states[at + 1]) + b * hf * states[at + 2];
      fresh[column] = (column < unknowns ? factors[column] : metres) - predicted;
      const weighted = fresh[column] / s;
      states[at] = a * states[at] + e * weighted;
      states[at + 1] = a * states[at + 1] + n * weighted;
      states[at + 2] = b * states[at + 2] + f * weighted;
    }
    pee -= (e * e) / s;
    pen -= (e * n) / s;
    pef -= (e * f) / s;
    pnn -= (n * n) / s;
    pnf -= (n * f) / s;
    pff -= (f * f) / s;
    equations.add(fresh, fresh[unknowns], 1 / s);
    logSum += Math.log(s);
  }
  return logSum;
}

/** The weighted squares that remain, and the rest of minus twice the restricted log-likelihood. */
function tryNoise(
  readings: PositionReading[],
  priorSigmas: number[],
  noise: PositionNoise,
): { misfit: number; logSum: number } {
  const equations = new NormalEquations(priorSigmas);
  const logSum = addReadings(equations, readings, noise);
  const { misfit, logDeterminant } = equations.solve();
  return { misfit, logSum: logSum + logDeterminant };
}

/** Makes a function that gives the posterior mean of some levels. `costs` are minus twice their log-likelihoods. */
function posteriorMean(costs: number[]): (levels: number[]) => number {
  const weights = costs.map((cost) => Math.exp((Math.min(...costs) - cost) / 2));
  return (levels) => dot(weights, levels) / weights.reduce((sum, weight) => sum + weight, 0);
}

/** The noise that is fixed to the Earth, from the readings to the side. Nothing that follows the track shows there. */
export function learnEarthNoise(sideways: PositionReading[], priorSigmas: number[]): PositionNoise {
  const { whiteShares, leastSigma } = TUNED.readings;
  const freedom = sideways.length - priorSigmas.length;
  const fitted = (memory: number, whiteShare: number): { noise: PositionNoise; cost: number } => {
    const { misfit, logSum } = tryNoise(sideways, priorSigmas, { slow: 1, white: whiteShare, memory, following: 0 });
    // The variance of Student's t allows for how little a short run tells of its noise.
    const slow = Math.max(misfit / (freedom - 2), leastSigma ** 2);
    return { noise: { slow, white: whiteShare * slow, memory, following: 0 }, cost: logSum + freedom * Math.log(slow) };
  };
  const levels = PHYSICAL.positionMemories.flatMap((memory) => whiteShares.map((share) => ({ memory, share })));
  const meanOf = posteriorMean(levels.map(({ memory, share }) => fitted(memory, share).cost));
  return fitted(meanOf(levels.map(({ memory }) => memory)), meanOf(levels.map(({ share }) => share))).noise;
}

/** Adds the error that follows the track. It is as large as the readings along the track need it to be. */
export function learnFollowingNoise(
  readings: PositionReading[],
  priorSigmas: number[],
  earth: PositionNoise,
): PositionNoise {
  const variances = TUNED.readings.followingSigmas.map((sigma) => sigma * sigma);
  const costs = variances.map((following) => {
    const { misfit, logSum } = tryNoise(readings, priorSigmas, { ...earth, following });
    return misfit + logSum;
  });
  return { ...earth, following: posteriorMean(costs)(variances) };
}
