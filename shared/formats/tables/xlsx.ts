// Excel workbooks. A sheet's rows are read as the lines of a table, so that titles, units and comments mean the same.
import { InputError } from '../../base/errors.ts';
import { countOf } from '../../base/wording.ts';
import type { InputFile } from '../files/input-file.ts';
import { LineTally } from '../files/line-tally.ts';
import { TAB } from './cells.ts';
import type { Table, TableSpec } from './fields.ts';
import { HEADER_LINES } from './header.ts';
import { LineReader } from './lines.ts';
import { openWorkbook, type Sheet, type Workbook } from './workbook.ts';

/** The size of a sheet in Excel. */
const [MOST_ROWS, MOST_COLUMNS] = [1 << 20, 1 << 14];
const LONGEST_ROW = 1 << 16; // characters

/** The first visible sheet that has the columns. */
export async function readXlsx(file: InputFile, spec: TableSpec): Promise<Table> {
  const workbook = await openWorkbook(file);
  let table: Table | undefined;
  let failure: InputError | undefined;
  for (const sheet of workbook.sheets) {
    const reader = new LineReader(file, { ...spec, mostRows: spec.mostRows ?? MOST_ROWS }, TAB);
    const uncomputed = await readRows(file.name, workbook, sheet, reader, table !== undefined);
    if (!reader.header) failure ??= reader.failure();
    else if (table) {
      table.warnings.push(
        `${file.name}: the sheet "${sheet.name}" has the columns too, and is not read. To use it, save it as a file of its own.`,
      );
    } else {
      table = { ...reader.finish(), format: `Excel, sheet "${sheet.name}"` };
      if (uncomputed.count > 0) {
        table.warnings.push(
          `${file.name}: ${countOf(uncomputed.count, 'formula')} with no stored result read as empty (${uncomputed}). Open the file in a spreadsheet, and save it.`,
        );
      }
    }
  }
  if (table) return table;
  throw failure ?? new InputError(file.name, 'It has no visible sheet. Unhide the one to read.');
}

/** Returns the rows with formulas that were never computed. */
async function readRows(
  fileName: string,
  workbook: Workbook,
  sheet: Sheet,
  reader: LineReader,
  isHeaderEnough: boolean,
): Promise<LineTally> {
  const uncomputed = new LineTally();
  let cells: string[] = [];
  let cell = { type: '', style: 0, value: '', isFormula: false };
  let [line, column, size] = [0, -1, 0];
  const isDone = (): boolean => (reader.header ? isHeaderEnough : line > HEADER_LINES);
  await sheet.walk({
    open(path, { r: reference, t: type = 'n', s: style }) {
      const name = path.at(-1);
      if (name === 'row') [cells, line, column, size] = [[], Number(reference) || line + 1, -1, 0];
      if (name === 'f') cell.isFormula = true;
      if (name !== 'c') return;
      column = reference ? columnOf(reference) : column + 1;
      cell = { type, style: Number(style ?? 0), value: '', isFormula: false };
    },
    close(path, text) {
      if (isDone()) return;
      const name = path.at(-1);
      if (name === 'v' || (name === 't' && !path.includes('rPh'))) cell.value += text;
      // Cells keep their places, so a remark beside the table does no harm.
      if (name === 'c' && column >= 0 && column < (reader.header?.width ?? MOST_COLUMNS)) {
        if (cell.isFormula && cell.value === '' && cell.type !== 'str') uncomputed.add(line);
        cells[column] = delimited(workbook.textOf(cell));
        size += cells[column].length;
      }
      if (size + cell.value.length > LONGEST_ROW)
        throw new InputError(fileName, `A row is longer than ${LONGEST_ROW} characters. Shorten it.`, line);
      if (name === 'c') cell.value = '';
      if (name !== 'row') return;
      const bytes = Buffer.from(cells.join('\t'));
      reader.add(bytes, 0, bytes.length, line, true);
    },
  });
  return uncomputed;
}

/** "A1" is in column 0. */
function columnOf(reference: string): number {
  return [...reference.replace(/[^A-Z]/g, '')].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0) - 1;
}

/** An error value such as #N/A is quoted, or it would start a comment. */
function delimited(text: string): string {
  const flat = text.replace(/[\t\r\n]+/g, ' ');
  return /"|^#[A-Z/0]+[!?A]$/.test(flat) ? `"${flat.replaceAll('"', '""')}"` : flat;
}
