import { distanceBetween } from '../../../shared/base/geometry/ellipsoid.ts';

/** GeoJSON in a system, with an edge for each list of points. */
export const trackIn = (system, ...lines) =>
  JSON.stringify({
    crs: { properties: { name: typeof system === 'number' ? `EPSG:${system}` : system } },
    features: lines.map((coordinates) => ({
      properties: { id: String(coordinates[0]) },
      geometry: { type: 'LineString', coordinates },
    })),
  });

/** A short line that starts at a point, in a grid or in degrees. */
export const from = ([x, y]) => [
  [x, y],
  [x, y + (Math.abs(y) <= 100 ? 0.001 : 100)],
];

/** Metres from the start of an edge to a longitude and latitude. */
export const missOf = (edge, [longitude, latitude]) =>
  distanceBetween(edge.longitude[0], edge.latitude[0], longitude, latitude);
