import type { Fix } from './fixes.ts';
import { type Links, linksBetween } from './links.ts';
import { filter, type Measurements, smooth } from './smoother.ts';

/** The fixes with the variances that their agreement supports, and the odometer's drift (m² per m) up to each node. */
export interface ErrorModel {
  fixes: Fix[];
  drift: Float64Array;
}

interface Noise {
  /** m² per metre run. */
  drift: number;
  /** A fix's variance is `inflation` times what its own fit says, plus `misplacement`: the map's error there, m². */
  inflation: number;
  misplacement: number;
}

/** The levels that are tried. The lowest are floors: no run can show that its sensors and its map are better. */
const DRIFTS = [1e-4, 3e-4, 1e-3, 3e-3, 1e-2, 3e-2];
const INFLATIONS = [1, 2.5, 6];
const MISPLACEMENTS = [0.1, 0.25, 0.6, 1.5].map((sigma) => sigma * sigma);

/** Before any evidence, each level is this much less likely than the one below. */
const PRIOR_RATIO = 0.4;

/** Differences that are conflicts, and by how little two explanations may differ, all in squares of σ. */
const FIX_CONFLICT = 2.5 ** 2;
const LINK_CONFLICT = 3 ** 2;
const NEARLY_AS_WELL = 4;
const NEIGHBOURS = 3;
const CONFLICT_ROUNDS = 6;

/** Enough for a first search, which only has to find the right place. */
export function roughErrors(links: Links, fixes: Fix[]): ErrorModel {
  return withNoise(links, fixes, { drift: DRIFTS[2], inflation: INFLATIONS[1], misplacement: MISPLACEMENTS[1] });
}

/** Learns the errors from how well the fixes agree with each other along the odometer. The INS position has no part. */
export function learnErrors(links: Links, fixes: Fix[]): ErrorModel {
  const chain = linksBetween(links, fixes);
  const drifts = DRIFTS.map((drift) => new Float64Array(fixes.length).fill(drift));
  const trials = INFLATIONS.flatMap((inflation, i) =>
    MISPLACEMENTS.flatMap((misplacement, m) => {
      const measured = measurementsOf(fixes, { inflation, misplacement });
      return DRIFTS.map((drift, d) => ({
        noise: { drift, inflation, misplacement },
        score: filter(chain, drifts[d], measured) + (i + m + d) * Math.log(PRIOR_RATIO),
      }));
    }),
  );
  // The mean over all levels, not the likeliest one: with few fixes the high levels keep their say.
  const best = Math.max(...trials.map(({ score }) => score));
  const sum = (valueOf: (noise: Noise) => number): number =>
    trials.reduce((total, { noise, score }) => total + valueOf(noise) * Math.exp(score - best), 0);
  const mean = (name: keyof Noise): number => sum((noise) => noise[name]) / sum(() => 1);
  const noise = { drift: mean('drift'), inflation: mean('inflation'), misplacement: mean('misplacement') };
  return withNoise(links, fixes, noise);
}

function measurementsOf(fixes: Fix[], { inflation, misplacement }: Omit<Noise, 'drift'>): Measurements {
  return {
    value: new Float64Array(fixes.map(({ correction }) => correction)),
    variance: new Float64Array(fixes.map(({ variance }) => inflation * variance + misplacement)),
  };
}

/**
 * Compares each fix with what all the others say, and the fixes before each link with those after it. A fix in
 * conflict is trusted less. A link in conflict hides a slide that the INS shared, and is loosened by its size.
 */
function withNoise(links: Links, fixes: Fix[], noise: Noise): ErrorModel {
  const chain = linksBetween(links, fixes);
  const measured = measurementsOf(fixes, noise);
  const drifts = new Float64Array(fixes.length).fill(noise.drift);
  for (let round = 0, isSettled = false; round < CONFLICT_ROUNDS && !isSettled; round++) {
    const { correction, variance, jump, jumpVariance } = smooth(chain, drifts, measured);
    // Both are squares of σ.
    const ofFix = measured.value.map(
      (value, j) => (value - correction[j]) ** 2 / (measured.variance[j] - variance[j]) || 0,
    );
    const ofLink = jump.map((metres, j) => (metres * metres) / jumpVariance[j]);
    isSettled = true;
    for (let j = 0; j < fixes.length; j++) {
      if (ofFix[j] <= FIX_CONFLICT && ofLink[j] <= LINK_CONFLICT) continue;
      // One fault drags its neighbours into conflict too. Those that would explain it nearly as well share the blame.
      const near = (conflicts: Float64Array): Float64Array =>
        conflicts.subarray(Math.max(0, j - NEIGHBOURS), j + NEIGHBOURS + 1);
      const toBlame = Math.max(...near(ofFix), ...near(ofLink)) - NEARLY_AS_WELL;
      if (ofFix[j] > Math.max(FIX_CONFLICT, toBlame)) measured.variance[j] *= (2 * ofFix[j]) / FIX_CONFLICT;
      if (ofLink[j] > Math.max(LINK_CONFLICT, toBlame)) drifts[j] += (jump[j] * jump[j]) / Math.max(chain.travel[j], 1);
      isSettled = false;
    }
  }
  const drift = new Float64Array(links.length).fill(noise.drift);
  for (let j = 1; j < fixes.length; j++) drift.fill(drifts[j], fixes[j - 1].node + 1, fixes[j].node + 1);
  return { fixes: fixes.map((fix, j) => ({ ...fix, variance: measured.variance[j] })), drift };
}
