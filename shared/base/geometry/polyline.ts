import { lastAtOrBefore } from '../search.ts';
import { distanceBetween, LocalScale, WGS84 } from './ellipsoid.ts';

/** Vertices in degrees, with metres from the start. A segment is straight in degrees. */
export interface Polyline {
  longitude: Float64Array;
  latitude: Float64Array;
  position: Float64Array;
}

/** West, south, east, north, in degrees. */
export type Bounds = [number, number, number, number];

/** Up to this length (m), a segment that is straight in degrees stays within 1 mm of the geodesic. */
const LONGEST_SEGMENT = 100;

/**
 * Measures a line, drops repeated vertices and divides long segments. Those run straight in degrees, as GeoJSON
 * defines them, unless the line was drawn `inGrid`. `height` is carried along; it is NaN where unknown.
 */
export function measureLine(
  longitudes: ArrayLike<number>,
  latitudes: ArrayLike<number>,
  heights?: ArrayLike<number>,
  inGrid = false,
): Polyline & { height: Float64Array | undefined } {
  const longitude = [longitudes[0]];
  const latitude = [latitudes[0]];
  const position = [0];
  const height = heights && [heights[0]];
  for (let i = 1; i < longitudes.length; i++) {
    const length = distanceBetween(longitudes[i - 1], latitudes[i - 1], longitudes[i], latitudes[i]);
    if (length === 0) continue;
    const start = position[position.length - 1];
    const pieces = Math.ceil(length / LONGEST_SEGMENT);
    const geodesic =
      inGrid && pieces > 1
        ? WGS84.InverseLine(latitudes[i - 1], longitudes[i - 1], latitudes[i], longitudes[i])
        : undefined;
    for (let piece = 1; piece <= pieces; piece++) {
      const share = piece / pieces;
      const onGeodesic = piece < pieces ? geodesic?.Position(length * share) : undefined;
      longitude.push(onGeodesic?.lon2 ?? towards(longitudes, i, share));
      latitude.push(onGeodesic?.lat2 ?? towards(latitudes, i, share));
      position.push(start + length * share);
      if (heights) height?.push(towards(heights, i, share));
    }
  }
  // One buffer is much cheaper to make, and to collect, than four.
  const count = position.length;
  const all = new Float64Array((height ? 4 : 3) * count);
  const column = (values: number[], place: number): Float64Array => {
    all.set(values, place * count);
    return all.subarray(place * count, (place + 1) * count);
  };
  return {
    longitude: column(longitude, 0),
    latitude: column(latitude, 1),
    position: column(position, 2),
    height: height && column(height, 3),
  };
}

/** The value at a share of the way from the vertex before `i` to it. */
function towards(values: ArrayLike<number>, i: number, share: number): number {
  return share < 1 ? values[i - 1] + (values[i] - values[i - 1]) * share : values[i];
}

export function lengthOf(line: Polyline): number {
  return line.position[line.position.length - 1];
}

/** The segment that holds `position`, named by its first vertex. */
export function segmentAt(line: Polyline, position: number): number {
  return lastAtOrBefore(line.position, position, 0, line.position.length - 2);
}

/** Longitude and latitude at `position`. */
export function pointAt(line: Polyline, position: number): [number, number] {
  const i = segmentAt(line, position);
  const share = (position - line.position[i]) / (line.position[i + 1] - line.position[i]);
  return [
    line.longitude[i] + (line.longitude[i + 1] - line.longitude[i]) * share,
    line.latitude[i] + (line.latitude[i + 1] - line.latitude[i]) * share,
  ];
}

/** The unit vector (east, north) of the chord between two positions. */
export function directionBetween(line: Polyline, from: number, to: number): [number, number] {
  const [longitude1, latitude1] = pointAt(line, from);
  const [longitude2, latitude2] = pointAt(line, to);
  const scale = new LocalScale().at(latitude1);
  const east = (longitude2 - longitude1) * scale.east;
  const north = (latitude2 - latitude1) * scale.north;
  const length = Math.sqrt(east * east + north * north);
  return [east / length, north / length];
}

export function boundsOf({ longitude, latitude }: Pick<Polyline, 'longitude' | 'latitude'>): Bounds {
  const bounds: Bounds = [Infinity, Infinity, -Infinity, -Infinity];
  for (let i = 0; i < longitude.length; i++) {
    if (longitude[i] < bounds[0]) bounds[0] = longitude[i];
    if (latitude[i] < bounds[1]) bounds[1] = latitude[i];
    if (longitude[i] > bounds[2]) bounds[2] = longitude[i];
    if (latitude[i] > bounds[3]) bounds[3] = latitude[i];
  }
  return bounds;
}
