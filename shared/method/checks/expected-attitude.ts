import { type Edge, FEATURE_NAMES, type FeatureName } from '../../model/edge.ts';
import type { Settings, VehicleSettings } from '../../model/settings.ts';
import { pointBefore, valueAfter } from '../map/profile.ts';
import { chordAngle, pitchFromGradient, rollFromCant } from './equations.ts';

/** The settings that turn a track's features into a coach's attitude. */
export interface AttitudeSettings {
  /** m */
  bogieDistance: number;
  positionOffset: number;
  railDistance: number;
  featureLookup: 'interpolate' | 'nearest';
}

export function attitudeSettingsOf(
  { railDistance, featureLookup }: Settings,
  { bogieDistance, positionOffset }: VehicleSettings,
): AttitudeSettings {
  return { bogieDistance, positionOffset, railDistance, featureLookup };
}

export const ATTITUDE_CHECKS = ['roll', 'pitch', 'yaw', 'curvature'] as const;

/** Points on edges. `edge` is an index into a list of them, or -1 for none. The flags are as in `Motion`. */
export interface PointsOnEdges {
  edge: Int32Array;
  edgePosition: Float64Array;
  alongEdge: Uint8Array;
  backwards: Uint8Array;
}

/** The map's features at each point, seen along its edge. */
export function featuresAt(
  edges: (Edge | undefined)[],
  { edge, edgePosition }: PointsOnEdges,
  { featureLookup }: AttitudeSettings,
): Record<FeatureName, Float64Array> {
  const { length } = edge;
  const column = (): Float64Array => new Float64Array(length);
  const columns = { cant: column(), gradient: column(), curvature: column(), azimuth: column() };
  const points = new Int32Array(length);
  const nearest = featureLookup === 'nearest';
  for (let from = 0, to = 0; from < length; from = to) {
    while (to < length && edge[to] === edge[from]) to++;
    // An edge's features mostly have the same positions, which are then searched once.
    let searched: Float64Array | undefined;
    for (const name of FEATURE_NAMES) {
      const values = columns[name];
      const profile = edges[edge[from]]?.features[name];
      if (!profile?.position.length) {
        values.fill(NaN, from, to);
        continue;
      }
      if (profile.position !== searched)
        for (let row = from; row < to; row++) points[row] = pointBefore(profile, edgePosition[row]);
      searched = profile.position;
      for (let row = from; row < to; row++)
        values[row] = valueAfter(profile, points[row], edgePosition[row], nearest, name === 'azimuth');
    }
  }
  return columns;
}

/** What the features at each point make the INS read, in the driving frame. */
export function expectedAttitude(
  { cant, gradient, curvature: alongTheEdge, azimuth }: Record<FeatureName, Float64Array>,
  { alongEdge, backwards }: PointsOnEdges,
  { railDistance, bogieDistance, positionOffset }: AttitudeSettings,
): Record<(typeof ATTITUDE_CHECKS)[number], Float64Array> {
  const { length } = alongEdge;
  const [roll, pitch, yaw, curvature] = ATTITUDE_CHECKS.map(() => new Float64Array(length));
  for (let row = 0; row < length; row++) {
    const edgeSign = alongEdge[row] ? 1 : -1;
    curvature[row] = edgeSign * alongTheEdge[row];
    // The sensor keeps its end of the coach, so the chord's angle takes the curvature along the coach's x-axis.
    const chord = chordAngle((backwards[row] ? -1 : 1) * curvature[row], bogieDistance - 2 * positionOffset);
    roll[row] = rollFromCant(edgeSign * cant[row], railDistance);
    pitch[row] = pitchFromGradient(edgeSign * gradient[row]);
    yaw[row] = azimuth[row] + (edgeSign < 0 ? 180 : 0) + chord;
  }
  return { roll, pitch, yaw, curvature };
}
