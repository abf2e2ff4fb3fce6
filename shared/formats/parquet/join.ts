import { parquetMetadata } from 'hyparquet';
import type { FileColumn, RowGroup } from './column-chunk.ts';
import { footerOf, MAGIC } from './write.ts';

/**
 * One Parquet file with the row groups of several, whose pages are copied as they are. Their columns must be stored as
 * `columns` are, whatever their names.
 */
export async function* joinParquet(
  columns: FileColumn[],
  files: AsyncIterable<Uint8Array>,
  metadata?: Record<string, string>,
): AsyncGenerator<Uint8Array> {
  const groups: RowGroup[] = [];
  let offset = MAGIC.length;
  yield MAGIC;
  for await (const file of files) {
    // A file ends with its footer, the footer's length and the magic word.
    const tail = 4 + MAGIC.length;
    const footerStart = file.length - tail - Buffer.from(file.subarray(-tail)).readUInt32LE();
    const { row_groups } = parquetMetadata(new Uint8Array(file.subarray(footerStart)).buffer, { geoparquet: false });
    groups.push(...row_groups.map((group) => moved(group as RowGroup, columns, BigInt(offset - MAGIC.length))));
    yield file.subarray(MAGIC.length, footerStart);
    offset += footerStart - MAGIC.length;
  }
  yield Buffer.concat([footerOf(columns, groups, metadata), MAGIC]);
}

function moved(
  { columns: chunks, total_byte_size, num_rows }: RowGroup,
  columns: FileColumn[],
  shift: bigint,
): RowGroup {
  const described = chunks.map(({ meta_data: chunk }, i) => ({
    file_offset: 0n,
    meta_data: chunk && {
      ...chunk,
      path_in_schema: [columns[i].name],
      data_page_offset: chunk.data_page_offset + shift,
      dictionary_page_offset: chunk.dictionary_page_offset && chunk.dictionary_page_offset + shift,
      // Bounds of bytes are read as text, which garbles them.
      statistics: columns[i].type === 'binary' ? undefined : chunk.statistics,
    },
  }));
  return { columns: described, total_byte_size, num_rows };
}
