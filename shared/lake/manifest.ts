// A manifest lists the table files that one stage wrote for one vehicle's day, so that damage to them can be found.
import { crc32 } from 'node:zlib';
import * as z from 'zod';
import { TABLE_NAMES, type TableName, TABLES, type TableStage, tablesOf } from '../model/tables.ts';
import { type DayId, lakeKeys } from './layout.ts';
import { totalSize } from './listing.ts';
import type { ObjectStore, StoredObject } from './object-store.ts';
import { calendarSchema } from './state.ts';
import { isReadableTable } from './table-files.ts';
import { readState } from './work-files.ts';

const entrySchema = z.object({
  /** Bytes, and their CRC-32. Both are unknown for a file that was damaged before it got a manifest. */
  size: z.int().optional(),
  checksum: z.number().optional(),
  /** The store's version of the file when it was last found whole, and when it was found damaged. */
  version: z.string().optional(),
  damagedVersion: z.string().optional(),
});

const manifestSchema = z.object({
  files: z.partialRecord(z.enum(TABLE_NAMES), entrySchema),
  /** While the stage replaces the files: the runs that the new ones will have. `files` then says nothing. */
  changingTo: z.array(z.string()).optional(),
  /** For a frozen day of an earlier format, whose slices do not name theirs. */
  calendar: calendarSchema.optional(),
});

export type ManifestEntry = z.output<typeof entrySchema>;
export type Manifest = z.output<typeof manifestSchema>;

export const readManifest = (
  lake: ObjectStore,
  id: DayId,
  stage: TableStage,
  onDamage?: (key: string) => void,
): Promise<Manifest | undefined> => readState(lake, lakeKeys.manifest(id, stage), manifestSchema, onDamage);

/** Which files are read through: none, those whose version is not the manifest's, or all. Sizes are always compared. */
export type Depth = 'sizes' | 'changed' | 'all';

export const PROBLEMS = {
  missing: 'is missing',
  size: 'has the wrong size',
  content: 'is not as it was written',
  unexpected: 'is not one of the files that were written for its day',
};

export interface TableFault extends DayId {
  /** Unknown if only the size of several files together is wrong. The key then has a star for the table. */
  table?: TableName;
  key: string;
  problem: keyof typeof PROBLEMS;
}

/** What is known of the files that a stage has published for a day. */
export interface Expectation {
  stage: TableStage;
  /** Undefined if there is no manifest. The files can then only be checked for being there, and readable. */
  files?: Manifest['files'];
  /** Format 2 noted the size of all of them together. */
  totalBytes?: number;
  /** The tables of interest, if not all. */
  tables?: TableName[];
}

export interface Inspection {
  faults: TableFault[];
  /** What the manifest should now say. */
  files: Manifest['files'];
}

/** A table without rows has no file, but these have rows on every day. */
const ALWAYS_WRITTEN: TableName[] = ['points', 'thresholds', 'flags', 'segments', 'runs'];

/** Compares a day's files with what is expected of them. `objects` are the files that it has. */
export async function inspectTables(
  lake: ObjectStore,
  { vehicle, day }: DayId,
  expected: Expectation,
  objects: (StoredObject & { table: TableName })[],
  depth: Depth,
): Promise<Inspection> {
  const id = { vehicle, day };
  const found: Inspection = { faults: [], files: {} };
  for (const table of tablesOf(expected.stage).filter((name) => expected.tables?.includes(name) ?? true)) {
    const object = objects.find((file) => file.table === table);
    const entry = expected.files ? expected.files[table] : object || ALWAYS_WRITTEN.includes(table) ? {} : undefined;
    const result = await inspectFile(lake, entry, object, depth);
    if (result.entry) found.files[table] = result.entry;
    if (result.problem) found.faults.push({ ...id, table, key: lakeKeys.table(table, id), problem: result.problem });
  }
  const bytes = totalSize(objects.filter(({ table }) => TABLES[table].stage === expected.stage));
  if (!expected.files && !expected.tables && found.faults.length === 0 && bytes !== (expected.totalBytes ?? bytes))
    found.faults.push({ ...id, key: lakeKeys.table('*', id), problem: 'size' });
  return found;
}

async function inspectFile(
  lake: ObjectStore,
  entry: ManifestEntry | undefined,
  object: StoredObject | undefined,
  depth: Depth,
): Promise<{ entry?: ManifestEntry; problem?: TableFault['problem'] }> {
  if (!entry) return object ? { problem: 'unexpected' } : {};
  if (!object) return { entry, problem: 'missing' };
  const { size, version } = object;
  if (size !== (entry.size ?? size)) return { entry, problem: 'size' };
  if (version === entry.damagedVersion) return { entry, problem: 'content' };
  if (depth === 'sizes' || (depth === 'changed' && version === entry.version)) return { entry };

  const { checksum } = await measure(lake.stream(object));
  const isWhole = entry.checksum === undefined ? await isReadableTable(lake, object) : checksum === entry.checksum;
  return isWhole
    ? { entry: { size, checksum, version } }
    : { entry: { ...entry, damagedVersion: version }, problem: 'content' };
}

/** The size and the checksum of a file, as its pieces pass by. */
export class FileMeter {
  size = 0;
  checksum = 0;

  add(piece: Uint8Array): void {
    this.size += piece.length;
    this.checksum = crc32(piece, this.checksum);
  }

  async *through(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    for await (const piece of pieces) {
      this.add(piece);
      yield piece;
    }
  }
}

export async function measure(pieces: AsyncIterable<Uint8Array>): Promise<{ size: number; checksum: number }> {
  const meter = new FileMeter();
  for await (const piece of pieces) meter.add(piece);
  return { size: meter.size, checksum: meter.checksum };
}
