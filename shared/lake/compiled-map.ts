import Flatbush from 'flatbush';
import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { type Bounds, boundsOf } from '../base/geometry/polyline.ts';
import { compareText } from '../base/text-order.ts';
import type { TrackMap } from '../method/map/assemble.ts';
import type { Balise, Edge } from '../model/edge.ts';
import type { ObjectStore } from './object-store.ts';
import { type Compilation, compilationOf, readMapState } from './state.ts';
import { type Checksums, readColumns, writeColumns } from './work-files.ts';

interface ShardIndex {
  shardOfEdge: Map<string, number>;
  bounds: Bounds[];
}

/** About 80 km of track. Neighbouring edges share a shard, so a run reads few. */
const SHARD_VERTICES = 16_000;

/** Route inference looks this far (°, 1 km or more) around the positions. */
const NEAR = 0.03;

const cache = new LRUCache<string, object>({ max: 160 });

/** Writes the map in shards. */
export async function writeMap(lake: ObjectStore, prefix: string, { edges, balises }: TrackMap): Promise<Checksums> {
  const edgeBounds = edges.map(boundsOf);
  const shards: Edge[][] = [];
  const index: ShardIndex = { shardOfEdge: new Map(), bounds: [] };
  let vertices = Infinity;
  for (const i of neighbourhoodOrder(edgeBounds)) {
    if (vertices >= SHARD_VERTICES) {
      shards.push([]);
      index.bounds.push(edgeBounds[i]);
      vertices = 0;
    }
    const shard = shards.length - 1;
    shards[shard].push(edges[i]);
    index.shardOfEdge.set(edges[i].id, shard);
    index.bounds[shard] = index.bounds[shard].map((value, side) =>
      (side < 2 ? Math.min : Math.max)(value, edgeBounds[i][side]),
    ) as Bounds;
    vertices += edges[i].position.length;
  }
  const files: [string, object][] = [
    ['index', index],
    ['balises', balises],
    ...shards.map((shard, i): [string, object] => [`edges-${i}`, shard]),
  ];
  const checksums: Checksums = {};
  for (const [name, content] of files) {
    const key = `${prefix}${name}.cbor`;
    checksums[key] = await writeColumns(lake, key, content);
  }
  return checksums;
}

/** Flatbush packs its tree along a Hilbert curve, and a search for everything walks it. */
function neighbourhoodOrder(bounds: Bounds[]): number[] {
  const tree = new Flatbush(bounds.length);
  for (const box of bounds) tree.add(...box);
  tree.finish();
  return tree.search(-180, -90, 360, 90);
}

/** A map in the lake, of which only the parts in use are read. */
export class CompiledMap {
  private readonly lake: ObjectStore;
  readonly compilation: Compilation;

  constructor(lake: ObjectStore, compilation: Compilation) {
    this.lake = lake;
    this.compilation = compilation;
  }

  /** Those of the edges that the map has. */
  async edges(ids: Iterable<string>): Promise<Map<string, Edge>> {
    const wanted = new Set(ids);
    const { shardOfEdge } = await this.file<ShardIndex>('index');
    const edges = await this.shards(new Set([...wanted].flatMap((id) => shardOfEdge.get(id) ?? [])));
    return new Map(edges.filter(({ id }) => wanted.has(id)).map((edge) => [edge.id, edge]));
  }

  /** At least the edges within 1 km of any of the positions. */
  async edgesNear(longitude: Float64Array, latitude: Float64Array): Promise<Edge[]> {
    const { bounds } = await this.file<ShardIndex>('index');
    const shards = new Set<number>();
    for (let i = 0, tested = 0; i < longitude.length; i++) {
      const [x, y] = [longitude[i], latitude[i]];
      if (i > 0 && Math.abs(x - longitude[tested]) + Math.abs(y - latitude[tested]) < NEAR / 10) continue;
      tested = i;
      bounds.forEach(([west, south, east, north], shard) => {
        if (x > west - NEAR && x < east + NEAR && y > south - NEAR && y < north + NEAR) shards.add(shard);
      });
    }
    return (await this.shards(shards)).sort((a, b) => compareText(a.id, b.id));
  }

  async balises(): Promise<Map<string, Balise>> {
    return new Map((await this.file<Balise[]>('balises')).map((balise) => [balise.id, balise]));
  }

  private async shards(numbers: Set<number>): Promise<Edge[]> {
    return (await pMap(numbers, (shard) => this.file<Edge[]>(`edges-${shard}`), { concurrency: 8 })).flat();
  }

  private async file<T extends object>(name: string): Promise<T> {
    const key = `${this.compilation.prefix}${name}.cbor`;
    const content =
      (cache.get(key) as T | undefined) ?? (await readColumns<T>(this.lake, key, this.compilation.checksums));
    cache.set(key, content);
    return content;
  }
}

/** The map with which results of this version were made, if the lake has it. */
export async function openMap(lake: ObjectStore, version: string): Promise<CompiledMap | undefined> {
  const compilation = compilationOf(await readMapState(lake, version));
  return compilation && new CompiledMap(lake, compilation);
}
