import { InputError } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import { decodeText } from '../files/text.ts';
import { BLANK, Cells, COMMA, QUOTE, SEMICOLON } from './cells.ts';
import type { Binding, Table } from './fields.ts';
import type { Header } from './header.ts';
import { RowLimit, type TextKeeper, TextPool } from './limits.ts';
import { EXACT_DIGITS, type Marks, parseDms, parseNumber, parseWithHemisphere, POWERS_OF_TEN } from './numbers.ts';
import { isDated, type TimeParser } from './times.ts';

const MINUS = 45;
const POINT = 46;
const ZERO = 48;
const TILDE = 126;

interface PlainCell {
  kind: 'number' | 'time' | 'text' | 'ignored';
  /** Its place among the bindings. */
  column: number;
  factor: number;
}

/** What to do with each cell of a plain row. Empty if no row of this table can be read as one. */
function plainCellsOf({ bindings, separator, width }: Header): PlainCell[] {
  const spansCells = bindings.some(({ unit }) => unit === 'dms');
  const sharesCells = new Set(bindings.map(({ index }) => index)).size < bindings.length;
  if (separator === BLANK || spansCells || sharesCells) return [];
  return Array.from({ length: width }, (_, cell): PlainCell => {
    const column = bindings.findIndex(({ index }) => index === cell);
    if (column < 0 || bindings[column].field.kind === 'date') return { kind: 'ignored', column, factor: NaN };
    const { field, factor } = bindings[column];
    return { kind: field.kind === 'time' || field.kind === 'text' ? field.kind : 'number', column, factor };
  });
}

/** Collects the rows under a header into columns. */
export class RowReader {
  private readonly fileName: string;
  private readonly header: Header;
  private readonly times: TimeParser;
  private readonly dateIndex: number | undefined;
  private readonly plainCells: PlainCell[];
  private readonly limit: RowLimit;
  /** Per binding. */
  private readonly keepers: TextKeeper[];
  private readonly cells = new Cells();
  private readonly marks: Marks = { point: false, comma: false };
  private readonly unreadable = new Map<string, { count: number; line: number }>();
  private readonly firstCells: Table['firstCells'] = {};
  private readonly texts: string[][];
  /** Per binding, and then the line numbers. */
  private numbers: Float64Array[];
  /** The decimal mark, once a number has shown that it is one. */
  private mark = -1;
  /** Until then, the first number whose mark may group thousands. */
  private grouped: { binding: Binding; text: string; line: number } | undefined;
  private length = 0;
  private misfit: string | undefined;

  constructor(fileName: string, header: Header, times: TimeParser, expectedRows: number, mostRows?: number) {
    const { bindings } = header;
    this.fileName = fileName;
    this.header = header;
    this.times = times;
    this.dateIndex = bindings.find(({ field }) => field.kind === 'date')?.index;
    this.texts = bindings.map(() => []);
    this.limit = new RowLimit(fileName, bindings.length, mostRows);
    const pool = new TextPool(fileName);
    this.keepers = bindings.map(({ field }) => pool.keeperOf(field));
    this.numbers = [...bindings, 'lines'].map(() => new Float64Array(this.limit.roomFor(expectedRows)));
    this.plainCells = plainCellsOf(header);
  }

  /** `isEnded` is false for a last line that may be cut off. */
  add(bytes: Buffer, start: number, end: number, line: number, isEnded: boolean): void {
    if (this.length === this.numbers[0].length) this.numbers = this.limit.grown(this.numbers, line);
    if (this.length === 0) this.keepFirstCells(bytes, start, end);
    this.times.line = line;
    if (!this.readPlain(bytes, start, end, line)) this.readAny(bytes, start, end, line, isEnded);
    this.numbers[this.numbers.length - 1][this.length++] = line;
  }

