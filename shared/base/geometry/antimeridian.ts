import { wrap360 } from './angles.ts';

/**
 * A closed, convex ring of longitude and latitude pairs as one ring, or as two if it crosses 180°.
 * A GIS would draw an uncut one round the globe.
 */
export function splitAtAntimeridian(ring: number[][]): number[][][] {
  if (ring.every(([longitude]) => Math.abs(longitude - ring[0][0]) <= 180)) return [ring];
  const continuous = ring.map(([longitude, latitude]) => [wrap360(longitude), latitude]);
  const west = clipped(continuous, -1);
  const east = clipped(continuous, 1).map(([longitude, latitude]) => [longitude - 360, latitude]);
  return [west, east].filter((part) => part.length > 2).map((part) => [...part, part[0]]);
}

/** The corners of the part west (-1) or east (1) of 180°. */
function clipped(ring: number[][], side: -1 | 1): number[][] {
  return ring.slice(1).flatMap(([x, y], i) => {
    const [previousX, previousY] = ring[i];
    const crosses = (previousX - 180) * (x - 180) < 0;
    const crossing = crosses ? [[180, previousY + ((y - previousY) * (180 - previousX)) / (x - previousX)]] : [];
    return side * (x - 180) >= 0 ? [...crossing, [x, y]] : crossing;
  });
}
