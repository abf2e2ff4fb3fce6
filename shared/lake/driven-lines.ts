// A run keeps no copy of the track. It notes a checksum of each edge's line, by which the line is found in its map again.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import * as z from 'zod';
import type { Polyline } from '../base/geometry/polyline.ts';
import type { Edge } from '../model/edge.ts';
import { CompiledMap, openMap } from './compiled-map.ts';
import { lakeKeys } from './layout.ts';
import type { ObjectStore } from './object-store.ts';
import type { Compilation, Slice } from './state.ts';
import { DamagedError, ignoreDamage, readColumns, writeColumns } from './work-files.ts';

const column = z.instanceof(Float64Array);
const namedLineSchema = z.object({ id: z.string(), longitude: column, latitude: column, position: column });

/** A cache, since run after run drives the same edges. */
const knownChecksums = new WeakMap<Polyline, number>();

export function lineChecksum(line: Polyline): number {
  let checksum = knownChecksums.get(line);
  if (checksum === undefined)
    knownChecksums.set(line, (checksum = crc32(line.position, crc32(line.latitude, crc32(line.longitude)))));
  return checksum;
}

/** The lines of the edges that a slice drove, as they were then, in the order of its `edgeIds`. */
export async function readDrivenLines(lake: ObjectStore, slice: Slice): Promise<Polyline[]> {
  const { edgeIds, lineChecksums, mapVersion } = slice;
  if (!lineChecksums) return readOwnCopy(lake, slice);
  const lines = new Array<Polyline | undefined>(edgeIds.length).fill(undefined);
  const takeFrom = (known: Map<string, Polyline> | undefined): void =>
    edgeIds.forEach((id, i) => {
      const line = known?.get(id);
      if (line && lineChecksum(line) === lineChecksums[i]) lines[i] = line;
    });
  takeFrom(await (await openMap(lake, mapVersion))?.edges(edgeIds));
  for (const key of lines.includes(undefined) ? await listFormerLines(lake, mapVersion) : []) {
    if (lines.includes(undefined)) takeFrom(await readFormerLines(lake, key));
  }
  if (lines.every((line) => line !== undefined)) return lines;
  throw new DamagedError(slice.track);
}

/**
 * Before a compilation is replaced, this keeps those of its lines that the new `edges` change or lack. A frozen day
 * or a held run is not redone, and still needs them.
 */
export async function keepFormerLines(
  lake: ObjectStore,
  version: string,
  earlier: Compilation,
  edges: Edge[],
): Promise<void> {
  const present = new Map(edges.map((edge) => [edge.id, lineChecksum(edge)]));
  for await (const shard of new CompiledMap(lake, earlier).readableShards()) {
    const gone = shard.filter((edge) => present.get(edge.id) !== lineChecksum(edge));
    if (gone.length === 0) continue;
    // Named by content, so that going back and forth between two maps adds nothing.
    const name = createHash('sha256').update(JSON.stringify(gone.map((edge) => [edge.id, lineChecksum(edge)])));
    const lines = gone.map(({ id, longitude, latitude, position }) => ({ id, longitude, latitude, position }));
    await writeColumns(lake, `${lakeKeys.formerLines(version)}${name.digest('hex')}.cbor`, lines);
  }
}

export async function deleteFormerLines(lake: ObjectStore, version: string): Promise<void> {
  for (const key of await listFormerLines(lake, version)) await lake.delete(key);
}

async function listFormerLines(lake: ObjectStore, version: string): Promise<string[]> {
  const objects = await lake.list(lakeKeys.formerLines(version));
  return objects.map(({ key }) => key).filter((key) => /\/[0-9a-f]{64}\.cbor$/.test(key));
}

/** The file has no checksum, since the slices have those of its lines. Whatever is damaged in it is passed over. */
async function readFormerLines(lake: ObjectStore, key: string): Promise<Map<string, Polyline>> {
  const content = await readColumns<unknown>(lake, key, undefined).catch(ignoreDamage);
  const lines = (Array.isArray(content) ? content : []).flatMap((line) => namedLineSchema.safeParse(line).data ?? []);
  return new Map(lines.map((line) => [line.id, line]));
}

/** In format 1, a run has a file with its lines end to end. */
async function readOwnCopy(lake: ObjectStore, { track, checksums, edgeIds }: Slice): Promise<Polyline[]> {
  const { starts, ...joined } = await readColumns<Polyline & { starts: number[] }>(lake, track, checksums);
  return edgeIds.map((_, i) => {
    const of = (values: Float64Array): Float64Array => values.subarray(starts[i], starts[i + 1]);
    return { longitude: of(joined.longitude), latitude: of(joined.latitude), position: of(joined.position) };
  });
}
