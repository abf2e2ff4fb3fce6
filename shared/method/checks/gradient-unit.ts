import { linearRegression, sampleCorrelation } from 'simple-statistics';
import { wrap180 } from '../../base/geometry/angles.ts';
import { profileAt } from '../map/profile.ts';
import { edgePositionAt, legAt } from '../matching/trajectory.ts';
import { pitchFromGradient } from './equations.ts';
import type { PlacedRun } from './samples.ts';

const MOST_SAMPLES = 500;
const FEWEST_SAMPLES = 30;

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
  const { m: slope } = linearRegression(pairs);
  const correlation = sampleCorrelation(
    pairs.map(([x]) => x),
    pairs.map(([, y]) => y),
  );
  if (!(correlation > 0.8 && Math.abs(slope - 10) < 2)) return [];
  return [
    `The coach climbs ten times as steeply as the map says, so its gradient looks like percent, not ‰. If so, set features.columns.gradient.unit to "%".`,
  ];
}
