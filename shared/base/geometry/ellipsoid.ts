import geographiclib from 'geographiclib-geodesic';
import { RADIANS_PER_DEGREE } from './angles.ts';

const SEMI_MAJOR_AXIS = 6378137; // m, WGS84
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const EQUATOR_DEGREE = SEMI_MAJOR_AXIS * RADIANS_PER_DEGREE; // m

/** Up to this length (m), a plane at the mean latitude is within 1 mm of the geodesic below 70° of latitude. */
const PLANE_RANGE = 3000;

export const WGS84 = geographiclib.Geodesic.WGS84;

/** Metres per degree around one latitude. Reusable, so that hot loops allocate nothing. */
export class LocalScale {
  east = 0.5;
  north = 0.5;

  at(latitude: number): this {
    const cosine = Math.cos(latitude * RADIANS_PER_DEGREE);
    const stretch = 1 / (1 - ECCENTRICITY_SQUARED * (1 - cosine * cosine));
    const primeVertical = EQUATOR_DEGREE * Math.sqrt(stretch);
    this.east = primeVertical * cosine;
    this.north = primeVertical * stretch * (1 - ECCENTRICITY_SQUARED);
    return this;
  }
}

const scale = new LocalScale();

/** Metres between two points on the WGS84 ellipsoid. */
export function distanceBetween(longitude1: number, latitude1: number, longitude2: number, latitude2: number): number {
  scale.at((latitude1 + latitude2) / 2);
  const east = (longitude2 - longitude1) * scale.east;
  const north = (latitude2 - latitude1) * scale.north;
  const planar = Math.sqrt(east * east + north * north);
  return planar > PLANE_RANGE ? (WGS84.Inverse(latitude1, longitude1, latitude2, longitude2).s12 ?? NaN) : planar;
}
