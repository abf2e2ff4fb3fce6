// The horizontal alignment, whatever file it comes from.
import { displacement, type Point, type Shape } from './shapes.ts';
import type { Source } from './source.ts';

/** No element of a railway is longer (m), and no curve tighter. Anything beyond is in other units, or broken. */
export const LONGEST_ELEMENT = 1e6;
export const SMALLEST_RADIUS = 5;

/** An element of the horizontal alignment. */
export interface PlanElement {
  source: Source;
  shape: Shape;
  /** Metres of stationing that it takes up. */
  stationLength: number;
  start: Point;
  /** As the file states it. */
  end: Point;
  /** Radians clockwise from grid north, at the start. */
  heading: number;
  /** From the computed end to the stated one. */
  miss: Point;
  /** Part of a polyline, which says nothing of the track's direction or curvature. */
  irregular: boolean;
}

export function distance(from: Point, to: Point): number {
  return Math.hypot(to[0] - from[0], to[1] - from[1]);
}

/** Radians clockwise from grid north. */
export function bearing(from: Point, to: Point): number {
  return Math.atan2(to[0] - from[0], to[1] - from[1]);
}

/** Lays a shape at its start. Without a heading, it is turned to point at its end. */
export function place(source: Source, shape: Shape, start: Point, end: Point, heading?: number): PlanElement {
  if (shape.length > LONGEST_ELEMENT)
    source.refuse(`<${source.name}> is over 1,000 km long. Check its points and the file's units.`);
  heading ??= bearing(start, end) - bearing([0, 0], displacement(shape, 0, 0, shape.length));
  const [east, north] = displacement(shape, heading, 0, shape.length);
  const miss: Point = [end[0] - start[0] - east, end[1] - start[1] - north];
  return { source, shape, stationLength: shape.length, start, end, heading, miss, irregular: false };
}

export function refuseRadius(source: Source, radius: number): never {
  return source.refuse(
    `<${source.name}> has a radius of ${radius} m, which no curve in a track has. Check it and the file's units.`,
  );
}
