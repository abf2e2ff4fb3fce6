import { encodeParquet } from '../../formats/parquet/write.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import { totalSize } from '../../lake/listing.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import { readOwnTable } from '../../lake/table-files.ts';
import type { RowBatch } from '../../model/row-batch.ts';
import { type TableDefinition, type TableName, TABLES, tablesOf } from '../../model/tables.ts';
import { fingerprintOf } from '../fingerprint.ts';

/** The files that one stage publishes for one vehicle and day. */
export class DayTables {
  private readonly lake: ObjectStore;
  private readonly id: DayId;
  private readonly tables: TableName[];

  constructor(lake: ObjectStore, id: DayId, stage: TableDefinition['stage']) {
    this.lake = lake;
    this.id = id;
    this.tables = tablesOf(stage);
  }

  /** A table with no rows has no file. */
  write(table: TableName, rows: RowBatch | AsyncIterable<RowBatch>): Promise<void> {
    const key = lakeKeys.table(table, this.id);
    if ('length' in rows && rows.length === 0) return this.lake.delete(key);
    return this.lake.write(key, encodeParquet(TABLES[table].columns, 'length' in rows ? [rows] : rows));
  }

  /** Unless a state shows that the stage wrote this day, only a file that says so itself is deleted. False if none was. */
  async remove({ hasState }: { hasState: boolean }): Promise<boolean> {
    let isAny = false;
    for (const table of this.tables) {
      if (!hasState && !(await readOwnTable(this.lake, table, this.id, []))) continue;
      await this.lake.delete(lakeKeys.table(table, this.id));
      isAny = true;
    }
    return isAny;
  }

  /** The fingerprint changes when a file is deleted, or is replaced by a stage that then dies. */
  async describe(): Promise<{ tablesFingerprint: string; tableBytes: number }> {
    const objects = await Promise.all(this.tables.map((table) => this.lake.head(lakeKeys.table(table, this.id))));
    return { tablesFingerprint: fingerprintOf(objects), tableBytes: totalSize(objects) };
  }
}
