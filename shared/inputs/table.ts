import { InputError } from '../errors.ts';
import { countOf } from '../format.ts';
import { applyUnit, bindColumns, type Binding, type Field } from './fields.ts';
import type { ColumnFormat } from './format-settings.ts';
import { parseDms, parseNumber } from './numbers.ts';
import { decodeText, forEachLine } from './text.ts';
import { type TimeOptions, TimeParser } from './times.ts';
import type { InputFile } from './types.ts';

export interface Table {
  length: number;
  bindings: Binding[];
  /** By field, in our units. Times are in microseconds. */
  numbers: Record<string, Float64Array | undefined>;
  texts: Record<string, string[] | undefined>;
  lines: Float64Array;
  warnings: string[];
}

export interface TableSpec extends Partial<TimeOptions> {
  fields: Field[];
  columns?: Record<string, ColumnFormat | undefined>;
  /** What the header lacks, if anything. */
  lacks(has: (field: string) => boolean): string | undefined;
}

const [TAB, END_OF_FILE, BLANK, QUOTE, HASH] = [9, 26, 32, 34, 35];
const SEPARATORS = [59, TAB, 44, BLANK];
const HEADER_LINES = 200;

/** Fills `bounds` with each cell's start and end, without quotes and padding, and returns the number of cells: 0 if a quote is broken. */
function splitCells(bytes: Buffer, at: number, end: number, separator: number, bounds: number[]): number {
  for (let count = 0; ; at++) {
    while (at < end && bytes[at] === BLANK) at++;
    if (at >= end && separator === BLANK) return count;
    let [first, last] = [at, -1];
    if (bytes[at] === QUOTE) {
      for (first = ++at; at < end && (bytes[at] !== QUOTE || bytes[at + 1] === QUOTE);)
        at += bytes[at] === QUOTE ? 2 : 1;
      if (at >= end) return 0;
      last = at++;
      while (at < end && bytes[at] <= BLANK && bytes[at] !== separator) at++;
      if (at < end && bytes[at] !== separator) return 0;
    }
    while (at < end && bytes[at] !== separator) at++;
    if (last < 0) {
      for (last = at; last > first && bytes[last - 1] <= BLANK;) last--;
      while (first < last && bytes[first] === TAB) first++;
    }
    bounds[2 * count] = first;
    bounds[2 * count++ + 1] = last;
    if (at >= end) return count;
  }
}

export function lackingColumn(bindings: Binding[], { columns = {}, fields, lacks }: TableSpec): string | undefined {
  const has = (name: string): boolean => bindings.some(({ field }) => field.name === name);
  const named = fields.find(({ name }) => columns[name]?.name && !columns[name].isOptional && !has(name));
  return named ? `${named.name}, which settings.json calls "${columns[named.name]?.name}"` : lacks(has);
}

