import Flatbush from 'flatbush';
import { LocalScale } from '../../base/geometry/ellipsoid.ts';
import { boundsOf, lengthOf } from '../../base/geometry/polyline.ts';
import { Projector } from '../../base/geometry/projector.ts';
import { openMap } from '../../lake/compiled-map.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { ignoreDamage } from '../../lake/work-files.ts';
import type { Edge } from '../../model/edge.ts';

/** Where an edge passes a position. */
interface Passing {
  edge: Edge;
  /** m */
  distance: number;
  /** The position lies beside the edge, and not beyond one of its ends. */
  isAbreast: boolean;
}

/** A run's positions, and the edges that it drove. */
interface DrivenRun extends Record<'longitude' | 'latitude', Float64Array> {
  mapVersion: string;
  edgeIds: string[];
}

/** A micrometre allows for rounding. */
const isInside = (position: number, length: number): boolean => position > 1e-6 && position < length - 1e-6;

/** The map's edges around a run, whether its route lists them or not. */
export class NearbyTrack {
  private readonly edges: Edge[];
  private readonly lengths: Map<string, number>;
  private readonly index: Flatbush;
  private readonly projectors = new Map<Edge, Projector>();
  private readonly scale = new LocalScale();

  /** Undefined if the lake lacks the compiled map, as a copy of its tables does. */
  static async of(run: DrivenRun, lake: ObjectStore): Promise<NearbyTrack | undefined> {
    try {
      const map = await openMap(lake, run.mapVersion);
      if (!map) return undefined;
      const near = await map.edgesNear(run.longitude, run.latitude);
      const edges = [...new Set([...near, ...(await map.edges(run.edgeIds)).values()])];
      return edges.length > 0 ? new NearbyTrack(edges) : undefined;
    } catch (error) {
      return ignoreDamage(error);
    }
  }

  /** There must be at least one. */
  constructor(edges: Edge[]) {
    this.edges = edges;
    this.lengths = new Map(edges.map((edge) => [edge.id, lengthOf(edge)]));
    this.index = new Flatbush(edges.length);
    for (const edge of edges) this.index.add(...boundsOf(edge));
    this.index.finish();
  }

  isEndOf(edgeId: string, position: number): boolean {
    return !isInside(position, this.lengths.get(edgeId) ?? Infinity);
  }

  passing(edge: Edge, longitude: number, latitude: number): Passing {
    const projector = this.projectors.get(edge) ?? new Projector(edge);
    this.projectors.set(edge, projector);
    const { distance, position } = projector.project(longitude, latitude);
    return { edge, distance, isAbreast: isInside(position, lengthOf(edge)) };
  }

  /** The edges within `radius` (m) of a position, the nearest first. */
  within(radius: number, longitude: number, latitude: number): Passing[] {
    const { east, north } = this.scale.at(latitude);
    const [width, height] = [radius / east, radius / north];
    return this.index
      .search(longitude - width, latitude - height, longitude + width, latitude + height)
      .map((i) => this.passing(this.edges[i], longitude, latitude))
      .filter(({ distance }) => distance <= radius)
      .sort((a, b) => a.distance - b.distance);
  }
}
