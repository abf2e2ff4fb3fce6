import { WGS84 } from '../../shared/base/geometry/ellipsoid.ts';

/** Each file's text, by key. */
export const textsOf = (simulation) =>
  Object.fromEntries([...simulation.files()].map((file) => [file.key, [...file.chunks()].join('')]));

export function parseCsv(text) {
  const [head, ...rows] = text
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));
  return rows.map((row) => Object.fromEntries(head.map((name, i) => [name, isNaN(row[i]) ? row[i] : Number(row[i])])));
}

/** Length (m) and azimuth (°) from one point to another, by GeographicLib. */
export function geodesic(from, to) {
  const { s12, azi1 } = WGS84.Inverse(from.latitude, from.longitude, to.latitude, to.longitude);
  return { length: s12, azimuth: azi1 };
}

export const turn = (from, to) => ((((to - from) % 360) + 540) % 360) - 180;

export const worst = (values) => values.reduce((most, value) => Math.max(most, Math.abs(value)), -Infinity);

export function readMap(texts) {
  const { features } = JSON.parse(texts['maps/2025-01-13/network.geojson']);
  const vertices = ({ geometry }) =>
    geometry.coordinates.map(([longitude, latitude, height]) => ({ longitude, latitude, height }));
  const lines = features.filter(({ geometry }) => geometry.type === 'LineString');
  return {
    edges: new Map(lines.map((line) => [line.properties.id, vertices(line)])),
    relations: features.filter(({ geometry }) => geometry.type === 'Point').map(({ properties }) => properties),
    features: parseCsv(texts['maps/2025-01-13/features.csv']),
  };
}

/** The point `position` metres along a line of vertices, and the direction of its segment. */
export function along(vertices, position) {
  for (let i = 1; ; i++) {
    const { length, azimuth } = geodesic(vertices[i - 1], vertices[i]);
    if (position <= length || i === vertices.length - 1) {
      const { lat2, lon2 } = WGS84.Direct(vertices[i - 1].latitude, vertices[i - 1].longitude, azimuth, position);
      return {
        latitude: lat2,
        longitude: lon2,
        azimuth,
        slope: (vertices[i].height - vertices[i - 1].height) / length,
      };
    }
    position -= length;
  }
}
