import Flatbush from 'flatbush';
import type { AreaPolygon } from '../../model/area.ts';

/** A border of a country may have 100,000 sides, so a point is tested only against those at its latitude. */
const SIDES_PER_BAND = 4;
const MOST_BANDS = 1024;

/** Square degrees, by the shoelace formula. That is enough to compare areas that overlap. */
function sizeOf({ rings: [outline] }: AreaPolygon): number {
  const [x0, y0] = outline[0];
  let twice = 0;
  for (let i = 1; i < outline.length; i++)
    twice += (outline[i - 1][0] - x0) * (outline[i][1] - y0) - (outline[i][0] - x0) * (outline[i - 1][1] - y0);
  return Math.abs(twice) / 2;
}

class Polygon {
  bounds: [number, number, number, number] = [Infinity, Infinity, -Infinity, -Infinity];
  /** For each band of latitudes, the sides that reach into it, each as the x and y of its two ends. */
  private readonly bands: number[][];

  constructor({ rings }: AreaPolygon) {
    const corners = rings.flat();
    for (const [x, y] of corners) {
      const [west, south, east, north] = this.bounds;
      this.bounds = [Math.min(west, x), Math.min(south, y), Math.max(east, x), Math.max(north, y)];
    }
    this.bands = Array.from({ length: Math.min(MOST_BANDS, Math.ceil(corners.length / SIDES_PER_BAND)) }, () => []);
    for (const ring of rings) {
      for (let i = 1; i < ring.length; i++) {
        const [[x1, y1], [x2, y2]] = [ring[i - 1], ring[i]];
        for (let band = this.bandOf(Math.min(y1, y2)); band <= this.bandOf(Math.max(y1, y2)); band++)
          this.bands[band].push(x1, y1, x2, y2);
      }
    }
  }

  /** A ray from a point inside crosses an odd number of sides. */
  holds(x: number, y: number): boolean {
    const sides = this.bands[this.bandOf(y)];
    let isInside = false;
    for (let i = 0; i < sides.length; i += 4) {
      const x1 = sides[i];
      const y1 = sides[i + 1];
      const y2 = sides[i + 3];
      if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (sides[i + 2] - x1)) / (y2 - y1)) isInside = !isInside;
    }
    return isInside;
  }

  private bandOf(y: number): number {
    const share = (y - this.bounds[1]) / (this.bounds[3] - this.bounds[1]) || 0;
    return Math.min(this.bands.length - 1, Math.floor(share * this.bands.length));
  }
}

/** Finds the area that holds a place. Of several it takes the smallest, so that a station may lie in a town. */
export class AreaIndex {
  private readonly areas: AreaPolygon[];
  private readonly polygons: Polygon[];
  private readonly index: Flatbush | undefined;

  constructor(areas: AreaPolygon[]) {
    const sized = areas.map((area) => ({ area, size: sizeOf(area) })).sort((a, b) => a.size - b.size);
    this.areas = sized.map(({ area }) => area);
    this.polygons = this.areas.map((area) => new Polygon(area));
    this.index = areas.length > 0 ? new Flatbush(areas.length) : undefined;
    for (const { bounds } of this.polygons) this.index?.add(...bounds);
    this.index?.finish();
  }

  at(longitude: number, latitude: number): AreaPolygon | undefined {
    if (!this.index) return undefined;
    let smallest = Infinity;
    for (const i of this.index.search(longitude, latitude, longitude, latitude))
      if (i < smallest && this.polygons[i].holds(longitude, latitude)) smallest = i;
    return smallest === Infinity ? undefined : this.areas[smallest];
  }
}
