import { InputError } from '../../base/errors.ts';
import { decodeText, isBinary } from '../files/text.ts';
import { BLANK, Cells, COMMA, SEMICOLON, TAB } from './cells.ts';
import { applyUnit, bindColumns, type Binding, isUsableGuess, lackingColumn, type TableSpec } from './fields.ts';

const SEPARATORS = [SEMICOLON, TAB, COMMA, BLANK];

/** A binary file may spell one column's name by chance. With so many names, it is taken for a damaged table. */
const FEWEST_NAMES_OF_TABLE = 2;

/** The header is sought in so many lines. */
export const HEADER_LINES = 200;

export interface Header {
  /** The line itself, which comes again where files were joined. */
  bytes: Buffer;
  separator: number;
  /** Cells in a row. */
  width: number;
  bindings: Binding[];
  /** The lines above it. */
  titles: string[];
}

/** Looks for the first line that, with some separator, names the columns needed. */
export class HeaderSearch {
  private readonly fileName: string;
  private readonly spec: TableSpec;
  private readonly separators: number[];
  private readonly titles: string[] = [];
  private hasBinary = false;
  /** The line that names the most columns so far, for the refusal. */
  private nearest = { found: -1, problem: 'It has no header row.' };

  constructor(fileName: string, spec: TableSpec, separator?: number) {
    this.separators = separator === undefined ? SEPARATORS : [separator];
    this.fileName = fileName;
    this.spec = spec;
  }

  tryLine(bytes: Buffer, line: number): Header | undefined {
    if (line > HEADER_LINES) throw this.failure();
    const text = decodeText(bytes);
    this.hasBinary ||= isBinary(text);
    for (const separator of this.separators) {
      const names = new Cells().split(bytes, 0, bytes.length, separator).texts();
      if ((separator === BLANK || names.length === 1) && /[;,\t]/.test(names.join(''))) continue;
      const bindings = bindColumns(this.fileName, names, this.spec);
      const lacking = lackingColumn(bindings, this.spec);
      const width = names.findLastIndex(Boolean) + 1;
      if (lacking === undefined) return { bytes, separator, width, bindings, titles: this.titles };
      if (bindings.length <= this.nearest.found || width === 0 || isBinary(text)) continue;
      const problem = `It has no column for ${lacking} (its header: ${names.join(', ').slice(0, 200)}).`;
      this.nearest = { found: bindings.length, problem };
    }
    this.titles.push(text);
    return undefined;
  }

  failure(): InputError {
    if (this.hasBinary && this.nearest.found < FEWEST_NAMES_OF_TABLE)
      return new InputError(this.fileName, 'It is a binary file, and no table of text. Export it as CSV.');
    const remedy = 'Rename the column, or name it in settings.json under columns.';
    return new InputError(this.fileName, `${this.nearest.problem} ${remedy}`);
  }
}

/** Settles each column's unit, given the first row under the header. Tells whether that is a row of units. */
export function settleUnits(fileName: string, header: Header, row: Buffer, { columns = {} }: TableSpec): boolean {
  dropCommentMark(header, row);
  const { separator } = header;
  const text = decodeText(row);
  const units =
    separator === BLANK ? text.match(/[[(].*?[\])]|\S+/g) : new Cells().split(row, 0, row.length, separator).texts();
  const isUnitRow =
    !/(^|[\s;,"])[-+]?\d/.test(text) && (/^\s*[[(]/.test(text) || givesUnits(units ?? [], header.bindings));
  for (const binding of isUnitRow ? header.bindings : [])
    binding.unit ||= units?.[binding.index]?.replace(/^[[(]|[\])]$|^-$/g, '') ?? '';
  const bindings = header.bindings.filter((binding) => isUsableGuess(binding, columns[binding.field.name]));
  header.bindings = bindings;
  for (const binding of bindings) applyUnit(fileName, binding, columns[binding.field.name]);
  // Between blanks, degrees, minutes and seconds are three cells.
  const wide = separator === BLANK ? bindings.filter(({ unit }) => unit === 'dms').map(({ index }) => index) : [];
  for (const binding of bindings) binding.index += 2 * wide.filter((index) => index < binding.index).length;
  header.width += 2 * wide.length;
  return isUnitRow;
}

/** Whether a row without numbers gives units. It is data instead if it has an id with a digit, or has only its ids. */
function givesUnits(cells: string[], bindings: Binding[]): boolean {
  const [ids, numbers] = [true, false].map((isText) =>
    bindings.filter(({ field }) => (field.kind === 'text') === isText).map(({ index }) => cells[index] ?? ''),
  );
  return numbers.length > 0 && !/\d/.test(ids.join('')) && (ids.length === 0 || numbers.join('') !== '');
}

/** Between blanks, the mark that makes a header a comment looks like a column. The rows tell whether it is one. */
function dropCommentMark(header: Header, row: Buffer): void {
  if (header.separator !== BLANK || !/^[#%] /.test(header.bytes.toString('latin1'))) return;
  if (new Cells().split(row, 0, row.length, BLANK).count !== header.width - 1) return;
  header.width--;
  header.bindings = header.bindings.filter(({ index }) => index > 0);
  for (const binding of header.bindings) binding.index--;
}
