import type { InputError } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { LineTally } from '../files/line-tally.ts';
import { Cells, QUOTE } from './cells.ts';
import { timeParserFor } from './clock.ts';
import type { Table, TableSpec } from './fields.ts';
import { type Header, HeaderSearch, settleUnits } from './header.ts';
import { RowReader } from './rows.ts';
import type { TimeParser } from './times.ts';

const [END_OF_FILE, HASH] = [26, 35];

/** The columns get this multiple of the expected rows, so that they seldom have to grow. */
const SPARE_ROOM = 1.05;

const scratch = new Cells();

/** Makes a table of the lines of delimited text: titles, the header, units, comments and rows. */
export class LineReader {
  header: Header | undefined;
  private readonly file: InputFile;
  private readonly spec: TableSpec;
  private readonly search: HeaderSearch;
  private readonly commentedRows = new LineTally();
  private rows: RowReader | undefined;
  private times: TimeParser | undefined;

  /** Without a `separator`, the header tells it. */
  constructor(file: InputFile, spec: TableSpec, separator?: number) {
    this.file = file;
    this.spec = spec;
    this.search = new HeaderSearch(file.name, spec, separator);
  }

  /** `isEnded` is false for a last line that may be cut off. */
  add(bytes: Buffer, start: number, end: number, line: number, isEnded: boolean): void {
    const { header } = this;
    if (!header) {
      this.header = this.search.tryLine(Buffer.from(bytes.subarray(start, end)), line);
      return;
    }
    if (!holdsData(bytes, start, end, header)) return;
    if (bytes[start] === HASH) {
      const meaning = hashLineMeaning(bytes, start, end, header);
      if (meaning === 'either') this.commentedRows.add(line);
      if (meaning !== 'row') return;
    }
    if (!this.rows) {
      const isUnitRow = settleUnits(this.file.name, header, bytes.subarray(start, end), this.spec);
      const rowBytes = Math.max(end - start, header.bytes.length);
      this.rows = this.rowsUnder(header, Math.ceil((SPARE_ROOM * this.file.size) / rowBytes));
      if (isUnitRow) return;
    }
    this.rows.add(bytes, start, end, line, isEnded);
  }

  /** `damage` are the warnings from splitting the file into lines. */
  finish(damage: string[] = []): Table {
    const { header, commentedRows } = this;
    if (!header) throw this.failure();
    const table = (this.rows ?? this.rowsUnder(header, 0)).finish();
    table.warnings.push(...damage);
    if (commentedRows.count > 0) {
      table.warnings.push(
        `${this.file.name}: ${countOf(commentedRows.count, 'row')} with a # in front left out (${commentedRows}). Quote the first cell if it is data, or put a blank after the # if it is a comment.`,
      );
    }
    return table;
  }

  /** For a stream: the rows since the last call, which are then forgotten. Undefined before the first. */
  takeRows(): Table | undefined {
    const { header, rows } = this;
    if (!header || !rows) return undefined;
    this.rows = this.rowsUnder(header, 0);
    return rows.finish();
  }

  /** Why there is no header. */
  failure(): InputError {
    return this.search.failure();
  }

  private rowsUnder(header: Header, expectedRows: number): RowReader {
    const { file, spec } = this;
    this.times ??= timeParserFor(file.name, header.bindings, spec, header.titles);
    return new RowReader(file.name, header, this.times, expectedRows, spec.mostRows);
  }
}

/**
 * An id may start with #, and so may a comment. Such a line is a row if it has a row's shape and the first column holds
 * ids. If the first column holds something else, it may be either.
 */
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
