import { lastAtOrBefore } from '../../../base/search.ts';
import type { ShapeFeature } from '../../../model/edge.ts';
import type { PlacedRun } from '../../checks/samples.ts';
import { stationAt, type Trajectory } from '../../matching/trajectory.ts';
import { TUNED } from '../constants.ts';
import type { Fix } from '../estimation/solve.ts';
import { angleNoise, type AttitudeComparison } from '../fixes/comparison.ts';
import { isShapeFix } from '../fixes/shape-fixes.ts';

/** Where the line tells how far the features are misplaced, in m towards rising stations. */
interface MeasuredPlace {
  station: number;
  metres: number;
}

/**
 * For each fix, the metres along the x-axis by which misplaced features have moved it. The line tells that only in
 * curves. So a window takes the worst of the places within it and next to it.
 */
export function misplacementOfFixes({ match }: PlacedRun, comparison: AttitudeComparison, fixes: Fix[]): number[] {
  const { nodes } = comparison.model;
  // The yaw places a window far more firmly than the yaw rate does.
  const places = measuredPlaces(
    match.trajectory,
    Number.isNaN(angleNoise(comparison).yaw.sigma) ? 'curvature' : 'azimuth',
  );
  const stations = places.map(({ station }) => station);
  return fixes.map((fix) => {
    if (!isShapeFix(fix)) return 0;
    const ends = [fix.window.from, fix.window.to - 1].map((node) => match.station[nodes.sample[node]]);
    const worst = places
      .slice(lastAtOrBefore(stations, Math.min(...ends)), lastAtOrBefore(stations, Math.max(...ends)) + 2)
      .reduce((most, { metres }) => (Math.abs(metres) > Math.abs(most) ? metres : most), 0);
    return (
      nodes.facing[fix.node] *
      Math.sign(worst) *
      Math.sqrt(Math.max(0, worst ** 2 - TUNED.doubt.usualMisplacement ** 2))
    );
  });
}

function measuredPlaces({ legs }: Trajectory, name: ShapeFeature): MeasuredPlace[] {
  return legs.flatMap((leg) => {
    const { position = [], metres = [] } = leg.edge.features[name]?.misplacement ?? {};
    const places = position.map((at, i) => ({
      station: stationAt(leg, at),
      metres: leg.forward ? metres[i] : -metres[i],
    }));
    return leg.forward ? places : places.reverse();
  });
}
