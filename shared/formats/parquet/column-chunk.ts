import { gzipSync } from 'node:zlib';
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import type { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import type { CodedText, ColumnData } from '../../model/row-batch.ts';
import type { Column, ColumnType } from '../../model/tables.ts';
import { knownOf, plainBytes, plainNumbers } from './plain.ts';
import { recurringPages, type SealedPage } from './recurring-pages.ts';
import { compress } from './snappy.ts';

type Footer = Parameters<typeof writeMetadata>[1];
export type RowGroup = Footer['row_groups'][number];
type SchemaElement = Footer['schema'][number];
type ColumnMetaData = NonNullable<RowGroup['columns'][number]['meta_data']>;
type PageHeader = Omit<Parameters<typeof writePageHeader>[1], 'uncompressed_page_size' | 'compressed_page_size'>;

const PARQUET_TYPES = {
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  binary: { type: 'BYTE_ARRAY' },
  double: { type: 'DOUBLE' },
  int: { type: 'INT32' },
  bigint: { type: 'INT64' },
  boolean: { type: 'BOOLEAN' },
  // Not marked as UTC, so that no engine shifts it to the zone of its session.
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MILLIS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: false, unit: 'MILLIS' },
  },
} satisfies Record<FileColumn['type'], Partial<SchemaElement>>;

export interface FileColumn extends Pick<Column, 'name'> {
  type: ColumnType | 'binary';
}

export function schemaOf({ name, type }: FileColumn): SchemaElement {
  return { name, repetition_type: 'OPTIONAL', ...PARQUET_TYPES[type] };
}

/** Pages of a few kilobytes gain nothing from a larger window, which takes longer to set up than to use. */
const SMALL_PAGE_GZIP = { level: 1, windowBits: 12, memLevel: 6 };

const COMPRESSORS = { SNAPPY: compress, GZIP: (bytes: Uint8Array): Uint8Array => gzipSync(bytes, SMALL_PAGE_GZIP) };

/** A smaller row group gets no statistics: reading it is as quick as reading them. */
const ROWS_WORTH_SKIPPING = 5000;

const NULL_CODE = -1;

/** The page being put together. It is used again and again, since filling fresh memory is several times slower. */
const page = new ByteWriter();

/** One column of one row group, with a page for each batch. */
export class ColumnChunk {
  private readonly column: FileColumn;
  private readonly pieces: Uint8Array[] = [];
  private readonly dictionary = new Map<string, number>();
  private codec: keyof typeof COMPRESSORS = 'SNAPPY';
  private rows = 0;
  private nulls = 0;
  private least = Infinity;
  private greatest = -Infinity;
  private uncompressedBytes = 0;

  constructor(column: FileColumn) {
    this.column = column;
  }

  add(data: ColumnData | undefined, rows: number): void {
    const { name, type } = this.column;
    const length = data && ('codes' in data ? data.codes : 'recurring' in data ? data.recurring : data).length;
    if (!data || length !== rows) throw new Error(`The column ${name} has ${length} values, not ${rows}.`);
    this.rows += rows;
    if ('recurring' in data) return this.addRecurring(data.recurring);
    page.index = 0;
    if ('codes' in data) this.writeCodes(data);
    else if (type === 'string' || type === 'binary') this.writeBytes(data as (string | Uint8Array | null)[]);
    else this.writeNumbers(data instanceof Float64Array ? data : new Float64Array(data as ArrayLike<number>), type);
    this.pieces.push(
      ...this.counted(sealPage(dataHeader(rows, 'codes' in data ? 'RLE_DICTIONARY' : 'PLAIN'), this.codec)),
    );
  }

  /** Its bytes, and their description if they start at `offset` in the file. */
  finish(offset: number): { pieces: Uint8Array[]; description: ColumnMetaData } {
    const { column, dictionary } = this;
    const isCoded = dictionary.size > 0;
    const head = isCoded ? this.dictionaryPage() : [];
    const pieces = [...head, ...this.pieces];
    const description: ColumnMetaData = {
      type: PARQUET_TYPES[column.type].type,
      encodings: isCoded ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      path_in_schema: [column.name],
      codec: this.codec,
      num_values: BigInt(this.rows),
      total_uncompressed_size: BigInt(this.uncompressedBytes),
      total_compressed_size: BigInt(sizeOf(pieces)),
      dictionary_page_offset: isCoded ? BigInt(offset) : undefined,
      data_page_offset: BigInt(offset + sizeOf(head)),
      statistics: this.rows < ROWS_WORTH_SKIPPING ? undefined : { null_count: BigInt(this.nulls), ...this.bounds() },
    };
    return { pieces, description };
  }

  /** By these a query on one run or hour skips the other row groups of a long day. */
  private bounds(): ColumnMetaData['statistics'] {
    if (this.dictionary.size === 1) {
      const [only] = this.dictionary.keys();
      return { min_value: only, max_value: only };
    }
    if (this.column.type === 'boolean' || this.least > this.greatest) return {};
    // Parquet asks that a bound of zero take in both its signs.
    return { min_value: this.least === 0 ? -0 : this.least, max_value: this.greatest === 0 ? 0 : this.greatest };
  }

