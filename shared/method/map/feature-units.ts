// Compares a feature file with the lines of its edges, to find units that parse but are wrong.
import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { directionBetween, lengthOf, segmentAt } from '../../base/geometry/polyline.ts';
import type { Edge } from '../../model/edge.ts';
import type { FeaturePoints } from '../../model/map-content.ts';

const MOST_ROWS = 2000;
const FEWEST_ROWS = 5;

/** Metres to either side of a point over which the line gives its direction and slope. */
const REACH = 20;

/** A slope below this (‰) is lost in the rounding of heights. */
const GENTLEST_SLOPE = 2;

/** `positions` are the rows' places on their edges, NaN for those that are on none. */
export function featureUnitWarnings(
  fileName: string,
  points: FeaturePoints,
  edges: (Edge | undefined)[],
  positions: Float64Array,
): string[] {
  const warning = (finding: string, column: string, unit: string): string =>
    `${fileName}: ${finding}. If so, set features.columns.${column}.unit to "${unit}".`;
  if (arePositionsInKm(points, edges)) return [warning('the position looks like km, not metres', 'position', 'km')];

  const { azimuth, gradient } = points.values;
  const misses = { degrees: [] as number[], gon: [] as number[] };
  const gradientShares: number[] = [];
  for (let row = 0; row < points.length; row += Math.ceil(points.length / MOST_ROWS)) {
    const edge = edges[points.edge[row]];
    if (!edge) continue;
    const [from, to] = [Math.max(positions[row] - REACH, 0), Math.min(positions[row] + REACH, lengthOf(edge))];
    if (!(to > from)) continue;
    if (azimuth) {
      const course = Math.atan2(...directionBetween(edge, from, to)) * DEGREES_PER_RADIAN;
      misses.degrees.push(Math.abs(wrap180(azimuth[row] - course)));
      misses.gon.push(Math.abs(wrap180(0.9 * azimuth[row] - course)));
    }
    const slope = (1000 * (heightAt(edge, to) - heightAt(edge, from))) / (to - from);
    if (gradient && Math.abs(slope) > GENTLEST_SLOPE) gradientShares.push(gradient[row] / slope);
  }
  const warnings: string[] = [];
  if (typical(misses.gon) < 2 && typical(misses.degrees) > 0.5 + 3 * typical(misses.gon))
    warnings.push(warning('the azimuth looks like gon, not degrees', 'azimuth', 'gon'));
  if (Math.abs(typical(gradientShares) - 0.1) < 0.03)
    warnings.push(warning('the gradient looks like percent, not ‰', 'gradient', '%'));
  return warnings;
}

function typical(values: number[]): number {
  const known = values.filter(Number.isFinite);
  return known.length >= FEWEST_ROWS ? median(known) : NaN;
}

/** Then the points of an edge span about a thousandth of it. */
function arePositionsInKm({ length, edge, position }: FeaturePoints, edges: (Edge | undefined)[]): boolean {
  const [lowest, highest] = [Infinity, -Infinity].map((start) => new Float64Array(edges.length).fill(start));
  for (let row = 0; row < length; row++) {
    if (position[row] < lowest[edge[row]]) lowest[edge[row]] = position[row];
    if (position[row] > highest[edge[row]]) highest[edge[row]] = position[row];
  }
  const shares = edges.flatMap((line, i) =>
    line && highest[i] > lowest[i] ? (highest[i] - lowest[i]) / lengthOf(line) : [],
  );
  return shares.length > 0 && median(shares) < 0.0012;
}

function heightAt(edge: Edge, at: number): number {
  const { height, position } = edge;
  if (!height) return NaN;
  const i = segmentAt(edge, at);
  return height[i] + ((height[i + 1] - height[i]) * (at - position[i])) / (position[i + 1] - position[i]);
}
