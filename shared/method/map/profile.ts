import { wrap180 } from '../../base/geometry/angles.ts';
import { lastAtOrBeforeNear } from '../../base/search.ts';
import type { Profile } from '../../model/edge.ts';

/** Further than this (m) from any feature point of the edge, a feature is unknown. */
export const FEATURE_RANGE = 20;

/** The last point found. The next lookup is mostly another feature at the same place, or the next sample. */
let guess = 0;

/** A feature's value at a position on its edge, or NaN. An angle (°) is interpolated the short way round. */
export function profileAt(profile: Profile | undefined, at: number, nearest: boolean, isAngle = false): number {
  if (profile === undefined || profile.position.length === 0) return NaN;
  return valueAfter(profile, pointBefore(profile, at), at, nearest, isAngle);
}

/** The last of a profile's points that is not beyond a position, or else its first. It must have one. */
export function pointBefore({ position }: Profile, at: number): number {
  guess = lastAtOrBeforeNear(position, at, guess, position.length - 1);
  return guess;
}

/** As `profileAt`, for a caller that already has the `pointBefore` as `i`. */
export function valueAfter(profile: Profile, i: number, at: number, nearest: boolean, isAngle: boolean): number {
  const { position, value } = profile;
  const behind = at - position[i];
  if (behind <= 0 || i === position.length - 1) return Math.abs(behind) <= FEATURE_RANGE ? value[i] : NaN;
  const ahead = position[i + 1] - at;
  if (behind > FEATURE_RANGE && ahead > FEATURE_RANGE) return NaN;
  if (nearest && !profile.exact) return value[behind <= ahead ? i : i + 1];
  const change = value[i + 1] - value[i];
  return value[i] + ((isAngle ? wrap180(change) : change) * behind) / (behind + ahead);
}
