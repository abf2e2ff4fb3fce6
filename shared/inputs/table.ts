import { InputError } from '../errors.ts';
import { countOf, formatCount } from '../format.ts';
import { Cells } from './cells.ts';
import { BLOCK_ROWS, ColumnStore, LineTally, Store } from './column-store.ts';
import { type ColumnSpec, remedy } from './columns.ts';
import { DELIMITERS, findLayout, HEAD_BYTES, type Layout } from './layout.ts';
import { NumberReader } from './numbers.ts';
import { extensionOf, utf8Chunks, withHead } from './text.ts';
import { TIME_FIELDS, TimeReader, type TimeSpec } from './times.ts';
import type { InputFile, Warned } from './types.ts';
import { unitNames } from './units.ts';

/** A day at 100 Hz has 8,640,000. */
const MOST_ROWS = 12_000_000;

export interface TableSpec extends ColumnSpec {
  /** If given, each row's time is read into `values.timestamp`, as microseconds since 1970 in UTC. */
  time?: TimeSpec;
  decimalMark?: '.' | ',';
  /** Numbers that stand for "unknown", such as -9999. */
  missingValues?: number[];
  /** Finds the columns, and reads no rows. */
  headerOnly?: boolean;
}

/** How a table was read. */
export interface TableReading {
  format: string;
  columns: { field: string; header: string; unit?: string; scale?: number }[];
  ignoredColumns: string[];
  timestampZone?: string;
}

export interface Table extends Warned {
  length: number;
  /** Each row's line in the file; in GPX and Parquet, its number. */
  lines: Float64Array;
  /** By field, for those that the file has: numbers in our units, or indexes into `texts`. NaN where there is none. */
  values: Partial<Record<string, Float64Array>>;
  texts: Partial<Record<string, string[]>>;
  headers: string[];
  reading: TableReading;
  /** The first time that could not be read, for messages. */
  unreadableTime?: string;
}

class TableBuilder {
  private length = 0;
  private line = 1;
  private fullestRow = 0;
  private unreadableTime: string | undefined;
  private readonly lines = new Store();
  private readonly times = new Store();
  private readonly misshapen = new LineTally();
  private readonly stores: ColumnStore[];
  private readonly cells: Cells;
  private readonly numbers: NumberReader;
  private readonly time: TimeReader | undefined;
  private readonly layout: Layout;
  private readonly spec: TableSpec;
  private readonly fileName: string;
  private readonly startsWithText: boolean;
  /** 1 where the header is not the file's own. */
  private readonly addedLines: number;

  constructor(head: Buffer, spec: TableSpec, fileName: string, addedLines: number) {
    const fields = spec.time ? [...TIME_FIELDS, ...spec.fields] : spec.fields;
    this.layout = findLayout(head, { ...spec, fields }, fileName);
    this.cells = new Cells(this.layout.delimiter, fileName);
    this.numbers = new NumberReader(spec.decimalMark);
    this.time = spec.time && new TimeReader(this.layout, spec, spec.time, this.numbers, fileName);
    this.stores = this.layout.columns
      .filter(({ field }) => spec.fields.includes(field))
      .map((column) => new ColumnStore(column, spec.missingValues));
    this.startsWithText = this.stores.some(({ column, texts }) => texts && column.index === 0);
    this.spec = spec;
    this.fileName = fileName;
    this.addedLines = addedLines;
  }

  /** Reads the whole rows in `bytes`, and gives what is left. */
  scan(bytes: Buffer, isLast: boolean): Buffer {
    const { cells } = this;
    cells.bytes = bytes;
    let at = 0;
    while (at < bytes.length) {
      const next = cells.split(at, isLast, this.line);
      if (next < 0) break;
      if (this.line > this.layout.lastHeadLine && this.isData()) this.addRow();
      this.line += cells.lineEnds;
      at = next;
    }
    if (this.line > 3 * MOST_ROWS) throw this.tooLong();
    return bytes.subarray(at);
  }

  finish(format: string | undefined): Table {
    const { fileName, length, layout, spec, misshapen } = this;
    const doubt = this.numbers.doubt();
    if (doubt) {
      const problem = `The number ${doubt.text} is ambiguous: its mark could set off decimals or thousands.`;
      const advice = remedy(spec, 'decimalMark', 'write numbers with a decimal point and no grouping');
      throw new InputError(fileName, `${problem} ${advice}`, doubt.line);
    }
    const warnings: string[] = [];
    if (misshapen.count > 0) {
      const advice = 'Look for a cut-off line, an open quote, or a separator or decimal comma inside a value.';
      if (misshapen.count > length) {
        const problem = `Most rows do not fit the ${countOf(layout.headers.length, 'column')} of the header.`;
        throw new InputError(fileName, `${problem} ${advice}`, misshapen.first[0]);
      }
      warnings.push(
        `${fileName}: Left out ${countOf(misshapen.count, 'row')} not fitting the header (${misshapen.toString()}). ${advice}`,
      );
    }
    const lines = this.lines.take(length);
    const [values, texts]: [Table['values'], Table['texts']] = [{}, {}];
    if (this.time) this.time.finish((values.timestamp = this.times.take(length)), lines);
    for (const store of this.stores) {
      const { column, unreadable, example } = store;
      const all = (values[column.field.name] = store.take(length));
      if (store.texts) texts[column.field.name] = [...store.texts.keys()];
      if (unreadable.count === 0) continue;
      const problem = `The column "${column.header}" holds text that is no number, such as "${example}"`;
      if (all.every(Number.isNaN)) {
        const advice = remedy(spec, `columns.${column.field.name}`, 'correct the values');
        throw new InputError(fileName, `${problem}. ${advice}`, unreadable.first[0]);
      }
      warnings.push(`${fileName}: ${problem} (${unreadable.toString()}). These values count as missing.`);
    }
    const { headers } = layout;
    return {
      length,
      lines,
      values,
      texts,
      headers,
      warnings,
      reading: this.reading(format),
      unreadableTime: this.unreadableTime,
    };
  }

