import { csv, degreesEast, degreesNorth } from './straight-line.ts';

/**
 * A receiver's log on the ride of `straightLineRecording`, half a second after each of its samples. `ahead(i)` and
 * `north` (m) are its errors, and it has no row where `ahead` gives undefined.
 */
export function straightLineLog({
  start = '2019-05-02T06:00:00Z',
  samples = 44,
  step = 1,
  ahead = (i) => (i >= 0 ? 2 : undefined),
  north = 0,
  level = 5,
} = {}) {
  const rows = Array.from({ length: samples }, (_, i) => {
    const seconds = 0.5 + step * i;
    const time = new Date(Date.parse(start) + 1000 * seconds).toISOString();
    const place = [degreesNorth(north), degreesEast(10 + 20 * seconds + ahead(i))].map((own) => own.toFixed(11));
    return ahead(i) === undefined ? [] : [[time, ...place, 20.5, level]];
  });
  return csv('timestamp,latitude,longitude,speed,protection_level', rows.flat());
}

/** A ring around the straight line, from and to so many metres east. */
export const ringAround = (from, to, halfWidth = 50) =>
  [
    [from, -halfWidth],
    [to, -halfWidth],
    [to, halfWidth],
    [from, halfWidth],
    [from, -halfWidth],
  ].map(([east, north]) => [degreesEast(east), degreesNorth(north)]);

/** Each area is its properties, and then its rings. */
export const areaFile = (...areas) =>
  JSON.stringify({
    type: 'FeatureCollection',
    features: areas.map(([properties, ...coordinates]) => ({
      type: 'Feature',
      properties,
      geometry: { type: 'Polygon', coordinates },
    })),
  });
