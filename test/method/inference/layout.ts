import { WGS84 } from '../../../shared/base/geometry/ellipsoid.ts';
import { measureLine } from '../../../shared/base/geometry/polyline.ts';

/** Longitude and latitude of a point so many metres east and north of 8° E, 47° N. */
export function locate([east, north]) {
  const { lon2, lat2 } = WGS84.Direct(47, 8, (Math.atan2(east, north) * 180) / Math.PI, Math.hypot(east, north));
  return [lon2, lat2];
}

/** An edge through points in metres: east, north and perhaps height. */
export function edgeThrough(id, points) {
  const located = points.map(locate);
  const line = measureLine(
    located.map((point) => point[0]),
    located.map((point) => point[1]),
    points[0].length > 2 ? points.map((point) => point[2]) : undefined,
  );
  return { id, ...line, features: {}, links: [] };
}

/** Edges from an object of ids and flat lists: east, north, east, north and so on. */
export const edgesOf = (layout) => Object.entries(layout).map(([id, flat]) => edgeThrough(id, pairsOf(flat)));

export const pairsOf = (flat) => flat.flatMap((east, i) => (i % 2 === 0 ? [[east, flat[i + 1]]] : []));

/** The values of `at` from `from` to `to`, both included. */
export const sampled = (from, to, step, at) =>
  Array.from({ length: Math.round((to - from) / step) + 1 }, (_, i) => at(from + i * step));
