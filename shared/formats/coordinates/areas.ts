import { wrap180, wrap360 } from '../../base/geometry/angles.ts';
import { distanceBetween } from '../../base/geometry/ellipsoid.ts';
import type { Bounds } from '../../base/geometry/polyline.ts';

/** Longitude and latitude, or x and y. */
export type Pair = [number, number];

/** Degrees from west to east. An area that crosses 180° has its west above its east. */
export const widthOf = ([west, , east]: Bounds): number => (east >= west ? east - west : east - west + 360);

export const sizeOf = (area: Bounds): number => widthOf(area) * (area[3] - area[1]);

export const centreOf = (area: Bounds): Pair => [wrap180(area[0] + widthOf(area) / 2), (area[1] + area[3]) / 2];

export function isInside(area: Bounds, [longitude, latitude]: Pair): boolean {
  return latitude >= area[1] && latitude <= area[3] && wrap360(longitude - area[0]) <= widthOf(area);
}

export const holds = (outer: Bounds, [west, south, east, north]: Bounds): boolean =>
  isInside(outer, [west, south]) && isInside(outer, [east, north]);

/** 0 at the area's edge, and 1 at its centre. */
export function depthIn(area: Bounds, [longitude, latitude]: Pair): number {
  const centre = centreOf(area);
  const shares = [wrap180(longitude - centre[0]) / widthOf(area), (latitude - centre[1]) / (area[3] - area[1])];
  return 1 - 2 * Math.max(...shares.map(Math.abs));
}

/** Roughly. It is 0 inside, and infinite for a point that is no place. */
export function metresOutside(area: Bounds, [longitude, latitude]: Pair): number {
  if (!(Math.abs(latitude) <= 90 && Number.isFinite(longitude))) return Infinity;
  const degrees = Math.max(Math.abs(wrap180(longitude - centreOf(area)[0])) - widthOf(area) / 2, 0);
  return distanceBetween(0, latitude, degrees, Math.min(Math.max(latitude, area[1]), area[3]));
}

const MOST_POINTS = 2000;

/** Points at even steps among all that are added, however many those are. */
export class PointSample {
  points: Pair[] = [];
  private step = 1;
  private added = 0;

  add(x: number, y: number): void {
    if (this.added++ % this.step !== 0) return;
    if (this.points.push([x, y]) < MOST_POINTS) return;
    this.points = this.points.filter((_, i) => i % 2 === 0);
    this.step *= 2;
  }
}
