import type { Edge } from '../../model/edge.ts';
import { profileAt } from '../map/profile.ts';
import { chordAngle, pitchFromGradient, rollFromCant } from './equations.ts';

export interface Model {
  /** m */
  bogieDistance: number;
  positionOffset: number;
  railDistance: number;
  featureLookup: 'interpolate' | 'nearest';
}

export const ATTITUDE_CHECKS = ['roll', 'pitch', 'yaw', 'curvature'] as const;

/**
 * What the map at one point makes the INS read, in the driving frame. `edgeSign` is -1 against the edge, and
 * `coachSign` is -1 for a coach that runs backwards.
 */
export function expectedAttitude(
  { features }: Edge,
  at: number,
  edgeSign: number,
  coachSign: number,
  { featureLookup, railDistance, bogieDistance, positionOffset }: Model,
): Record<(typeof ATTITUDE_CHECKS)[number], number> {
  const nearest = featureLookup === 'nearest';
  const curvature = edgeSign * profileAt(features.curvature, at, nearest);
  // The sensor keeps its end of the coach, so the chord's angle takes the curvature along the coach's x-axis.
  const chord = chordAngle(coachSign * curvature, bogieDistance - 2 * positionOffset);
  return {
    roll: rollFromCant(edgeSign * profileAt(features.cant, at, nearest), railDistance),
    pitch: pitchFromGradient(edgeSign * profileAt(features.gradient, at, nearest)),
    yaw: profileAt(features.azimuth, at, nearest, true) + (edgeSign < 0 ? 180 : 0) + chord,
    curvature,
  };
}
