import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import type { Edge } from '../../model/edge.ts';
import type { MapOffset } from '../../model/map-settings.ts';

/** Adds an offset to the edges' coordinates, in place. Positions along an edge stay, and so do features and balises. */
export function moveEdges(edges: Edge[], { east, north }: MapOffset): void {
  const scale = new LocalScale();
  for (const { longitude, latitude } of edges) {
    for (let i = 0; i < latitude.length; i++) {
      scale.at(latitude[i]);
      longitude[i] += east / scale.east;
      latitude[i] += north / scale.north;
    }
  }
}