  private reading(format: string | undefined): TableReading {
    const { headers, delimiter, headerLine } = this.layout;
    const used = [...(this.time?.columns ?? []), ...this.stores.map(({ column }) => column)];
    return {
      format: format ?? `text, separated by ${DELIMITERS[delimiter]}, header on line ${headerLine}`,
      columns: used.map(({ field: { name, kind }, header, unit, scale }) => ({
        field: name,
        header,
        unit:
          unit?.name ?? (kind === 'text' || kind === 'number' || name === 'timestamp' ? undefined : unitNames(kind)[0]),
        scale: scale === 1 ? undefined : scale,
      })),
      ignoredColumns: headers.filter((_, index) => !used.some((column) => column.index === index)),
      timestampZone: this.time?.zone,
    };
  }

  /** False for an empty row, a comment or a repeat of the header. */
  private isData(): boolean {
    const { cells, layout } = this;
    let filled = 0;
    while (filled < cells.count && cells.isEmpty(filled)) filled++;
    if (filled === cells.count) return false;
    const first = cells.bytes[cells.start[0]];
    if (filled > 0 || (first >= 0x30 && first <= 0x39)) return true;
    if (first === 0x23 || first === 0x25 || first === 0x2f) {
      // An id may begin with such a mark.
      const comment = this.startsWithText ? /^(#+|%|\/\/)(\s|$)/ : /^(#|%|\/\/)/;
      if (comment.test(cells.text(0))) return false;
    }
    const mayBeHeader = cells.end[0] - cells.start[0] >= layout.headers[0].length;
    return !mayBeHeader || layout.headers.some((header, index) => cells.text(index) !== header);
  }

  private fitsHeader(): boolean {
    const { cells } = this;
    const { headers, spans, delimiter } = this.layout;
    for (const [cell, span] of spans) cells.join(cell, span);
    for (let extra = headers.length; extra < cells.count; extra++) if (!cells.isEmpty(extra)) return false;
    // Some programs leave out empty cells at the end, but a short row without a line end was cut off.
    const mayBeShort = delimiter !== ' ' && (cells.lineEnds > 0 || !this.time);
    if (cells.count < (delimiter === ' ' ? headers.length : this.fullestRow) && !mayBeShort) return false;
    this.fullestRow = Math.max(this.fullestRow, Math.min(cells.count, headers.length));
    return !cells.broken;
  }

  private addRow(): void {
    const { cells, numbers, stores, time } = this;
    numbers.line = this.line - this.addedLines;
    if (!this.fitsHeader()) return this.misshapen.add(numbers.line);
    const slot = this.length % BLOCK_ROWS;
    if (slot === 0) for (const store of [this.lines, ...stores, ...(time ? [this.times] : [])]) store.extend();
    this.lines.block[slot] = numbers.line;
    if (time) {
      this.times.block[slot] = time.read(cells, this.length);
      if (Number.isNaN(this.times.block[slot])) {
        this.unreadableTime ||= time.columns.map(({ index }) => cells.text(index).slice(0, 40)).join(' ');
      }
    }
    for (const store of stores) store.block[slot] = store.read(cells, numbers);
    if (++this.length > MOST_ROWS) throw this.tooLong();
  }

  private tooLong(): InputError {
    return new InputError(this.fileName, `It has more than the limit of ${formatCount(MOST_ROWS)} rows. Split it.`);
  }
}

/** Reads the declared fields from delimited text, GPX or Parquet. Rows stay in the order of the file. */
export async function readTable(file: InputFile, declared: TableSpec): Promise<Table> {
  const extension = extensionOf(file.name);
  let [chunks, format, spec]: [AsyncIterable<Buffer>, string | undefined, TableSpec] = [
    utf8Chunks(file),
    undefined,
    declared,
  ];
  if (extension === 'gpx') {
    // GPX fixes its own names, units and zone.
    const fields = declared.fields.filter(({ name }) => name !== 'direction');
    [chunks, format, spec] = [(await import('./gpx.ts')).gpxAsCsv(file), 'GPX', { fields, time: { zone: 'UTC' } }];
  } else if (extension === 'parquet') {
    [chunks, format, spec] = [
      (await import('./parquet.ts')).parquetAsCsv(file),
      'Parquet',
      { ...declared, decimalMark: '.' },
    ];
  }
  const start = (head: Buffer): TableBuilder => new TableBuilder(head, spec, file.name, format ? 1 : 0);
  let builder: TableBuilder | undefined;
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of withHead(chunks, HEAD_BYTES)) {
    builder ??= start(chunk);
    if (declared.headerOnly) break;
    rest = builder.scan(rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk, false);
  }
  builder ??= start(rest);
  builder.scan(rest, true);
  return builder.finish(format);
}

/** A text field's value in one row. */
export function textAt({ values, texts }: Table, field: string, row: number): string | undefined {
  return texts[field]?.[values[field]?.[row] ?? NaN];
}
