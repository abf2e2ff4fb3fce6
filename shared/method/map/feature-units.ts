// Compares a feature file with the lines of its edges, to find units that parse but are wrong.
import { median } from 'simple-statistics';
import { DEGREES_PER_RADIAN, wrap180 } from '../../base/geometry/angles.ts';
import { directionBetween, lengthOf, segmentAt } from '../../base/geometry/polyline.ts';
import type { Edge } from '../../model/edge.ts';
import type { FeaturePoints } from '../../model/map-content.ts';

/** So many rows are enough for a median, and fewer than so many are too few. */
const MOST_ROWS = 2000;
const FEWEST_ROWS = 5;

/** Metres to either side of a point over which the line gives its direction and slope. */
const REACH = 20;

/** A slope below this (‰) is lost in the rounding of heights. */
const GENTLEST_SLOPE = 2;

const DEGREES_PER_GON = 0.9;

/**
 * Azimuths look like gon if, read as gon, they miss the line's direction by less than `mostMiss` (°). Read as degrees,
 * they must miss it by `factor` times as much, plus `margin` (°). Near north both readings fit, and neither wins.
 */
const GON = { mostMiss: 2, factor: 3, margin: 0.5 };

/** A gradient in percent is a tenth of the slope in ‰. The tolerance of that share allows for rough heights. */
const PERCENT = { share: 0.1, tolerance: 0.03 };

/** Positions in km cover a thousandth of their edge. This share allows for a line that is drawn a little short. */
const KM_SHARE = 0.0012;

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
      const direction = Math.atan2(...directionBetween(edge, from, to)) * DEGREES_PER_RADIAN;
      misses.degrees.push(Math.abs(wrap180(azimuth[row] - direction)));
      misses.gon.push(Math.abs(wrap180(DEGREES_PER_GON * azimuth[row] - direction)));
    }
    const slope = (1000 * (heightAt(edge, to) - heightAt(edge, from))) / (to - from);
    if (gradient && Math.abs(slope) > GENTLEST_SLOPE) gradientShares.push(gradient[row] / slope);
  }
  const warnings: string[] = [];
  const [missAsGon, missAsDegrees] = [typical(misses.gon), typical(misses.degrees)];
  if (missAsGon < GON.mostMiss && missAsDegrees > GON.margin + GON.factor * missAsGon)
    warnings.push(warning('the azimuth looks like gon, not degrees', 'azimuth', 'gon'));
  if (Math.abs(typical(gradientShares) - PERCENT.share) < PERCENT.tolerance)
    warnings.push(warning('the gradient looks like percent, not ‰', 'gradient', '%'));
  return warnings;
}

function typical(values: number[]): number {
  const known = values.filter(Number.isFinite);
  return known.length >= FEWEST_ROWS ? median(known) : NaN;
}

function arePositionsInKm({ length, edge, position }: FeaturePoints, edges: (Edge | undefined)[]): boolean {
  const [lowest, highest] = [Infinity, -Infinity].map((start) => new Float64Array(edges.length).fill(start));
  for (let row = 0; row < length; row++) {
    if (position[row] < lowest[edge[row]]) lowest[edge[row]] = position[row];
    if (position[row] > highest[edge[row]]) highest[edge[row]] = position[row];
  }
  const shares = edges.flatMap((line, i) =>
    line && highest[i] > lowest[i] ? (highest[i] - lowest[i]) / lengthOf(line) : [],
  );
  return shares.length > 0 && median(shares) < KM_SHARE;
}

function heightAt(edge: Edge, at: number): number {
  const { height, position } = edge;
  if (!height) return NaN;
  const i = segmentAt(edge, at);
  return height[i] + ((height[i + 1] - height[i]) * (at - position[i])) / (position[i + 1] - position[i]);
}