  finish(): Table {
    const { length, firstCells, misfit, times } = this;
    const { bindings, titles } = this.header;
    const warnings = [...this.unreadable].map(
      ([name, { count, line }]) =>
        `${this.fileName}: ${countOf(count, 'value')} of ${name} cannot be read as a number, the first in line ${line}.`,
    );
    const filled = this.numbers.map((values) => values.subarray(0, length));
    warnings.push(...this.groupingWarnings(filled));
    const lines = filled[bindings.length];
    const table: Table = {
      format: 'delimited text',
      length,
      bindings,
      numbers: {},
      texts: {},
      lines,
      firstCells,
      misfit,
      titles,
      times,
      warnings,
    };
    bindings.forEach(({ field }, i) => {
      if (field.kind === 'text') table.texts[field.name] = this.texts[i];
      else table.numbers[field.name] = filled[i];
    });
    return table;
  }

  private keepFirstCells(bytes: Buffer, start: number, end: number): void {
    const { bindings, separator, width } = this.header;
    const cells = this.cells.split(bytes, start, end, separator);
    const fits = cells.filled() <= width && (cells.count >= width || separator !== BLANK);
    if (!fits) this.misfit = decodeText(bytes.subarray(start, end));
    for (const { field, index } of bindings) this.firstCells[field.name] = index < cells.count ? cells.text(index) : '';
  }

  /**
   * Reads a row as programs write it in one pass: every cell there, in ASCII, with no quote or padding, and with a
   * decimal mark that the file has shown before. For any other row it returns false, and `readAny` starts again.
   */
  private readPlain(bytes: Buffer, at: number, end: number, line: number): boolean {
    const { plainCells, numbers, length } = this;
    const { separator } = this.header;
    for (let cell = 0; cell < plainCells.length; cell++, at++) {
      if (at > end) return false;
      const { kind, column, factor } = plainCells[cell];
      if (kind === 'number') {
        at = this.readDecimal(bytes, at, end, factor, numbers[column]);
        if (at < 0) return false;
        continue;
      }
      const from = at;
      for (; at < end && bytes[at] !== separator; at++) if (bytes[at] === QUOTE) return false;
      if (kind === 'ignored') continue;
      if (at > from && (bytes[from] <= BLANK || bytes[at - 1] <= BLANK)) return false;
      if (kind === 'time') {
        const time = (numbers[column][length] = this.times.fromBytes(bytes, from, at));
        if (this.dateIndex !== undefined && !isDated(time)) return false;
      } else if (!this.readAscii(column, bytes, from, at, line)) return false;
    }
    return plainCells.length > 0 && at > end;
  }

  /** Returns where the cell ends, or -1 if it holds more than a sign, digits and the known mark. */
  private readDecimal(bytes: Buffer, from: number, end: number, factor: number, column: Float64Array): number {
    const first = from < end && bytes[from] === MINUS ? from + 1 : from;
    // Summed apart, the two sides of the mark mostly stay small integers, which is quicker.
    // `>>> 0` turns a negative difference into a huge one, so one comparison tests for a digit.
    let at = first;
    let whole = 0;
    for (let digit; at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; at++) whole = whole * 10 + digit;
    const wholeDigits = at - first;
    let fraction = 0;
    let decimals = 0;
    if (at < end && bytes[at] === this.mark && this.mark !== this.header.separator) {
      for (let digit; ++at < end && (digit = bytes[at] - ZERO) >>> 0 < 10; decimals++) fraction = fraction * 10 + digit;
    }
    if (at < end && bytes[at] !== this.header.separator) return -1;
    const digits = wholeDigits + decimals;
    let value: number;
    if (digits === 0 || digits > EXACT_DIGITS) value = parseNumber(bytes, from, at);
    else value = ((first > from ? -1 : 1) * (whole * POWERS_OF_TEN[decimals] + fraction)) / POWERS_OF_TEN[decimals];
    column[this.length] = factor * value;
    return at;
  }

  /** A text that repeats the one above it shares its string. */
  private readAscii(column: number, bytes: Buffer, from: number, to: number, line: number): boolean {
    const texts = this.texts[column];
    const above = this.length > 0 ? texts[this.length - 1] : '';
    let isSame = above.length === to - from;
    for (let at = from; at < to; at++) {
      if (bytes[at] > TILDE) return false;
      isSame &&= bytes[at] === above.charCodeAt(at - from);
    }
    texts[this.length] = isSame ? above : this.keepers[column].shared(bytes.toString('latin1', from, to), line);
    return true;
  }

