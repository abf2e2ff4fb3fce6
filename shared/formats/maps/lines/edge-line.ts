import { InputError } from '../../../base/errors.ts';
import { distanceBetween } from '../../../base/geometry/ellipsoid.ts';
import { measureLine } from '../../../base/geometry/polyline.ts';
import { formatCount } from '../../../base/wording.ts';
import { COARSE_STEP } from '../../../method/map/coarse-features.ts';
import type { Edge } from '../../../model/edge.ts';
import { type MapBudget, MOST_VERTICES_OF_EDGE } from '../../files/map-budget.ts';

/** `measureLine` adds a vertex to a long segment every so many metres. */
const DIVISION = 100;

/** The share of another edge's memory that a coarse one takes. */
export const COARSE_EDGE = 0.75;

interface LineCoordinates {
  longitudes: number[];
  latitudes: number[];
  heights?: number[];
  inGrid?: boolean;
  coarse?: boolean;
}

export function tooManyVertices(fileName: string, line: string): InputError {
  return new InputError(
    fileName,
    `${line} has more than ${formatCount(MOST_VERTICES_OF_EDGE)} vertices, counting one every ${DIVISION} m. Check its coordinates, or split it.`,
  );
}

/** The edge along a line. Its memory is taken from the map's budget. Undefined if it has no length. */
export function edgeAlong(id: string, line: LineCoordinates, fileName: string, budget: MapBudget): Edge | undefined {
  const { longitudes, latitudes, heights, inGrid, coarse } = line;
  let [length, vertices] = [0, 1];
  for (let i = 1; i < longitudes.length; i++) {
    const metres = distanceBetween(longitudes[i - 1], latitudes[i - 1], longitudes[i], latitudes[i]);
    length += metres;
    vertices += Math.ceil(metres / DIVISION);
  }
  if (length === 0) return undefined;
  if (!(vertices <= MOST_VERTICES_OF_EDGE)) throw tooManyVertices(fileName, `The edge "${id}"`);
  // A coarse edge has no gradient, so a vertex takes half the memory. Its features add points of their own.
  budget.spend(
    fileName,
    coarse ? { edges: COARSE_EDGE, points: (vertices + length / COARSE_STEP) / 2 } : { edges: 1, points: vertices },
  );
  const { longitude, latitude, position, height } = measureLine(longitudes, latitudes, heights, inGrid);
  return coarse
    ? { id, longitude, latitude, position, height, features: {}, links: [], coarse }
    : { id, longitude, latitude, position, height, features: {}, links: [] };
}

/** The id of one of the edges into which a line is split. */
export const pieceId = (id: string, index: number, count: number): string => (count > 1 ? `${id}#${index + 1}` : id);
