// Equations 9 to 11 of docs/refined-model.md.
import { TUNED } from '../constants.ts';
import { type Chain, chainBetween } from '../odometry/chain.ts';
import { logLikelihood, type Measurements } from './filter.ts';
import { inflateOutliers } from './outliers.ts';
import type { ErrorModel, Fix } from './solve.ts';

interface NoiseLevels {
  /** q: the m² by which the odometer's variance grows per metre. */
  drift: number;
  /** α and μ² (m²): a fix's variance is α times what its own fit says, plus μ² for the map's error there. */
  inflation: number;
  mapVariance: number;
}

/** With fixed levels of noise. That is enough to find the right place, but not for a bound. */
export function assumedErrors(chain: Chain, fixes: Fix[]): ErrorModel {
  const { drift, inflation, mapSigma } = TUNED.search;
  return errorModelOf(chain, fixes, { drift, inflation, mapVariance: mapSigma * mapSigma });
}

/** Learns the levels of noise from how well the fixes agree with each other along the odometer. */
export function learnErrors(chain: Chain, fixes: Fix[]): ErrorModel {
  const { drifts, inflations, mapSigmas, priorRatio } = TUNED.noise;
  const fixChain = chainBetween(chain, fixes);
  const driftColumns = drifts.map((drift) => new Float64Array(fixes.length).fill(drift));
  const trials = inflations.flatMap((inflation, inflationLevel) =>
    mapSigmas.flatMap((mapSigma, mapLevel) => {
      const mapVariance = mapSigma * mapSigma;
      const measured = measurementsOf(fixes, { inflation, mapVariance });
      return drifts.map((drift, driftLevel) => {
        const logPrior = (inflationLevel + mapLevel + driftLevel) * Math.log(priorRatio);
        const logPosterior = logLikelihood(fixChain, driftColumns[driftLevel], measured) + logPrior;
        return { drift, inflation, mapVariance, logPosterior };
      });
    }),
  );
  // The posterior mean is taken, and not the mode, since a few fixes cannot rule the high levels out.
  const highest = Math.max(...trials.map(({ logPosterior }) => logPosterior));
  const weights = trials.map(({ logPosterior }) => Math.exp(logPosterior - highest));
  const totalWeight = weights.reduce((sum, weight) => sum + weight, 0);
  const mean = (name: keyof NoiseLevels): number =>
    trials.reduce((sum, trial, i) => sum + trial[name] * weights[i], 0) / totalWeight;
  const levels = { drift: mean('drift'), inflation: mean('inflation'), mapVariance: mean('mapVariance') };
  return errorModelOf(chain, fixes, levels);
}

function measurementsOf(fixes: Fix[], { inflation, mapVariance }: Omit<NoiseLevels, 'drift'>): Measurements {
  return {
    value: new Float64Array(fixes.map(({ correction }) => correction)),
    variance: new Float64Array(fixes.map(({ variance }) => inflation * variance + mapVariance)),
  };
}

function errorModelOf(chain: Chain, fixes: Fix[], levels: NoiseLevels): ErrorModel {
  const perFix = inflateOutliers(chainBetween(chain, fixes), levels.drift, measurementsOf(fixes, levels));
  const drift = new Float64Array(chain.length).fill(levels.drift);
  for (let j = 1; j < fixes.length; j++) drift.fill(perFix.drift[j], fixes[j - 1].node + 1, fixes[j].node + 1);
  return { drift, fixes: fixes.map(({ node, correction }, j) => ({ node, correction, variance: perFix.variance[j] })) };
}
