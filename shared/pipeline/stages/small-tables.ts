import { settleAll } from '../../base/promises.ts';
import { type DayId, LAKE_FOLDERS, lakeKeys } from '../../lake/layout.ts';
import { ObjectChangedError, type ObjectStore, writeJson } from '../../lake/object-store.ts';
import type { AggregateState, IntegrityState, Slice } from '../../lake/state.ts';
import { DamagedError } from '../../lake/work-files.ts';
import type { Settings } from '../../model/settings.ts';
import { tablesOf } from '../../model/tables.ts';
import { aggregateFingerprint } from '../fingerprint.ts';
import type { Stores } from '../inventory.ts';
import { MapIndex } from '../map-index.ts';
import { binDay, type BinnedDay, type SmallTable } from './bin-day.ts';
import { publishedBinSizes } from './bin-sizes.ts';
import { DaySamples } from './day-samples.ts';
import { drivenCourses } from './day-segments.ts';
import type { DayTables } from './day-tables.ts';
import { LaterMaps } from './later-maps.ts';
import { publishedSlices } from '../published-runs.ts';
import { findSlices, readSlices } from '../day-slices.ts';

/** A day whose points are published. */
interface ScoredDay {
  id: DayId;
  integrity: IntegrityState;
  old: AggregateState | undefined;
  tables: DayTables;
  frozen: boolean;
}

const SMALL_TABLES = tablesOf('aggregate') as SmallTable[];

/** Writes the aggregate stage's tables of one day: all of them, the damaged ones, or those of segments. */
export class SmallTables {
  private readonly lake: ObjectStore;
  private readonly day: ScoredDay;
  private readonly maps: LaterMaps;
  private readonly settings: Settings;

  static async open(stores: Stores, day: ScoredDay, settings: Settings): Promise<SmallTables> {
    const maps = new LaterMaps(stores.lake, await (await MapIndex.open(stores)).since(day.integrity));
    return new SmallTables(stores.lake, day, maps, settings);
  }

  private constructor(lake: ObjectStore, day: ScoredDay, maps: LaterMaps, settings: Settings) {
    this.lake = lake;
    this.day = day;
    this.maps = maps;
    this.settings = settings;
  }

  /** Returns the number of points. Undefined if the day is frozen, and its samples are lost. */
  async publish(): Promise<number | undefined> {
    const { integrity, tables, frozen, old } = this.day;
    const settings = await this.settingsOfDay();
    const binned = await this.withSlices((slices) => this.bin(slices, settings));
    if (!binned) return undefined;
    // A frozen day that has only lost its state gets the same bytes again, so its checksums still hold meanwhile.
    if (old || !frozen) await tables.beginChange(binned.totals.runs.map(({ run }) => run));
    await this.write(binned, SMALL_TABLES);
    await this.saveState({
      fingerprint: aggregateFingerprint(integrity, settings),
      integrityFingerprint: integrity.fingerprint,
      segmentLength: settings.segmentLength,
      h3Resolutions: settings.h3Resolutions,
      laterMaps: this.maps.fingerprints,
      ...binned.totals,
    });
    await tables.saveManifest();
    return binned.totals.counts.point_count;
  }

  /** Tells whether it could. */
  async mend(): Promise<boolean> {
    const damaged = SMALL_TABLES.filter((table) => this.day.tables.isDamaged(table));
    const binned = await this.withSlices(async (slices) => this.bin(slices, await this.settingsOfDay()));
    if (binned) await this.write(binned, damaged);
    return binned !== undefined;
  }

  /**
   * After the later maps have changed: bins the segments again if those maps touch the day's track, and tells whether
   * it did. No count changes, so this is done for a frozen day too.
   */
  async carryOver(): Promise<boolean> {
    const { old } = this.day;
    const laterMaps = this.maps.fingerprints;
    if (!old || (old.laterMaps.join() === laterMaps.join() && !old.isUncarried)) return false;
    const isRewritten = await this.withSlices(async (slices) => {
      if (!(await this.areSegmentsAffected(slices))) return false;
      await this.write(await this.bin(slices, await this.settingsOfDay()), ['carried_segments', 'segments']);
      await this.day.tables.saveManifest();
      return true;
    });
    if (isRewritten !== undefined) await this.saveState({ ...old, laterMaps, isUncarried: undefined });
    else if (!old.isUncarried) await this.saveState({ ...old, isUncarried: true });
    return isRewritten ?? false;
  }

  private async areSegmentsAffected(slices: Slice[]): Promise<boolean> {
    if (await this.lake.head(lakeKeys.table('carried_segments', this.day.id))) return true;
    for (const slice of slices)
      if ((await drivenCourses(this.lake, slice, this.maps)).successions.some(Boolean)) return true;
    return false;
  }

  /** An open day has lost samples made again. A frozen one cannot, and gives undefined. A map always can be. */
  private async withSlices<T>(action: (slices: Slice[]) => Promise<T>): Promise<T | undefined> {
    const { id, integrity, frozen } = this.day;
    const slices = await publishedSlices(this.lake, id, integrity);
    if (!frozen) {
      if (slices) return action(slices);
      // Unless one is damaged, which this reading finds, they were replaced after the points were written.
      await readSlices(this.lake, (await findSlices(this.lake, id)).objects);
      throw new ObjectChangedError(lakeKeys.slices(id));
    }
    try {
      return slices && (await action(slices));
    } catch (error) {
      if (error instanceof DamagedError && !error.keys[0].startsWith(LAKE_FOLDERS.mapData)) return undefined;
      throw error;
    }
  }

  private async settingsOfDay(): Promise<Settings> {
    const { id, old, frozen } = this.day;
    return frozen
      ? { ...this.settings, ...(await publishedBinSizes(this.lake, id, old, this.settings)) }
      : this.settings;
  }

  private async bin(slices: Slice[], settings: Settings): Promise<BinnedDay> {
    const { id, integrity } = this.day;
    const samples = await DaySamples.open(this.lake, slices, integrity);
    return binDay(this.lake, id.vehicle, samples, integrity.criteria, this.maps, settings);
  }

  private async write({ rows }: BinnedDay, chosen: SmallTable[]): Promise<void> {
    const write = (table: SmallTable): Promise<void> => this.day.tables.write(table, rows[table](), this.day.integrity);
    await settleAll(chosen.filter((table) => table !== 'runs').map(write));
    // Last, since this file shows that the day is published.
    if (chosen.includes('runs')) await write('runs');
  }

  private saveState(state: AggregateState): Promise<void> {
    // The manifest has taken the place of this size, which may no longer hold.
    return writeJson(this.lake, lakeKeys.aggregateState(this.day.id), { ...state, tableBytes: undefined });
  }
}
