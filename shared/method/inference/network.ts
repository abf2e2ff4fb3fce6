import Flatbush from 'flatbush';
import { LRUCache } from 'lru-cache';
import { RADIANS_PER_DEGREE } from '../../base/geometry/angles.ts';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { boundsOf, directionBetween, lengthOf, pointAt } from '../../base/geometry/polyline.ts';
import { type Foot, Projector } from '../../base/geometry/projector.ts';
import { compareText } from '../../base/text-order.ts';
import type { Edge } from '../../model/edge.ts';
import { SHARED_POINT, SHARPEST_TURN } from '../map/topology.ts';
import { HEADING_CHORD, LONGEST_PATH } from './constants.ts';

/** Paths are cached for so many ways. Each search goes at least so many m, so that it seldom has to be repeated. */
const PATH_CACHE = { ways: 2000, leastMetres: 500 };

/** An edge in one direction of travel. */
export class Way {
  readonly edge: Edge;
  readonly forward: boolean;
  readonly length: number;
  readonly opposite: Way;
  readonly next: Way[] = [];
  readonly previous: Way[] = [];

  constructor(edge: Edge, opposite?: Way) {
    this.edge = edge;
    this.forward = opposite === undefined;
    this.length = lengthOf(edge);
    this.opposite = opposite ?? new Way(edge, this);
  }

  /** Turns metres along the way into a position on the edge, and back. */
  convert(position: number): number {
    return this.forward ? position : this.length - position;
  }
}

/** Where a way passes a position. */
export interface PlaceOnWay {
  way: Way;
  /** Metres along the way. */
  along: number;
  /** Metres from the track to the position. */
  east: number;
  north: number;
  distance: number;
}

/** For each way that can be reached from the end of another: the metres to its start, and the way before it. */
export type ShortestPaths = Map<Way, { distance: number; via: Way | undefined }>;

/** The track as a train can drive it. */
export class Network {
  private readonly forwardWays: Way[];
  private readonly index: Flatbush;
  private readonly projectors: Projector[] = [];
  private readonly scale = new LocalScale();
  private readonly knownPaths = new LRUCache<Way, { limit: number; paths: ShortestPaths }>({ max: PATH_CACHE.ways });
  private readonly trunks = new Map<Way, PlaceOnWay[]>();

  /** Needs at least one edge. */
  constructor(edges: Edge[]) {
    // Sorted, so that ties fall the same way in whatever order the edges come.
    this.forwardWays = edges.toSorted((a, b) => (a.id < b.id ? -1 : 1)).map((edge) => new Way(edge));
    const byId = new Map(this.forwardWays.map((way) => [way.edge.id, way]));
    this.index = new Flatbush(edges.length);
    for (const way of this.forwardWays) {
      this.index.add(...boundsOf(way.edge));
      for (const link of way.edge.links.toSorted((a, b) => compareText(a.to, b.to) || a.toEnd - b.toEnd)) {
        const target = byId.get(link.to);
        if (!target) continue;
        const [from, to] = [link.end === 1 ? way : way.opposite, link.toEnd === 0 ? target : target.opposite];
        from.next.push(to);
        to.previous.push(from);
      }
    }
    this.index.finish();
  }

  /** Every passage of the track within `radius` (m), in both directions, nearest first. A helix passes several times. */
  placesNear(longitude: number, latitude: number, radius: number): PlaceOnWay[] {
    const scale = this.scale.at(latitude);
    const [dx, dy] = [radius / scale.east, radius / scale.north];
    const places: PlaceOnWay[] = [];
    for (const i of this.index.search(longitude - dx, latitude - dy, longitude + dx, latitude + dy)) {
      for (const foot of this.projectorOf(i).passages(longitude, latitude, radius))
        places.push(...this.placesAt(i, foot, longitude, latitude));
    }
    return places.sort((a, b) => a.distance - b.distance);
  }

  /** For a position far from all track: the nearest point of the edge whose box is nearest, in both directions. */
  placesFarFrom(longitude: number, latitude: number): PlaceOnWay[] {
    const [i] = this.index.neighbors(longitude, latitude, 1);
    this.scale.at(latitude);
    return this.placesAt(i, this.projectorOf(i).project(longitude, latitude), longitude, latitude);
  }

  private projectorOf(i: number): Projector {
    return (this.projectors[i] ??= new Projector(this.forwardWays[i].edge));
  }

  /** The scale must be set to the latitude. */
  private placesAt(i: number, { position, distance }: Foot, longitude: number, latitude: number): PlaceOnWay[] {
    const way = this.forwardWays[i];
    const foot = pointAt(way.edge, position);
    const [east, north] = [(longitude - foot[0]) * this.scale.east, (latitude - foot[1]) * this.scale.north];
    return [
      { way, along: position, east, north, distance },
      { way: way.opposite, along: way.length - position, east, north, distance },
    ];
  }

  /** The shortest paths from the end of a way, complete up to at least `limit` (m). */
  pathsFrom(way: Way, limit: number): ShortestPaths {
    let known = this.knownPaths.get(way);
    if (!known || known.limit < Math.min(limit, LONGEST_PATH)) {
      const wider = Math.min(Math.max(2 * limit, PATH_CACHE.leastMetres), LONGEST_PATH);
      known = { limit: wider, paths: shortestPaths(way, wider) };
      this.knownPaths.set(way, known);
    }
    return known.paths;
  }

  /** Where a way branches off in the middle of others, its trunks. Design alignments are not cut at their switches. */
  trunksOf(branch: Way): PlaceOnWay[] {
    let trunks = this.trunks.get(branch);
    if (!trunks) {
      const [east, north] = headingAt(branch, 0);
      trunks = this.placesNear(...pointAt(branch.edge, branch.convert(0)), SHARED_POINT).filter(({ way, along }) => {
        if (way.edge === branch.edge || along < SHARED_POINT || along > way.length - SHARED_POINT) return false;
        const heading = headingAt(way, along);
        return east * heading[0] + north * heading[1] > Math.cos(SHARPEST_TURN * RADIANS_PER_DEGREE);
      });
      this.trunks.set(branch, trunks);
    }
    return trunks;
  }
}

/** The unit vector (east, north) in which a way goes on from a point before its end. */
export function headingAt(way: Way, along: number): [number, number] {
  return directionBetween(way.edge, way.convert(along), way.convert(Math.min(along + HEADING_CHORD, way.length)));
}

/** Corrects distances until none improves. Track branches so little that a priority queue would gain nothing. */
export function shortestPaths(from: Way, limit: number, avoided?: Way): ShortestPaths {
  const paths: ShortestPaths = new Map(from.next.map((way) => [way, { distance: 0, via: undefined }]));
  const queue = new Set(from.next);
  for (const via of queue) {
    queue.delete(via);
    const distance = (paths.get(via)?.distance ?? 0) + via.length;
    if (via === avoided || distance > limit) continue;
    for (const way of via.next) {
      if (distance >= (paths.get(way)?.distance ?? Infinity)) continue;
      paths.set(way, { distance, via });
      queue.add(way);
    }
  }
  return paths;
}
