import { groupMapFiles, versionValidOn } from '../lake/find-uploads.ts';
import { listMapVersions } from '../lake/listing.ts';
import type { ObjectStore, StoredObject } from '../lake/object-store.ts';
import {
  type Compilation,
  compilationOf,
  type IntegrityState,
  type MapState,
  readMapState,
  type RunState,
} from '../lake/state.ts';
import type { Settings } from '../model/settings.ts';
import { mapFingerprint } from './fingerprint.ts';
import type { Stores } from './inventory.ts';

/** The maps that there are, at one moment. Each state is read when it is first needed. */
export class MapIndex {
  private readonly lake: ObjectStore;
  private readonly files: Map<string, StoredObject[]>;
  /** Those with a state in the lake, in order. */
  private readonly known: string[];
  private readonly states = new Map<string, Promise<MapState | undefined>>();

  static async open({ uploads, lake }: Stores): Promise<MapIndex> {
    return new MapIndex(lake, groupMapFiles(await uploads.list('maps/')), await listMapVersions(lake));
  }

  private constructor(lake: ObjectStore, files: Map<string, StoredObject[]>, known: string[]) {
    this.lake = lake;
    this.files = files;
    this.known = known;
  }

  /**
   * The map that is valid on a day. The uploads have a say, since its state may be lost.
   * It has no `state` until the map stage has caught up with its files and settings.
   */
  async validOn(day: string, settings: Settings): Promise<{ version: string; state?: MapState } | undefined> {
    const version = versionValidOn(day, [...this.files.keys(), ...this.known]);
    if (version === undefined) return undefined;
    const [files, state] = [this.files.get(version), await this.stateOf(version)];
    const isReady = files ? state?.fingerprint === mapFingerprint(files, settings) : state?.isRetained;
    return isReady ? { version, state } : { version };
  }

  /** Whether a run's state was made with the map that is now valid for it. */
  async isCurrentFor({ firstDay, mapFingerprint: used, held }: RunState, settings: Settings): Promise<boolean> {
    const map = firstDay === undefined ? undefined : await this.validOn(firstDay, settings);
    // An archived map has the same fingerprint once it is restored.
    if (held && map?.state?.status !== 'refused') return false;
    return map ? map.state !== undefined && map.state.fingerprint === used : used === undefined;
  }

  /** The compiled maps from the newest back to the oldest that a day used. Empty if it used only the newest. */
  async since({ runs }: IntegrityState): Promise<Map<string, Compilation>> {
    // Format 1 did not note the maps of a day, so it may have used any.
    const [oldest] = runs?.map(({ mapVersion }) => mapVersion).sort() ?? [''];
    const versions = this.known.filter((version) => version >= oldest).reverse();
    const maps = new Map<string, Compilation>();
    for (const version of versions[0] > oldest ? versions : []) {
      const compilation = compilationOf(await this.stateOf(version));
      if (compilation) maps.set(version, compilation);
    }
    return [...maps.keys()][0] > oldest ? maps : new Map();
  }

  private stateOf(version: string): Promise<MapState | undefined> {
    const state = this.states.get(version) ?? readMapState(this.lake, version);
    this.states.set(version, state);
    return state;
  }
}

export const fingerprintsOf = (maps: Map<string, Compilation>): string[] =>
  [...maps.values()].map(({ fingerprint }) => fingerprint);
