import { listSome } from '../../base/wording.ts';
import { encodeParquet } from '../../formats/parquet/write.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { findTableFiles } from '../../lake/listing.ts';
import {
  type Depth,
  FileMeter,
  inspectTables,
  type Manifest,
  measure,
  readManifest,
  type TableFault,
} from '../../lake/manifest.ts';
import { type ObjectStore, writeJson } from '../../lake/object-store.ts';
import type { IntegrityState } from '../../lake/state.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import type { RowBatch } from '../../model/row-batch.ts';
import { format2Columns, type TableName, TABLES, type TableStage, tablesOf } from '../../model/tables.ts';
import type { Outcome } from '../jobs.ts';

type TableRows = RowBatch | RowBatch[] | AsyncIterable<RowBatch>;
type TableJob = DayId & { stage: TableStage; force?: boolean };

/** The files that one stage publishes for one vehicle and day, and their manifest. */
export class DayTables {
  /** As the lake has it. */
  manifest: Manifest | undefined;
  /** What the last inspection found, less what has been written since. */
  faults: TableFault[] = [];
  private readonly lake: ObjectStore;
  private readonly id: DayId;
  private readonly stage: TableStage;
  private readonly depth: Depth;
  /** What the next manifest will say. */
  private files: Manifest['files'] = {};

  static async open(lake: ObjectStore, job: TableJob): Promise<DayTables> {
    return new DayTables(lake, job, await readManifest(lake, job, job.stage));
  }

  private constructor(lake: ObjectStore, job: TableJob, manifest: Manifest | undefined) {
    this.lake = lake;
    this.id = { vehicle: job.vehicle, day: job.day };
    this.stage = job.stage;
    this.depth = job.force ? 'all' : 'changed';
    this.manifest = manifest;
  }

  /**
   * Whether the files are as they were written. A day without a manifest can give the `totalBytes` that its state
   * noted, and the `points` that its slices give.
   */
  async areWhole(totalBytes?: number, points?: Manifest['files']['points']): Promise<boolean> {
    const objects = await findTableFiles(this.lake, this.id, tablesOf(this.stage));
    const written = this.isSettled() ? this.manifest?.files : undefined;
    const expected = { stage: this.stage, files: written ?? (points && { points, thresholds: {} }), totalBytes };
    const found = await inspectTables(this.lake, this.id, expected, objects, this.depth);
    [this.faults, this.files] = [found.faults, found.files];
    return this.faults.length === 0;
  }

  /** Whether there is a manifest, and no change is under way. */
  isSettled(): boolean {
    return this.manifest !== undefined && !this.manifest.changingTo;
  }

  /** Whether a table's file may be among those at fault. */
  isDamaged(table: TableName): boolean {
    return this.faults.some((fault) => (fault.table ?? table) === table);
  }

  /** Notes that the files are about to change, so that what a dead worker leaves is not taken for damage. */
  async beginChange(runs: string[]): Promise<void> {
    [this.files, this.faults] = [{}, []];
    await this.writeManifest({ files: {}, changingTo: runs });
  }

  /** A table with no rows has no file. `published` is the day's state, if its points are published already. */
  async write(table: TableName, rows: TableRows, published?: IntegrityState): Promise<void> {
    const key = lakeKeys.table(table, this.id);
    if ('length' in rows && rows.length === 0) {
      await this.lake.delete(key);
      this.files[table] = undefined;
    } else {
      const meter = new FileMeter();
      await this.lake.write(key, meter.through(encoded(table, rows, published)));
      this.files[table] = { size: meter.size, checksum: meter.checksum, version: (await this.lake.head(key))?.version };
    }
    this.faults = this.faults.filter((fault) => (fault.table ?? table) !== table);
  }

  /** Writes the manifest of the files as they were last inspected or written, unless the lake has it so. */
  async saveManifest(calendar = this.manifest?.calendar): Promise<void> {
    // A manifest would hide a fault that cannot be laid to one file.
    if (this.faults.some(({ table }) => table === undefined)) return;
    const files = Object.fromEntries(tablesOf(this.stage).map((table) => [table, this.files[table]]));
    if (JSON.stringify({ files, calendar }) !== JSON.stringify(this.manifest))
      await this.writeManifest({ files, calendar });
  }

  /** Deletes the files, the stage's state and the manifest. Tells whether the day had tables of ours. */
  async remove(stateKey: string, hasState: boolean): Promise<boolean> {
    const isOurs = hasState || this.manifest !== undefined || (await this.hasOwnFile());
    if (isOurs) {
      await this.beginChange([]);
      for (const table of tablesOf(this.stage)) await this.lake.delete(lakeKeys.table(table, this.id));
    }
    for (const key of [stateKey, lakeKeys.manifest(this.id, this.stage)]) await this.lake.delete(key);
    return isOurs;
  }

  /** A user's file may have a name like ours. One that says that we wrote it vouches for the others of its day. */
  private async hasOwnFile(): Promise<boolean> {
    for (const table of new Set([...tablesOf(this.stage), ...(this.stage === 'evaluate' ? [] : ['runs' as const])]))
      if (await readOwnTable(this.lake, table, this.id, [])) return true;
    return false;
  }

  /** For tables that stay. `hasWritten` says that files were mended or carried over. */
  outcome(hasWritten: boolean): Outcome {
    if (this.faults.length === 0) return { result: hasWritten ? 'done' : 'unchanged' };
    return { result: 'damaged', reason: `${listSome(this.faults.map(({ key }) => key))} cannot be mended` };
  }

  private async writeManifest(manifest: Manifest): Promise<void> {
    await writeJson(this.lake, lakeKeys.manifest(this.id, this.stage), manifest);
    this.manifest = manifest;
  }
}

/** A day that was published before format 3 gets none of the later columns, so that its files can be made again exactly. */
function encoded(table: TableName, rows: TableRows, published?: IntegrityState): AsyncIterable<Uint8Array> {
  const columns = published && !published.skipsOverlaps ? format2Columns(table) : TABLES[table].columns;
  return encodeParquet(columns, 'columns' in rows ? [rows] : rows);
}

/** The size and the checksum that a table's file would have with these rows. */
export const measureTable = (
  table: TableName,
  rows: AsyncIterable<RowBatch>,
  published: IntegrityState,
): ReturnType<typeof measure> => measure(encoded(table, rows, published));
