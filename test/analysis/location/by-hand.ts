// A ground truth that is made up point by point, on a small railway that runs north from 47° N, 8° E.
import geographiclib from 'geographiclib-geodesic';
import { POINT_COLUMNS } from '../../../shared/truth/location/points.ts';
import { RunTruth } from '../../../shared/truth/location/truth.ts';
import { measureLine, pointAt } from '../../../shared/base/geometry/polyline.ts';
import { STATUSES } from '../../../shared/model/checks.ts';

export const START_US = 1000 * Date.UTC(2025, 0, 1);
export const timeOf = (second) => START_US + Math.round(1e6 * second);

const geodesic = geographiclib.Geodesic.WGS84;

/** Latitude and longitude of a place so many metres north and east of the origin. */
export function place(north, east = 0) {
  const foot = geodesic.Direct(47, 8, 0, north);
  const { lat2, lon2 } = geodesic.Direct(foot.lat2, foot.lon2, 90, east);
  return [lat2, lon2];
}

/** A straight edge from one metre north to another. `east` and `endEast` put its two ends aside. */
export function edge(id, from, to, links = [], east = 0, endEast = east) {
  const [a, b] = [place(from, east), place(to, endEast)];
  return [id, { ...measureLine([a[1], b[1]], [a[0], b[0]]), id, features: {}, links }];
}

/** Each row is `{ second, edgeId, edgePosition }`, and whatever differs from a verified point that drives along its edge. */
export function runOf(rows, edges, { balises = new Map(), maxGap = 2.5, id = '=r' } = {}) {
  const usual = { alongEdge: true, bound: NaN, status: 'verified' };
  const points = rows.map((row) => {
    const [trackLongitude, trackLatitude] = pointAt(edges.get(row.edgeId), row.edgePosition);
    const point = { ...usual, epochUs: timeOf(row.second), trackLongitude, trackLatitude, ...row };
    return { ...point, status: STATUSES.indexOf(row.status ?? (row.integrity ? 'violated' : 'verified')) };
  });
  const columnOf = (name) => Float64Array.from(points, (point) => (point[name] === null ? NaN : (point[name] ?? 0)));
  const columns = [...Object.keys(POINT_COLUMNS), 'status', 'gross'].map((name) => [name, columnOf(name)]);
  const edgeId = points.map((point) => point.edgeId);
  return new RunTruth(id, { ...Object.fromEntries(columns), edgeId }, { edges, balises }, maxGap);
}

/** The runs as a source for `locate` and `evaluate`. */
export const truthOf = (...runs) => ({
  runsNear: () => runs,
  recordedDuring: async () => runs.map((run) => ({ id: run.id, day: '2025-01-01', span: [run.firstUs, run.lastUs] })),
  describeMiss: async () => '',
  offsetsOf: async () => [],
});
