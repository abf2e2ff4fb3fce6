import Flatbush from 'flatbush';
import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { type Bounds, boundsOf } from '../base/geometry/polyline.ts';
import { compareText } from '../base/text-order.ts';
import type { TrackMap } from '../method/map/assemble.ts';
import type { Balise, Edge } from '../model/edge.ts';
import { packShard, type StoredShard, unpackShard } from './map-shard.ts';
import type { ObjectStore } from './object-store.ts';
import { type Compilation, compilationOf, readMapState } from './state.ts';
import { type Checksums, ignoreDamage, readColumns, writeColumns } from './work-files.ts';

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
  const checksums: Checksums = {};
  const write = async (name: string, content: object): Promise<void> => {
    const key = `${prefix}${name}.cbor`;
    checksums[key] = await writeColumns(lake, key, content);
  };
  await write('index', index);
  await write('balises', balises);
  for (const [i, shard] of shards.entries()) await write(`edges-${i}`, packShard(shard));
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
    const wanted = [...ids];
    const { shardOfEdge } = await this.file<ShardIndex>('index');
    const numbers = wanted.map((id) => shardOfEdge.get(id));
    const shards = await this.shards(new Set(numbers.filter((shard) => shard !== undefined)));
    const edges = new Map<string, Edge>();
    wanted.forEach((id, i) => {
      const edge = shards.get(numbers[i] ?? -1)?.get(id);
      if (edge) edges.set(id, edge);
    });
    return edges;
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
    const edges = [...(await this.shards(shards)).values()].flatMap((shard) => [...shard.values()]);
    return edges.sort((a, b) => compareText(a.id, b.id));
  }

  async balises(): Promise<Map<string, Balise>> {
    return new Map((await this.file<Balise[]>('balises')).map((balise) => [balise.id, balise]));
  }

  async allEdges(): Promise<Edge[]> {
    const { bounds } = await this.file<ShardIndex>('index');
    return [...(await this.shards(new Set(bounds.keys()))).values()].flatMap((shard) => [...shard.values()]);
  }

  /** Every edge that can still be read, a shard at a time. None is kept in memory. */
  async *readableShards(): AsyncGenerator<Edge[]> {
    const index = await this.file<ShardIndex>('index').catch(ignoreDamage);
    for (const shard of index?.bounds.keys() ?? []) {
      const stored = await this.read<StoredShard | Edge[]>(`edges-${shard}`).catch(ignoreDamage);
      if (stored) yield unpackShard(stored);
    }
  }

  /** By their numbers, and then by the edges' ids. */
  private async shards(numbers: Set<number>): Promise<Map<number, Map<string, Edge>>> {
    const byId = (stored: StoredShard | Edge[]): Map<string, Edge> =>
      new Map(unpackShard(stored).map((edge) => [edge.id, edge]));
    const load = async (shard: number): Promise<[number, Map<string, Edge>]> => [
      shard,
      await this.cached(`edges-${shard}`, async (name) => byId(await this.read(name))),
    ];
    return new Map(await pMap(numbers, load, { concurrency: 8 }));
  }

  private file<T extends object>(name: string): Promise<T> {
    return this.cached(name, () => this.read<T>(name));
  }

  private async cached<T extends object>(name: string, load: (name: string) => Promise<T>): Promise<T> {
    const content = (cache.get(this.keyOf(name)) as T | undefined) ?? (await load(name));
    cache.set(this.keyOf(name), content);
    return content;
  }

  private read<T>(name: string): Promise<T> {
    return readColumns<T>(this.lake, this.keyOf(name), this.compilation.checksums);
  }

  private keyOf(name: string): string {
    return `${this.compilation.prefix}${name}.cbor`;
  }
}

/** The map with which results of this version were made, if the lake has it. */
export async function openMap(lake: ObjectStore, version: string): Promise<CompiledMap | undefined> {
  const compilation = compilationOf(await readMapState(lake, version));
  return compilation && new CompiledMap(lake, compilation);
}
