import { latLngToCell } from 'h3-js';
import { compareText } from '../../base/text-order.ts';
import { repeated, type RowBatch } from '../../model/row-batch.ts';
import type { Verdicts } from '../checks/integrity.ts';
import type { Samples } from '../checks/samples.ts';
import { type CellShape, cellShapeOf, sideCrossed, unitVectors } from './cell-shape.ts';
import { Tallies } from './tally.ts';

interface Points extends Pick<Samples, 'latitude' | 'longitude'> {
  vectors: Float64Array;
}

/** Counts points by H3 cell. H3 is asked only when a point is in neither the previous one's cell nor a known neighbour. */
export class CellBins {
  private readonly resolutions: number[];
  private readonly rows = new Map<string, number>();
  private readonly shapes: CellShape[] = [];
  private readonly tallies = new Tallies();

  constructor(resolutions: number[]) {
    this.resolutions = [...new Set(resolutions)];
  }

  add({ latitude, longitude }: Pick<Samples, 'latitude' | 'longitude'>, verdicts: Verdicts): void {
    const points = { latitude, longitude, vectors: unitVectors(latitude, longitude) };
    for (const resolution of this.resolutions) this.count(points, verdicts, resolution);
  }

  batch(vehicle: string): RowBatch {
    const { shapes } = this;
    const order = [...shapes.keys()].sort((a, b) => compareText(shapes[a].cell, shapes[b].cell));
    const sorted = order.map((row) => shapes[row]);
    return {
      length: sorted.length,
      columns: {
        vehicle: repeated(vehicle, sorted.length),
        resolution: sorted.map(({ resolution }) => resolution),
        cell: sorted.map(({ cell }) => cell),
        latitude: sorted.map(({ latitude }) => latitude),
        longitude: sorted.map(({ longitude }) => longitude),
        wkt: { recurring: sorted.map(({ wkt }) => wkt) },
        ...this.tallies.columns(new Int32Array(order)),
      },
    };
  }

  private count(points: Points, { integrity, status }: Verdicts, resolution: number): void {
    let shape: CellShape | undefined;
    for (let i = 0, row = 0; i < integrity.length; i++) {
      const own = cellAt(shape, points, i, resolution);
      if (own !== shape) row = this.rowOf((shape = own));
      this.tallies.add(row, integrity[i], status[i]);
    }
  }

  private rowOf(shape: CellShape): number {
    let row = this.rows.get(shape.cell);
    if (row !== undefined) return row;
    this.rows.set(shape.cell, (row = this.tallies.addRow()));
    this.shapes.push(shape);
    return row;
  }
}

/** The cell of a point. `last` is that of the point before. */
export function cellAt(last: CellShape | undefined, points: Points, i: number, resolution: number): CellShape {
  const side = last ? sideCrossed(last, points.vectors, i) : 0;
  return last && side < 0 ? last : nextShape(last, side, points, i, resolution);
}

function nextShape(
  left: CellShape | undefined,
  side: number,
  points: Points,
  i: number,
  resolution: number,
): CellShape {
  const guess = left?.beyond[side];
  if (guess && sideCrossed(guess, points.vectors, i) < 0) return guess;
  const shape = cellShapeOf(latLngToCell(points.latitude[i], points.longitude[i], resolution));
  if (left) left.beyond[side] = shape;
  return shape;
}