  /** gzip makes coordinates a third smaller than Snappy does. It is slower, but most of these pages are known already. */
  private addRecurring(column: readonly string[]): void {
    this.codec = 'GZIP';
    const pages = recurringPages(column, (texts) => {
      page.index = 0;
      this.writeBytes(texts);
      const { pieces, uncompressedSize } = sealPage(dataHeader(texts.length, 'PLAIN'), 'GZIP');
      // A copy of its own, so that the kept page holds on to no larger buffer.
      return { pieces: [new Uint8Array(Buffer.concat(pieces))], uncompressedSize };
    });
    for (const sealed of pages) this.pieces.push(...this.counted(sealed));
  }

  private writeCodes({ values, codes }: CodedText): void {
    const { dictionary } = this;
    const ownCodes = Int32Array.from(values, (value) => {
      if (value === null) return NULL_CODE;
      if (!dictionary.has(value)) dictionary.set(value, dictionary.size);
      return dictionary.get(value) ?? NULL_CODE;
    });
    // Readers expect a dictionary, even if every row is null.
    if (dictionary.size === 0) dictionary.set('', 0);
    const bits = Math.max(1, 32 - Math.clz32(dictionary.size - 1));
    if (values.length === 1 && values[0] !== null && bits <= 8) {
      this.writeLevels(codes.length);
      page.appendUint8(bits);
      return writeRun(codes.length, ownCodes[0]);
    }
    const all = lookUp(ownCodes, codes);
    const { known, levels } = values.includes(null) ? withoutNulls(all) : { known: all, levels: undefined };
    this.nulls += all.length - known.length;
    this.writeLevels(all.length, levels);
    page.appendUint8(bits);
    if (known.length > 0) writeRleBitPackedHybrid(page, known, bits);
  }

  private writeBytes(values: readonly (string | Uint8Array | null)[]): void {
    const known = values.filter((value) => value !== null);
    this.nulls += values.length - known.length;
    this.writeLevels(
      values.length,
      known.length < values.length ? Int32Array.from(values, (value) => (value === null ? 0 : 1)) : undefined,
    );
    plainBytes(page, known);
  }

  private writeNumbers(values: Float64Array, type: Exclude<ColumnType, 'string'>): void {
    const { known, levels, least, greatest } = knownOf(values);
    this.nulls += values.length - known.length;
    this.least = Math.min(this.least, least);
    this.greatest = Math.max(this.greatest, greatest);
    this.writeLevels(values.length, levels);
    plainNumbers(page, known, type);
  }

  /** Starts a data page. A level is 1 where the row has a value; without `levels`, every row has. */
  private writeLevels(rows: number, levels?: Int32Array): void {
    page.appendUint32(0);
    if (levels) writeRleBitPackedHybrid(page, levels, 1);
    else writeRun(rows, 1);
    page.view.setUint32(0, page.index - 4, true);
  }

  private dictionaryPage(): Uint8Array[] {
    page.index = 0;
    plainBytes(page, [...this.dictionary.keys()]);
    const header = { num_values: this.dictionary.size, encoding: 'PLAIN' } as const;
    return this.counted(sealPage({ type: 'DICTIONARY_PAGE', dictionary_page_header: header }, this.codec));
  }

  private counted({ pieces, uncompressedSize }: SealedPage): Uint8Array[] {
    this.uncompressedBytes += uncompressedSize;
    return pieces;
  }
}

function dataHeader(rows: number, encoding: 'PLAIN' | 'RLE_DICTIONARY'): PageHeader {
  const levels = { definition_level_encoding: 'RLE', repetition_level_encoding: 'RLE' } as const;
  return { type: 'DATA_PAGE', data_page_header: { num_values: rows, encoding, ...levels } };
}

/** Compresses the page that has been put together. */
function sealPage(header: PageHeader, codec: keyof typeof COMPRESSORS): SealedPage {
  const size = page.index;
  const body = COMPRESSORS[codec](page.getBytes());
  page.index = 0;
  writePageHeader(page, { ...header, uncompressed_page_size: size, compressed_page_size: body.length });
  return { pieces: [Buffer.from(page.getBytes()), body], uncompressedSize: page.index + size };
}

export const sizeOf = (pieces: Uint8Array[]): number => pieces.reduce((size, piece) => size + piece.length, 0);

/** One byte, repeated, in Parquet's run-length encoding. */
function writeRun(count: number, byte: number): void {
  page.appendVarInt(2 * count);
  page.appendUint8(byte);
}

/** Moves the codes that are not null to the front. A level is 1 where a row has one. */
function withoutNulls(codes: Int32Array): { known: Int32Array; levels: Int32Array } {
  const levels = new Int32Array(codes.length);
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    if (codes[row] === NULL_CODE) continue;
    levels[row] = 1;
    codes[count++] = codes[row];
  }
  return { known: codes.subarray(0, count), levels };
}

function lookUp(table: Int32Array, codes: ArrayLike<number>): Int32Array {
  const values = new Int32Array(codes);
  for (let i = 0; i < values.length; i++) values[i] = table[values[i]];
  return values;
}