/** Reads the given fields from delimited text. A row with the wrong number of cells has no values. */
export async function readTable(file: InputFile, spec: TableSpec): Promise<Table> {
  const { fields, columns: formats = {} } = spec;
  const times = new TimeParser(file.name, { timestampZone: 'UTC', ...spec });
  const bounds: number[] = [];
  const cell = (bytes: Buffer, i: number): string =>
    decodeText(bytes.subarray(bounds[2 * i], bounds[2 * i + 1]))
      .replaceAll('""', '"')
      .trim();
  let [separator, width, length, capacity] = [0, 0, 0, Math.min(Math.ceil(file.size / 80) + 16, 1 << 24)];
  let bindings: Binding[] = [];
  let headerText = '';
  let problem = { found: -1, text: 'It has no header row.' };
  let numbers: Float64Array[] = [];
  let dateIndex: number | undefined;
  const marks = { point: false, comma: false };
  const unreadable = new Map<string, { count: number; line: number }>();
  const texts: string[][] = fields.map(() => []);

  function tryHeader(bytes: Buffer, start: number, end: number): void {
    for (const candidate of SEPARATORS) {
      const headers = Array.from({ length: splitCells(bytes, start, end, candidate, bounds) }, (_, i) =>
        cell(bytes, i),
      );
      if (candidate !== BLANK && headers.length === 1 && /[;,\t]/.test(headers[0])) continue;
      if (candidate === BLANK && /[;,\t]/.test(headers.join(''))) continue;
      const found = bindColumns(file.name, headers, fields, formats);
      const lacking = lackingColumn(found, spec);
      if (lacking === undefined) {
        [separator, width, bindings] = [candidate, headers.findLastIndex(Boolean) + 1, found];
        headerText = bytes.toString('latin1', start, end);
        return;
      }
      if (found.length > problem.found)
        problem = {
          found: found.length,
          text: `It has no column for ${lacking} (its header: ${headers.join(', ').slice(0, 200)}).`,
        };
    }
  }
  const noHeader = (): InputError =>
    new InputError(file.name, `${problem.text} Rename the column, or name it in settings.json under columns.`);

  await forEachLine(file, (bytes, start, end, line, isEnded) => {
    if (separator === 0) {
      if (line > HEADER_LINES) throw noHeader();
      return tryHeader(bytes, start, end);
    }
    const count = splitCells(bytes, start, end, separator, bounds);
    let filled = count;
    while (filled > 0 && bounds[2 * filled - 1] === bounds[2 * filled - 2]) filled--;
    const isEmpty = filled === 0 && (count > 0 || !bytes.subarray(start, end).includes(QUOTE));
    if (isEmpty || bytes[start] === HASH || bytes[start] === END_OF_FILE) return;
    if (end - start === headerText.length && bytes.toString('latin1', start, end) === headerText) return;
    if (numbers.length === 0) {
      const text = decodeText(bytes.subarray(start, end));
      const isUnitRow =
        !/(^|[\s;,"])[-+]?\d/.test(text) &&
        (/^\s*[[(]/.test(text) || bindings.some(({ field }) => field.kind !== 'text'));
      const units =
        separator === BLANK ? text.match(/[[(].*?[\])]|\S+/g) : Array.from({ length: count }, (_, i) => cell(bytes, i));
      for (const binding of bindings) {
        if (isUnitRow) binding.unit ||= units?.[binding.index]?.replace(/^[[(]|[\])]$|^-$/g, '') ?? '';
        applyUnit(file.name, binding, formats[binding.field.name]);
      }
      // Between blanks, degrees, minutes and seconds are three cells.
      const wide = separator === BLANK ? bindings.filter(({ unit }) => unit === 'dms').map(({ index }) => index) : [];
      for (const binding of bindings) binding.index += 2 * wide.filter((index) => index < binding.index).length;
      width += 2 * wide.length;
      dateIndex = bindings.find(({ field }) => field.kind === 'date')?.index;
      numbers = [...bindings, 'lines'].map(() => new Float64Array(capacity));
      if (isUnitRow) return;
    }
    if (length === capacity) {
      capacity = Math.ceil(1.5 * capacity);
      for (let i = 0; i < numbers.length; i++) {
        const smaller = numbers[i];
        (numbers[i] = new Float64Array(capacity)).set(smaller);
      }
    }
    times.line = line;
    const isWhole = filled <= width && (count >= width || (isEnded && separator !== BLANK));
    for (let i = 0; i < bindings.length; i++) {
      const { field, index, factor, unit } = bindings[i];
      const from = bounds[2 * index];
      const to = bounds[2 * index + 1];
      const isThere = isWhole && index < count;
      if (field.kind === 'text') texts[i].push(isThere ? cell(bytes, index).normalize() : '');
      else if (!isThere || field.kind === 'date') numbers[i][length] = NaN;
      else if (field.kind === 'time') {
        const whole = times.fromBytes(bytes, from, to);
        numbers[i][length] =
          whole ||
          (dateIndex !== undefined && dateIndex < count
            ? times.fromText(`${cell(bytes, dateIndex)} ${cell(bytes, index)}`)
            : NaN);
      } else if (unit === 'dms')
        numbers[i][length] =
          factor * parseDms(bytes.toString('latin1', from, separator === BLANK ? bounds[2 * index + 5] : to));
      else if (
        Number.isNaN((numbers[i][length] = factor * parseNumber(bytes, from, to, marks))) &&
        /\d/.test(cell(bytes, index))
      ) {
        const known = unreadable.get(field.name) ?? { count: 0, line };
        unreadable.set(field.name, { ...known, count: known.count + 1 });
      }
    }
    if (marks.point && marks.comma) {
      throw new InputError(
        file.name,
        'Its numbers have both points and commas, so one may group thousands. Save it with one decimal mark and no grouping.',
        line,
      );
    }
    numbers[bindings.length][length++] = line;
  });
  if (separator === 0) throw noHeader();

  const warnings = [...unreadable].map(
    ([name, { count, line }]) =>
      `${file.name}: ${countOf(count, 'value')} of ${name} cannot be read as a number, the first in line ${line}.`,
  );
  const filled = (i: number): Float64Array => numbers[i]?.subarray(0, length) ?? new Float64Array(0);
  const table: Table = { length, bindings, numbers: {}, texts: {}, lines: filled(bindings.length), warnings };
  bindings.forEach(({ field }, i) =>
    field.kind === 'text' ? (table.texts[field.name] = texts[i]) : (table.numbers[field.name] = filled(i)),
  );
  return table;
}
