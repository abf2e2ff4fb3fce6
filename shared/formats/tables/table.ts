import { countOf, listSome } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { forEachLine } from '../files/text.ts';
import { Cells, QUOTE } from './cells.ts';
import { timeParserFor } from './clock.ts';
import type { Table, TableSpec } from './fields.ts';
import { type Header, HeaderSearch, settleUnits } from './header.ts';
import { RowReader } from './rows.ts';

const [END_OF_FILE, HASH] = [26, 35];

/** Bounds the memory that is set aside at first, 128 MB a column. */
const MOST_EXPECTED_ROWS = 1 << 24;

const scratch = new Cells();

/** Reads the given fields from delimited text. */
export async function readTable(file: InputFile, spec: TableSpec): Promise<Table> {
  const search = new HeaderSearch(file.name, spec);
  let header: Header | undefined;
  let rows: RowReader | undefined;
  const rowsUnder = (found: Header, expectedRows: number): RowReader =>
    new RowReader(file.name, found, timeParserFor(file.name, found.bindings, spec, found.titles), expectedRows);
  const commentedRows: string[] = [];
  const damage = await forEachLine(file, (bytes, start, end, line, isEnded) => {
    if (!header) {
      header = search.tryLine(Buffer.from(bytes.subarray(start, end)), line);
      return;
    }
    if (!holdsData(bytes, start, end, header)) return;
    if (bytes[start] === HASH) {
      const meaning = hashLineMeaning(bytes, start, end, header);
      if (meaning === 'either') commentedRows.push(String(line));
      if (meaning !== 'row') return;
    }
    if (!rows) {
      const isUnitRow = settleUnits(file.name, header, bytes.subarray(start, end), spec);
      const expectedRows = Math.ceil((1.05 * file.size) / Math.max(end - start, header.bytes.length));
      rows = rowsUnder(header, Math.min(expectedRows, MOST_EXPECTED_ROWS));
      if (isUnitRow) return;
    }
    rows.add(bytes, start, end, line, isEnded);
  });
  if (!header) throw search.failure();
  const table = (rows ?? rowsUnder(header, 0)).finish();
  table.warnings.push(...damage);
  if (commentedRows.length > 0) {
    table.warnings.push(
      `${file.name}: ${countOf(commentedRows.length, 'row')} with a # in front left out (line ${listSome(commentedRows)}). Quote the first cell if it is data, or put a blank after the # if it is a comment.`,
    );
  }
  return table;
}

/** A line that starts with # is a row if it has a row's shape and an id comes first. With another column first, it may be. */
function hashLineMeaning(bytes: Buffer, start: number, end: number, header: Header): 'row' | 'comment' | 'either' {
  const { bindings, separator, width } = header;
  const cells = scratch.split(bytes, start, end, separator);
  const isHeaderAgain = header.bytes.compare(bytes, start + 1, end) === 0;
  if (cells.count === 0 || cells.filled() > width || isHeaderAgain || !/^#+[^\s#]/.test(cells.text(0)))
    return 'comment';
  const numeric = bindings.filter(({ field, index }) => field.kind !== 'text' && index > 0);
  const hasNumber = numeric.some(({ index }) => index < cells.count && /\d/.test(cells.text(index)));
  if (numeric.length > 0 && !hasNumber) return 'comment';
  const startsWithId = bindings.some(({ field, index }) => field.kind === 'text' && index === 0);
  if (startsWithId && (hasNumber || !/\s/.test(cells.text(0)))) return 'row';
  return cells.count >= width && /\d/.test(cells.texts().join('')) ? 'either' : 'comment';
}

/** Not an empty row or the header again. */
function holdsData(bytes: Buffer, start: number, end: number, header: Header): boolean {
  const first = bytes[start];
  if (first === END_OF_FILE) return false;
  const mayBeHeader = end - start === header.bytes.length && first === header.bytes[0];
  if (mayBeHeader && header.bytes.compare(bytes, start, end) === 0) return false;
  if (first > HASH && first !== header.separator) return true;
  const cells = scratch.split(bytes, start, end, header.separator);
  return cells.filled() > 0 || (cells.count === 0 && bytes.subarray(start, end).includes(QUOTE));
}
