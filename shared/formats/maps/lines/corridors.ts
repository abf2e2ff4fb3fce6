// A national map often has one line for all the tracks of a corridor. Its curves may be smooth all the same.
import Flatbush from 'flatbush';
import { LocalScale } from '../../../base/geometry/ellipsoid.ts';
import { boundsOf, lengthOf, pointAt } from '../../../base/geometry/polyline.ts';
import { Projector } from '../../../base/geometry/projector.ts';
import type { Edge } from '../../../model/edge.ts';

/** A network has at least so many metres, and so many ends that no other line continues. One route has two. */
const NETWORK = { metres: 50_000, ends: 6 };

/** The next track of a line or a station lies this far (m) away. */
const NEIGHBOUR = { nearest: 2.5, furthest: 10 };

/** A map of every track has a neighbour on more than this share of its length, from its stations alone. */
const LEAST_SHARE_WITH_NEIGHBOUR = 0.15;

const SAMPLED_POINTS = 400;

/** Whether the edges form a network in which hardly any track has another beside it. */
export function hasOneLinePerCorridor(edges: Edge[]): boolean {
  const metres = edges.reduce((sum, edge) => sum + lengthOf(edge), 0);
  if (metres < NETWORK.metres) return false;
  return shareWithNeighbour(edges, metres) < LEAST_SHARE_WITH_NEIGHBOUR && looseEnds(edges) >= NETWORK.ends;
}

/** Two ends that agree to about a metre continue each other. Of three at a junction, one is left. */
function looseEnds(edges: Edge[]): number {
  const loose = new Set<string>();
  for (const { longitude, latitude } of edges) {
    for (const vertex of [0, longitude.length - 1]) {
      const place = `${longitude[vertex].toFixed(5)} ${latitude[vertex].toFixed(5)}`;
      if (!loose.delete(place)) loose.add(place);
    }
  }
  return loose.size;
}

function shareWithNeighbour(edges: Edge[], metres: number): number {
  const step = metres / SAMPLED_POINTS;
  const points: [number, number][] = [];
  let position = step / 2;
  for (const edge of edges) {
    for (; position < lengthOf(edge); position += step) points.push(pointAt(edge, position));
    position -= lengthOf(edge);
  }
  const index = new Flatbush(points.length);
  const scale = new LocalScale();
  for (const [longitude, latitude] of points) {
    const { east, north } = scale.at(latitude);
    const [width, height] = [NEIGHBOUR.furthest / east, NEIGHBOUR.furthest / north];
    index.add(longitude - width, latitude - height, longitude + width, latitude + height);
  }
  index.finish();

  const withNeighbour = new Set<number>();
  for (const edge of edges) {
    let projector: Projector | undefined;
    for (const i of index.search(...boundsOf(edge))) {
      const { distance } = (projector ??= new Projector(edge)).project(...points[i]);
      if (distance >= NEIGHBOUR.nearest && distance <= NEIGHBOUR.furthest) withNeighbour.add(i);
    }
  }
  return withNeighbour.size / points.length;
}
