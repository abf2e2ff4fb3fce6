// The tunnels and stations of the simulated railway, as a file for areas/.
import type { Feature, Position } from 'geojson';
import { LocalScale } from '../base/geometry/ellipsoid.ts';
import type { Network, SimulatedEdge } from './railway/line.ts';
import { TrackPoint } from './railway/track.ts';

/** m. An area is made of short strips, since one outline of the helix would cross itself. */
const STRIP = { length: 50, halfWidth: 12 };

/** `node` is OCORA's word for a station. */
export function areaKindOf({ tunnel, kind }: SimulatedEdge): 'tunnel' | 'node' | undefined {
  if (tunnel) return 'tunnel';
  return kind === 'platform' || kind === 'loop' ? 'node' : undefined;
}

/** The places to the right and to the left of the track. */
function sidesAt({ track }: SimulatedEdge, position: number): Position[] {
  const { longitude, latitude, longitudeRate, latitudeRate } = track.locate(position, 1, new TrackPoint());
  const { east, north } = new LocalScale().at(latitude);
  return [STRIP.halfWidth, -STRIP.halfWidth].map((right) =>
    [longitude + (right * latitudeRate * north) / east, latitude - (right * longitudeRate * east) / north].map(
      (degrees) => Number(degrees.toFixed(8)),
    ),
  );
}

export function areasGeoJson({ edges }: Network): string[] {
  const features = edges.flatMap((edge): Feature | [] => {
    const kind = areaKindOf(edge);
    if (!kind) return [];
    const count = Math.ceil(edge.track.length / STRIP.length);
    const coordinates = Array.from({ length: count }, (_, i) => {
      const [start, end] = [i, i + 1].map((step) => sidesAt(edge, (step * edge.track.length) / count));
      return [[start[0], end[0], end[1], start[1], start[0]]];
    });
    return { type: 'Feature', properties: { kind, name: edge.id }, geometry: { type: 'MultiPolygon', coordinates } };
  });
  return [`${JSON.stringify({ type: 'FeatureCollection', features })}\n`];
}
