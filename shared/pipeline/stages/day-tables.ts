import { encodeParquet } from '../../formats/parquet/write.ts';
import { type DayId, lakeKeys } from '../../lake/layout.ts';
import type { ObjectStore } from '../../lake/object-store.ts';
import type { RowBatch } from '../../model/row-batch.ts';
import { type TableDefinition, type TableName, TABLES, tablesOf } from '../../model/tables.ts';
import { fingerprintFiles } from '../fingerprint.ts';

/** The files that one stage publishes for one vehicle and day. */
export class DayTables {
  private readonly lake: ObjectStore;
  private readonly id: DayId;
  private readonly keys: string[];

  constructor(lake: ObjectStore, id: DayId, stage: TableDefinition['stage']) {
    this.lake = lake;
    this.id = id;
    this.keys = tablesOf(stage).map((table) => lakeKeys.table(table, id));
  }

  /** A table with no rows has no file. */
  write(table: TableName, rows: RowBatch | AsyncIterable<RowBatch>): Promise<void> {
    const key = lakeKeys.table(table, this.id);
    if ('length' in rows && rows.length === 0) return this.lake.delete(key);
    return this.lake.write(key, encodeParquet(TABLES[table].columns, 'length' in rows ? [rows] : rows));
  }

  async remove(): Promise<void> {
    for (const key of this.keys) await this.lake.delete(key);
  }

  fingerprint(): Promise<string> {
    return fingerprintFiles(this.lake, this.keys);
  }
}
