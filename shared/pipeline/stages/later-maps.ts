import { LRUCache } from 'lru-cache';
import { lengthOf } from '../../base/geometry/polyline.ts';
import { CompiledMap } from '../../lake/compiled-map.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { Compilation, Slice } from '../../lake/state.ts';
import { clipToLeftover, type Succession } from '../../method/availability/carry.ts';
import { findSuccessors, isUnchanged, pieceCount } from '../../method/availability/same-track.ts';
import type { Course } from '../../method/availability/segments.ts';
import type { Edge } from '../../model/edge.ts';
import { fingerprintsOf } from '../map-index.ts';

/** By the maps involved, and then by edge id. Undefined is an edge that the newest map has unchanged. */
const known = new LRUCache<string, Map<string, Succession | undefined>>({ max: 4, memoMethod: () => new Map() });

/** What the maps that were issued after a day's own have made of its edges. */
export class LaterMaps {
  /** From the newest back to the oldest that the day used. Empty if the day used only the newest. */
  private readonly maps: Map<string, CompiledMap>;

  readonly fingerprints: string[];

  constructor(lake: ObjectStore, compilations: Map<string, Compilation>) {
    this.maps = new Map(
      [...compilations].map(([version, compilation]) => [version, new CompiledMap(lake, compilation)]),
    );
    this.fingerprints = fingerprintsOf(compilations);
  }

  /** For each of the courses that a slice drove, what became of it. Undefined where nothing changed. */
  async successionsOf({ mapVersion, mapFingerprint }: Slice, courses: Course[]): Promise<(Succession | undefined)[]> {
    const later = [...this.maps].filter(([version]) => version > mapVersion);
    if (later.length === 0) return [];
    const successions = known.memo([mapFingerprint, ...this.fingerprints].join());
    const open = courses.filter(({ edgeId }) => !successions.has(edgeId));
    const ids = open.map(({ edgeId }) => edgeId);
    // A run that is held by a refused map may outlast its compilation. It then has its lines, but no features.
    const own = [this.maps.get(mapVersion)].find((map) => map?.compilation.fingerprint === mapFingerprint);
    const [ownEdges, newestEdges] = [await own?.edges(ids), await later[0][1].edges(ids)];
    for (const course of open) {
      const { edgeId: id, line } = course;
      const earlier = ownEdges?.get(id) ?? { ...line, id, height: undefined, features: {}, links: [] };
      const namesake = newestEdges.get(id);
      const isKept = namesake && isUnchanged(earlier, namesake);
      successions.set(id, isKept ? undefined : await succession(earlier, course, own, later));
    }
    return courses.map(({ edgeId }) => successions.get(edgeId));
  }
}

/** `later` is sorted from the newest back. A row's label is the last map with that track, or null for the newest. */
async function succession(
  earlier: Edge,
  course: Course,
  own: CompiledMap | undefined,
  later: [string, CompiledMap][],
): Promise<Succession> {
  const around = async (map?: CompiledMap): Promise<Edge[]> =>
    (await map?.edgesNear(earlier.longitude, earlier.latitude)) ?? [];
  let pieces: Succession['pieces'] = Array<undefined>(pieceCount(earlier)).fill(undefined);
  for (const [age, [mapVersion, map]] of later.entries()) {
    if (!pieces.includes(undefined)) break;
    const source = { mapVersion, mapFingerprint: map.compilation.fingerprint, label: age === 0 ? null : mapVersion };
    const courses = new Map<Edge, Course>();
    pieces = findSuccessors(earlier, await around(own), await around(map)).map((found, i) => {
      if (pieces[i] || !found) return pieces[i];
      const onLater = courses.get(found.edge) ?? { ...source, edgeId: found.edge.id, line: found.edge };
      courses.set(found.edge, onLater);
      return { ...found, course: onLater };
    });
  }
  const clip = clipToLeftover(pieces, lengthOf(earlier));
  return { earlier, pieces, leftover: { ...course, line: earlier, label: course.mapVersion, clip } };
}
