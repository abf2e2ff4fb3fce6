// Finds the track around a run in the lake, as it was when the run's points were made.
import { UserError } from '../../base/errors.ts';
import { coarseWarning } from '../../formats/maps/lines/osm-tags.ts';
import { CompiledMap } from '../../lake/compiled-map.ts';
import { lineChecksum, readDrivenLines } from '../../lake/driven-lines.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { compilationOf, readMapState, type Slice, sliceSchema } from '../../lake/state.ts';
import { ignoreDamage, readState } from '../../lake/work-files.ts';
import type { RunId } from '../../model/uploads.ts';
import { edgesOf } from './course.ts';
import type { TruthPoints } from './points.ts';
import type { TruthMap } from './truth.ts';

export const readSlice = (lake: ObjectStore, id: DayId & RunId): Promise<Slice | undefined> =>
  readState(lake, lakeKeys.slice(id), sliceSchema);

/** `slices` name the run's share of each day from which the points are. `edgeIds` are wanted too. */
export async function readMapAround(
  lake: ObjectStore,
  version: string,
  points: TruthPoints,
  slices: (DayId & RunId)[],
  edgeIds: string[],
): Promise<TruthMap> {
  const state = await readMapState(lake, version);
  const compilation = compilationOf(state);
  if (!compilation)
    throw new UserError(`The map ${version} of run ${slices[0].run} is not ready. See "railtruth status".`);
  const compiled = new CompiledMap(lake, compilation);
  const near = await compiled.edgesNear(points.trackLongitude, points.trackLatitude);
  const map: TruthMap = {
    edges: new Map([...(await compiled.edges(edgeIds)).values(), ...near].map((edge) => [edge.id, edge])),
    balises: await compiled.balises(),
    // Lines from OpenStreetMap that have ids of their own are not marked, and only the map's warning tells of them.
    isCoarse: !near.some(({ coarse }) => coarse) && state?.warnings.some((text) => text.endsWith(coarseWarning(''))),
  };
  if (edgesOf(points, map.edges).includes(undefined))
    for (const id of slices) await restoreFormerLines(lake, await readSlice(lake, id), map);
  return map;
}

/** A frozen day is not redone when its map is replaced. The lake then keeps the lines that it drove. */
async function restoreFormerLines(lake: ObjectStore, slice: Slice | undefined, map: TruthMap): Promise<void> {
  const lines = slice && (await readDrivenLines(lake, slice).catch(ignoreDamage));
  const restored = new Set<string>();
  slice?.edgeIds.forEach((id, i) => {
    const [line, present] = [lines?.[i], map.edges.get(id)];
    if (!line || (present && lineChecksum(present) === lineChecksum(line))) return;
    map.edges.set(id, { ...line, id, height: undefined, features: {}, links: [], coarse: present?.coarse });
    restored.add(id);
  });
  // The present map measures its balises from the start of the present lines.
  map.balises = new Map([...map.balises].filter(([, { edgeId }]) => !restored.has(edgeId)));
}
