import type { InputFile } from '../files/input-file.ts';
import { forEachLine } from '../files/text.ts';
import { Cells, QUOTE } from './cells.ts';
import type { Table, TableSpec } from './fields.ts';
import { type Header, HeaderSearch, settleUnits } from './header.ts';
import { RowReader } from './rows.ts';
import { TimeParser } from './times.ts';

const [END_OF_FILE, HASH] = [26, 35];

/** Bounds the memory that is set aside at first, 128 MB a column. */
const MOST_EXPECTED_ROWS = 1 << 24;

const scratch = new Cells();

/** Reads the given fields from delimited text. */
export async function readTable(file: InputFile, spec: TableSpec): Promise<Table> {
  const times = new TimeParser(file.name, { timestampZone: spec.timestampZone ?? 'UTC', dateOrder: spec.dateOrder });
  const search = new HeaderSearch(file.name, spec);
  let header: Header | undefined;
  let rows: RowReader | undefined;
  await forEachLine(file, (bytes, start, end, line, isEnded) => {
    if (!header) {
      header = search.tryLine(Buffer.from(bytes.subarray(start, end)), line);
      return;
    }
    if (!holdsData(bytes, start, end, header)) return;
    if (!rows) {
      const isUnitRow = settleUnits(file.name, header, bytes.subarray(start, end), spec);
      const expectedRows = Math.ceil((1.05 * file.size) / Math.max(end - start, header.bytes.length));
      rows = new RowReader(file.name, header, times, Math.min(expectedRows, MOST_EXPECTED_ROWS));
      if (isUnitRow) return;
    }
    rows.add(bytes, start, end, line, isEnded);
  });
  if (!header) throw search.failure();
  return (rows ?? new RowReader(file.name, header, times, 0)).finish();
}

/** Not a comment, an empty row or the header again. */
function holdsData(bytes: Buffer, start: number, end: number, header: Header): boolean {
  const first = bytes[start];
  if (first === HASH || first === END_OF_FILE) return false;
  const mayBeHeader = end - start === header.bytes.length && first === header.bytes[0];
  if (mayBeHeader && header.bytes.compare(bytes, start, end) === 0) return false;
  if (first > HASH && first !== header.separator) return true;
  const cells = scratch.split(bytes, start, end, header.separator);
  return cells.filled() > 0 || (cells.count === 0 && bytes.subarray(start, end).includes(QUOTE));
}
