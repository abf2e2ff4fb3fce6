// Walks through Parquet a page at a time, so that neither the file nor a column of objects is ever held whole.
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import {
  type ColumnMetaData,
  type Compressors,
  type DecodedArray,
  type FileMetaData,
  parquetMetadata,
  type SchemaElement,
} from 'hyparquet';
import { parquetHeader } from 'hyparquet/src/column.js';
import { decompressPage, readDataPage } from 'hyparquet/src/datapage.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { readPlain } from 'hyparquet/src/plain.js';
import type { ColumnDecoder, PageHeader } from 'hyparquet/src/types.js';
import { compressors, decompressZstd } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../base/errors.ts';
import { withBytes } from '../files/byte-reader.ts';
import type { InputFile } from '../files/input-file.ts';
import { byteChunks } from '../files/text.ts';

/** Bytes. */
const [LARGEST_PARQUET, LARGEST_FOOTER, LARGEST_PAGE, LARGEST_PAGE_HEADER] = [2 ** 30, 16 << 20, 96 << 20, 1 << 16];

/** In a page of a type whose values are decoded to objects. */
const MOST_OBJECTS = 1 << 21;

/** Decompressors that never unpack more than the page's header announces. */
const BOUNDED: Compressors = {
  ...compressors,
  GZIP: (input, length) => gunzipSync(input, { maxOutputLength: length || 1 }),
  BROTLI: (input, length) => brotliDecompressSync(input, { maxOutputLength: length || 1 }),
  ZSTD: (input, length) => decompressZstd(input, new Uint8Array(length)),
};

/** Some rows of one column. `values` are as they are stored, and the same object for all pages with one dictionary. */
export interface Page {
  element: SchemaElement;
  firstRow: number;
  values: DecodedArray;
  /** For each row, its place in `values`, or -1 for null. */
  places: Int32Array;
}

export async function metadataOf(file: InputFile, maxBytes = LARGEST_PARQUET): Promise<FileMetaData> {
  const tail: Buffer[] = [];
  let size = 0;
  for await (const chunk of byteChunks(file, maxBytes)) {
    size += chunk.length;
    tail.push(chunk);
    while (size - tail[0].length >= LARGEST_FOOTER) size -= tail.shift()?.length ?? 0;
  }
  const bytes = new Uint8Array(Buffer.concat(tail));
  return decoding(file, () => parquetMetadata(bytes.buffer));
}

/** A failure to decode is the file's fault, so it is refused. A failure to fetch it is not, and may be tried again. */
export function decoding<T>(file: InputFile, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(file.name, `It is not readable Parquet (${messageOf(error)}). Export it again.`);
  }
}

/** Gives the pages of these flat columns, each column's in the order of its rows. */
export async function forEachPage(
  file: InputFile,
  metadata: FileMetaData,
  elements: SchemaElement[],
  onPage: (page: Page) => void,
  maxBytes?: number,
): Promise<void> {
  const chunks = decoding(file, () => chunksOf(metadata, elements));
  await withBytes(
    file,
    async (stream) => {
      for (const { element, column, start, firstRow, endRow } of chunks) {
        decoding(file, () => assert(start >= stream.offset, 'its columns overlap'));
        while (stream.offset < start) await stream.take(Math.min(start - stream.offset, LARGEST_PAGE_HEADER));
        let dictionary: DecodedArray = [];
        for (let row = firstRow; row < endRow;) {
          const reader = { view: viewOf(await stream.peek(LARGEST_PAGE_HEADER)), offset: 0 };
          const header = decoding(file, () => checkedHeader(file, parquetHeader(reader), element, endRow - row));
          const bytes = (await stream.take(reader.offset + header.compressed_page_size)).subarray(reader.offset);
          decoding(file, () => {
            if (header.dictionary_page_header) {
              const view = viewOf(decompressPage(bytes, header.uncompressed_page_size, column.codec, BOUNDED));
              dictionary = readPlain(
                { view, offset: 0 },
                column.type,
                header.dictionary_page_header.num_values,
                element.type_length,
              );
              return;
            }
            const page = decodePage(bytes, header, column, element, dictionary);
            onPage({ element, firstRow: row, ...page });
            row += page.places.length;
          });
        }
      }
    },
    maxBytes,
  );
}

