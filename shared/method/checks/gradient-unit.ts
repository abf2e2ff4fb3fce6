import { linearRegression, sampleCorrelation } from 'simple-statistics';
import { wrap180 } from '../../base/geometry/angles.ts';
import { profileAt } from '../map/profile.ts';
import { edgePositionAt, legAt } from '../matching/trajectory.ts';
import { pitchFromGradient } from './equations.ts';
import type { PlacedRun } from './samples.ts';

/** So many samples are enough for a regression, and fewer than so many are too few. */
const MOST_SAMPLES = 500;
const FEWEST_SAMPLES = 30;

/** A gradient in percent that is read as ‰ is ten times too small. So the pitch is ten times the expected one. */
const PER_MILLE_PER_PERCENT = 10;

/** The fitted factor may miss that by a fifth, since a coach does not follow the map's gradient exactly. */
const FACTOR_TOLERANCE = 2;

/** Below this correlation the pitch does not follow the gradient, and the factor means nothing. */
const LEAST_CORRELATION = 0.8;

/**
 * Warns if the pitch follows the map's gradient closely, but ten times as steeply. This finds a gradient in percent
 * where the edges have no heights to compare it with. A mounting bias moves the fitted line, and not its slope.
 */
export function gradientUnitWarnings({ recording, match, motion }: Omit<PlacedRun, 'baliseFailed'>): string[] {
  const pairs: number[][] = [];
  for (let i = 0; i < recording.length; i += Math.ceil(recording.length / MOST_SAMPLES)) {
    const leg = legAt(match.trajectory, match.segment[i]);
    const alongCoach = motion.alongEdge[i] === motion.backwards[i] ? -1 : 1;
    const gradient = alongCoach * profileAt(leg.edge.features.gradient, edgePositionAt(leg, match.station[i]), false);
    const pitch = wrap180(recording.pitch[i]);
    if (Number.isFinite(gradient + pitch)) pairs.push([pitchFromGradient(gradient), pitch]);
  }
  if (pairs.length < FEWEST_SAMPLES) return [];
  const { m: factor } = linearRegression(pairs);
  const correlation = sampleCorrelation(
    pairs.map(([x]) => x),
    pairs.map(([, y]) => y),
  );
  const looksLikePercent =
    correlation > LEAST_CORRELATION && Math.abs(factor - PER_MILLE_PER_PERCENT) < FACTOR_TOLERANCE;
  if (!looksLikePercent) return [];
  return [
    `The coach climbs ten times as steeply as the map says, so its gradient looks like percent, not ‰. If so, set features.columns.gradient.unit to "%".`,
  ];
}
