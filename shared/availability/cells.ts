import { cellToBoundary, cellToLatLng, getResolution, latLngToCell } from 'h3-js';
import { LRUCache } from 'lru-cache';
import type { Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { RADIANS_PER_DEGREE } from '../geometry/angles.ts';
import { wktPoint } from '../geometry/wkt.ts';
import { compareText } from '../storage/object-store.ts';
import { repeated, type RowBatch } from '../tables/arrow.ts';
import { addToTally, newTally, type Tally, tallyColumns } from './tally.ts';

interface CellShape {
  cell: string;
  resolution: number;
  latitude: number;
  longitude: number;
  wkt: string;
  /** x, y, z of each side's inward normal on the unit sphere. */
  normals: number[];
}

/** A point nearer (rad, 6 cm) to a side than this is left to H3. */
const SIDE_MARGIN = 1e-8;

const shapes = new LRUCache<string, CellShape>({ max: 50_000, memoMethod: shapeOf });

/** Counts points by H3 cell. H3 is asked only when a point has left the previous one's cell. */
export class CellBins {
  private readonly resolutions: number[];
  private readonly bins = new Map<string, { shape: CellShape; tally: Tally }>();

  constructor(resolutions: number[]) {
    this.resolutions = [...new Set(resolutions)];
  }

  add(
    { length, latitude, longitude }: Pick<Samples, 'length' | 'latitude' | 'longitude'>,
    { integrity, status }: Verdicts,
  ): void {
    const vectors = new Float64Array(3 * length);
    for (let i = 0; i < length; i++) setUnitVector(vectors, 3 * i, latitude[i], longitude[i]);
    for (const resolution of this.resolutions) {
      let bin: { shape: CellShape; tally: Tally } | undefined;
      for (let i = 0; i < length; i++) {
        if (!bin || !isWellInside(bin.shape.normals, vectors, 3 * i)) {
          const cell = latLngToCell(latitude[i], longitude[i], resolution);
          bin = this.bins.get(cell);
          if (!bin) this.bins.set(cell, (bin = { shape: shapes.memo(cell), tally: newTally() }));
        }
        addToTally(bin.tally, integrity[i], status[i]);
      }
    }
  }

  batch(vehicle: string): RowBatch {
    const bins = [...this.bins.values()].sort((a, b) => compareText(a.shape.cell, b.shape.cell));
    const column = <Name extends keyof CellShape>(name: Name): CellShape[Name][] =>
      bins.map(({ shape }) => shape[name]);
    return {
      length: bins.length,
      columns: {
        vehicle: repeated(vehicle, bins.length),
        resolution: column('resolution'),
        cell: column('cell'),
        latitude: column('latitude'),
        longitude: column('longitude'),
        wkt: column('wkt'),
        ...tallyColumns(bins),
      },
    };
  }
}

function setUnitVector(target: Float64Array, offset: number, latitude: number, longitude: number): void {
  const cosine = Math.cos(latitude * RADIANS_PER_DEGREE);
  target[offset] = cosine * Math.cos(longitude * RADIANS_PER_DEGREE);
  target[offset + 1] = cosine * Math.sin(longitude * RADIANS_PER_DEGREE);
  target[offset + 2] = Math.sin(latitude * RADIANS_PER_DEGREE);
}

function isWellInside(normals: number[], vectors: Float64Array, at: number): boolean {
  for (let i = 0; i < normals.length; i += 3) {
    if (!(normals[i] * vectors[at] + normals[i + 1] * vectors[at + 1] + normals[i + 2] * vectors[at + 2] > SIDE_MARGIN))
      return false;
  }
  return true;
}

/** H3's sides are great-circle arcs, and run anticlockwise. */
function shapeOf(cell: string): CellShape {
  const ring = cellToBoundary(cell, true);
  const corners = new Float64Array(3 * ring.length);
  ring.forEach(([longitude, latitude], i) => setUnitVector(corners, 3 * i, latitude, longitude));
  const normals: number[] = [];
  for (let i = 0; i + 3 < corners.length; i += 3) {
    const [x, y, z] = [corners[i], corners[i + 1], corners[i + 2]];
    const [dx, dy, dz] = [corners[i + 3] - x, corners[i + 4] - y, corners[i + 5] - z];
    const size = Math.sqrt(dx * dx + dy * dy + dz * dz);
    normals.push((y * dz - z * dy) / size, (z * dx - x * dz) / size, (x * dy - y * dx) / size);
  }
  const [latitude, longitude] = cellToLatLng(cell);
  const wkt = `POLYGON ((${ring.map(([x, y]) => wktPoint(x, y)).join(', ')}))`;
  return { cell, resolution: getResolution(cell), latitude, longitude, wkt, normals };
}