function assert(isSo: unknown, problem: string): asserts isSo {
  if (!isSo) throw new Error(problem);
}

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

interface Chunk extends Record<'start' | 'firstRow' | 'endRow', number> {
  element: SchemaElement;
  column: ColumnMetaData;
}

/** In the order in which they lie in the file. */
function chunksOf({ row_groups: groups, num_rows: rows }: FileMetaData, elements: SchemaElement[]): Chunk[] {
  let endRow = 0;
  const chunks = groups.flatMap((group) => {
    const firstRow = endRow;
    endRow += Number(group.num_rows);
    assert(endRow >= firstRow, 'a row group has no size');
    return (endRow > firstRow ? elements : []).map((element) => {
      const column = group.columns.find(({ meta_data: data }) => data?.path_in_schema[0] === element.name)?.meta_data;
      assert(column, `a row group lacks ${element.name}`);
      return {
        element,
        column,
        start: Number(column.dictionary_page_offset || column.data_page_offset),
        firstRow,
        endRow,
      };
    });
  });
  assert(endRow === Number(rows), 'its row groups do not add up');
  return chunks.sort((a, b) => a.start - b.start);
}

function checkedHeader(
  file: InputFile,
  header: PageHeader,
  { type = 'BYTE_ARRAY' }: SchemaElement,
  rowsLeft: number,
): PageHeader {
  const data = header.data_page_header ?? header.data_page_header_v2;
  const count = (header.dictionary_page_header ?? data)?.num_values ?? NaN;
  assert(count >= 0 && header.compressed_page_size >= 0 && (!data || count <= rowsLeft), 'a page has a wrong size');
  const mostValues = /ARRAY|INT96/.test(type) ? MOST_OBJECTS : LARGEST_PAGE / 8;
  if (count <= mostValues && Math.max(header.compressed_page_size, header.uncompressed_page_size) <= LARGEST_PAGE)
    return header;
  throw new InputError(file.name, 'A page of it is too large. Export it with row groups of at most a million rows.');
}

/** Runs of levels and indexes go into typed arrays here: a damaged run would make a plain array grow without bound. */
function decodePage(
  packed: Uint8Array,
  header: PageHeader,
  { codec, type }: ColumnMetaData,
  element: SchemaElement,
  dictionary: DecodedArray,
): Pick<Page, 'values' | 'places'> {
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  const { num_values: count = 0, encoding = 'PLAIN' } = first ?? second ?? {};
  // Version 2 leaves its levels unpacked, and gives their length in its header.
  let bytes = second ? packed : decompressPage(packed, size, codec, BOUNDED);
  const reader = { view: viewOf(bytes), offset: 0 };
  const levels = new Uint8Array(count).fill(1);
  if (element.repetition_type !== 'REQUIRED')
    readRleBitPackedHybrid(reader, 1, levels, second?.definition_levels_byte_length);
  bytes = bytes.subarray(reader.offset);
  if (second && second.is_compressed !== false && size > reader.offset)
    bytes = decompressPage(bytes, size - reader.offset, codec, BOUNDED);

  const places = new Int32Array(count);
  let present = 0;
  for (let i = 0; i < count; i++) places[i] = levels[i] ? present++ : -1;
  if (present === 0) return { values: [], places };
  if (encoding !== 'RLE' && !encoding.endsWith('DICTIONARY')) {
    const decoder = { type, element, schemaPath: [] } as unknown as ColumnDecoder;
    const bare = {
      num_values: present,
      encoding,
      definition_level_encoding: 'RLE',
      repetition_level_encoding: 'RLE',
    } as const;
    return { values: readDataPage(bytes, bare, decoder).dataPage, places };
  }
  // Only booleans have runs of their own, after a length. Indexes follow their width in bits.
  const [values, width, start] = encoding === 'RLE' ? [[false, true], 1, 4] : [dictionary, bytes[0], 1];
  const indexes = new Uint32Array(present);
  assert(width <= 32, 'a page has a wrong width');
  if (width > 0) readRleBitPackedHybrid({ view: viewOf(bytes), offset: start }, width, indexes, bytes.length - start);
  for (let i = 0; i < count; i++) {
    if (places[i] < 0) continue;
    assert(indexes[places[i]] < values.length, 'a value is not in its dictionary');
    places[i] = indexes[places[i]];
  }
  return { values, places };
}
