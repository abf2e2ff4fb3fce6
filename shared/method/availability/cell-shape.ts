import { cellToBoundary, cellToLatLng, getResolution } from 'h3-js';
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { splitAtAntimeridian } from '../../base/geometry/antimeridian.ts';
import { wktPolygons } from '../../base/geometry/wkt.ts';

export interface CellShape {
  cell: string;
  resolution: number;
  latitude: number;
  longitude: number;
  wkt: string;
  /** x, y, z of each side's inward normal on the unit sphere. */
  normals: number[];
  /** Per side, the cell in which a train that crossed it was last found. */
  beyond: (CellShape | undefined)[];
}

/** A point nearer (rad, 6 cm) to a side than this is left to H3. */
const SIDE_MARGIN = 1e-8;

/** The cache is emptied as a whole at this size. Shapes refer to their neighbours, so dropping one would free nothing. */
const MOST_SHAPES = 100_000;
const shapes = new Map<string, CellShape>();

export function cellShapeOf(cell: string): CellShape {
  let shape = shapes.get(cell);
  if (shape) return shape;
  if (shapes.size === MOST_SHAPES) shapes.clear();
  shapes.set(cell, (shape = drawShape(cell)));
  return shape;
}

/** x, y, z of each point on the unit sphere. */
export function unitVectors(
  latitude: Float64Array,
  longitude: Float64Array,
  vectors = new Float64Array(3 * latitude.length),
): Float64Array {
  for (let i = 0; i < latitude.length; i++) {
    const cosine = Math.cos(latitude[i] * RADIANS_PER_DEGREE);
    vectors[3 * i] = cosine * Math.cos(longitude[i] * RADIANS_PER_DEGREE);
    vectors[3 * i + 1] = cosine * Math.sin(longitude[i] * RADIANS_PER_DEGREE);
    vectors[3 * i + 2] = Math.sin(latitude[i] * RADIANS_PER_DEGREE);
  }
  return vectors;
}

/** The first side that a point is not well inside of, or -1. */
export function sideCrossed({ normals }: CellShape, vectors: Float64Array, point: number): number {
  const x = vectors[3 * point];
  const y = vectors[3 * point + 1];
  const z = vectors[3 * point + 2];
  for (let i = 0, side = 0; i < normals.length; i += 3, side++) {
    if (!(normals[i] * x + normals[i + 1] * y + normals[i + 2] * z > SIDE_MARGIN)) return side;
  }
  return -1;
}

/** H3 gives a cell at most ten corners, and a ring repeats the first. Making these for each cell would be slow. */
const [ringLatitude, ringLongitude, corners] = [1, 1, 3].map((size) => new Float64Array(11 * size));

/** H3's sides are great-circle arcs, and run anticlockwise. */
function drawShape(cell: string): CellShape {
  const ring = cellToBoundary(cell, true);
  ring.forEach(([x, y], i) => ([ringLongitude[i], ringLatitude[i]] = [x, y]));
  unitVectors(ringLatitude, ringLongitude, corners);
  const normals: number[] = [];
  for (let i = 0; i + 3 < 3 * ring.length; i += 3) {
    const [x, y, z] = [corners[i], corners[i + 1], corners[i + 2]];
    const [dx, dy, dz] = [corners[i + 3] - x, corners[i + 4] - y, corners[i + 5] - z];
    const size = Math.sqrt(dx * dx + dy * dy + dz * dz);
    normals.push((y * dz - z * dy) / size, (z * dx - x * dz) / size, (x * dy - y * dx) / size);
  }
  const [latitude, longitude] = cellToLatLng(cell);
  const wkt = wktPolygons(splitAtAntimeridian(ring));
  const beyond = ring.map(() => undefined);
  return { cell, resolution: getResolution(cell), latitude, longitude, wkt, normals, beyond };
}