  /** A row with too many cells has no values. One with too few lacks the last, unless it may be cut off. */
  private readAny(bytes: Buffer, start: number, end: number, line: number, isEnded: boolean): void {
    const { bindings, separator, width } = this.header;
    const cells = this.cells.split(bytes, start, end, separator);
    const isWhole = cells.filled() <= width && (cells.count >= width || (isEnded && separator !== BLANK));
    for (let i = 0; i < bindings.length; i++) {
      const { field, index } = bindings[i];
      const isThere = isWhole && index < cells.count;
      if (field.kind === 'text')
        this.texts[i][this.length] = isThere ? this.keepers[i].shared(this.textIn(bindings[i]), line) : '';
      else if (!isThere || field.kind === 'date') this.numbers[i][this.length] = NaN;
      else this.numbers[i][this.length] = field.kind === 'time' ? this.timeIn(index) : this.numberIn(bindings[i], line);
    }
    if (this.marks.point && this.marks.comma) {
      throw new InputError(
        this.fileName,
        'Its numbers have both points and commas, so one may group thousands. Save it with one decimal mark and no grouping.',
        line,
      );
    }
  }

  private textIn({ index, unit }: Binding): string {
    const { cells } = this;
    if (unit !== 'dms' || this.header.separator !== BLANK) return cells.text(index).normalize();
    return cells.bytes.toString('latin1', cells.start(index), cells.end(index + 2));
  }

  private timeIn(index: number): number {
    const { cells, times, dateIndex } = this;
    const whole = times.fromBytes(cells.bytes, cells.start(index), cells.end(index));
    if (whole || dateIndex === undefined || dateIndex >= cells.count) return whole;
    return times.fromDateAndTime(cells.text(dateIndex), cells.text(index));
  }

  private noteMark(binding: Binding, line: number): void {
    const text = this.cells.text(binding.index);
    if (!/[.,]/.test(text)) return;
    const isComma = text.includes(',');
    const mayGroup = /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text) && (isComma || this.header.separator === SEMICOLON);
    if (mayGroup) this.grouped ??= { binding, text, line };
    else this.mark = isComma ? COMMA : POINT;
  }

  /** Among whole numbers, and with no other decimal in the file, "1,145" is likely to be above a thousand. */
  private groupingWarnings(columns: Float64Array[]): string[] {
    if (this.mark >= 0 || !this.grouped) return [];
    const { binding, text, line } = this.grouped;
    if (!columns[this.header.bindings.indexOf(binding)].some((value) => Number.isInteger(value / binding.factor)))
      return [];
    return [
      `${this.fileName}: "${text}" in line ${line} is read as a decimal, but its mark may group thousands. If so, save the file without grouping.`,
    ];
  }

  private numberIn(binding: Binding, line: number): number {
    const { field, index, factor, unit } = binding;
    const { cells } = this;
    if (unit === 'dms') {
      const last = this.header.separator === BLANK ? index + 2 : index;
      return factor * parseDms(cells.bytes.toString('latin1', cells.start(index), cells.end(last)));
    }
    const value = factor * parseNumber(cells.bytes, cells.start(index), cells.end(index), this.marks);
    if (!Number.isNaN(value)) {
      if (this.mark < 0) this.noteMark(binding, line);
      return value;
    }
    const text = cells.text(index);
    const withHemisphere = field.kind === 'angle' ? parseWithHemisphere(text) : NaN;
    if (!Number.isNaN(withHemisphere)) return factor * withHemisphere;
    // GPS weeks and times need no warning here. If they give the rows' times, the unreadable rows are reported later.
    if (/\d/.test(text) && !field.name.startsWith('gps_')) {
      const known = this.unreadable.get(field.name) ?? { count: 0, line };
      this.unreadable.set(field.name, { ...known, count: known.count + 1 });
    }
    return value;
  }
}
