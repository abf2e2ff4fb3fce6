import { InputError } from '../errors.ts';
import { Cells } from './cells.ts';
import { candidateColumns, chooseColumns, type Column, type ColumnSpec, settleUnit, unitFor } from './columns.ts';

export const DELIMITERS: Record<string, string> = {
  ',': 'comma',
  ';': 'semicolon',
  '\t': 'tab',
  '|': 'bar',
  ' ': 'blanks',
};

/** The header must lie within this many lines and bytes. */
const HEAD_LINES = 200;
export const HEAD_BYTES = 1 << 18;

export interface Layout {
  delimiter: string;
  headers: string[];
  headerLine: number;
  /** The last line before the data. */
  lastHeadLine: number;
  columns: Column[];
  /** Cells that blanks have torn apart: the first one's index, and how many there are. */
  spans: [number, number][];
}

const COMMENT = /^\s*(#|\/\/|%)/;

/** A word with a unit in brackets after it, or a unit alone. */
const BLANK_HEADER = /"[^"]*"|[^\s[(]+(?: ?[[(][^\])]{0,40}[\])])?|\S+/g;
const BLANK_UNIT = /[[(][^\])]{0,40}[\])]|\S+/g;

function splitLine(text: string, delimiter: string, fileName: string, line: number): string[] {
  const cells = new Cells(delimiter, fileName);
  cells.bytes = Buffer.from(text);
  cells.split(0, true, line);
  return cells.texts();
}

function splitHeader(text: string, delimiter: string, fileName: string, line: number): string[] {
  const plain = text.replace(COMMENT, '');
  if (delimiter !== ' ') return splitLine(plain, delimiter, fileName, line);
  return (plain.match(BLANK_HEADER) ?? []).map((header) => header.replace(/^"|"$/g, ''));
}

/** The line and delimiter that give the most known names. Comments and prose lose a tie. */
function findHeader(lines: string[], spec: ColumnSpec, fileName: string): [number, string, string[]] {
  let best: [number, string, string[]] | undefined;
  let bestScore = -1;
  for (const [index, text] of lines.entries()) {
    // Data need not be searched, once a header lies above it.
    if (bestScore >= 2 && /^\s*"?-?\d/.test(text) && !/[a-z]{3}/i.test(text)) break;
    if (!/\p{L}/u.test(text)) continue;
    for (const delimiter of Object.keys(DELIMITERS)) {
      if (delimiter !== ',' && !text.includes(delimiter)) continue;
      const headers = splitHeader(text, delimiter, fileName, index + 1);
      const known = headers.length > 2000 ? 0 : candidateColumns(headers, spec).filter((found) => found.length).length;
      const share = (known || headers.length - 1) / (headers.length + 1);
      const score = (known + share / 2) * (known > 0 && COMMENT.test(text) ? 0.7 : 1) * (delimiter === ' ' ? 0.9 : 1);
      if (score > bestScore && (known > 0 || !best || best[0] === index)) {
        [best, bestScore] = [[index, delimiter, headers], score];
      }
    }
  }
  if (best) return best;
  const example = spec.fields.find(({ required }) => required) ?? spec.fields[0];
  const cause = lines.join('').trim() ? 'There is no header row' : 'The file is empty';
  throw new InputError(fileName, `${cause}. It needs a row of column names, such as ${example.name}, above the data.`);
}

/** With blanks between cells an empty one leaves no trace, so a unit belongs to the header above it. */
function blankUnits(headerText: string, unitText: string): string[] {
  const headers = [...headerText.replace(COMMENT, (mark) => ' '.repeat(mark.length)).matchAll(BLANK_HEADER)];
  const units = [...unitText.matchAll(BLANK_UNIT)];
  if (units.length === headers.length) return units.map(([unit]) => unit);
  const endOf = (match: RegExpExecArray): number => match.index + match[0].length;
  return headers.map(
    (above) => units.find((unit) => unit.index < endOf(above) && endOf(unit) > above.index)?.[0] ?? '',
  );
}

function findSpans(cells: string[], headers: string[], columns: Column[]): Layout['spans'] {
  const spans: Layout['spans'] = [];
  let extra = cells.length - headers.length;
  for (let index = 0, cell = 0; index < headers.length && extra > 0; index++, cell++) {
    const isDms = columns.some((column) => column.index === index && column.unit?.name === 'dms');
    const isDateTime = /^\d+[-./]\d+[-./]\d+ \d+:\d/.test(`${cells[cell]} ${cells[cell + 1]}`);
    const span = isDms ? (/^[NSEW]$/.test(cells[cell + 3]) ? 4 : 3) : isDateTime ? 2 : 1;
    if (span > 1) spans.push([index, span]);
    cell += span - 1;
    extra -= span - 1;
  }
  return spans;
}

/** Finds the delimiter, the header and any unit row in the first bytes of a table. */
export function findLayout(head: Buffer, spec: ColumnSpec, fileName: string): Layout {
  const lines = head.toString('utf8', 0, HEAD_BYTES).split(/\r\n|\r|\n/, HEAD_LINES);
  const [headerIndex, delimiter, headers] = findHeader(lines, spec, fileName);
  while (headers.length > 1 && headers.at(-1) === '') headers.pop();
  const columns = chooseColumns(headers, spec, fileName, headerIndex + 1);

  const nextAfter = (index: number): number => lines.findIndex((text, i) => i > index && /[^\s,;"]/.test(text));
  let last = headerIndex;
  const next = nextAfter(last);
  if (next >= 0) {
    const cells =
      delimiter === ' '
        ? blankUnits(lines[last], lines[next])
        : splitHeader(lines[next], delimiter, fileName, next + 1);
    const remarks = columns.map(({ index }) => (cells[index] ?? '').replace(/^[[(]|[\])]$/g, ''));
    const hasValues = remarks.some((remark) => /^[-+]?\d[\d.,:\sTZ+-]*$/.test(remark));
    if (!hasValues && columns.some(({ field }, i) => unitFor(field, remarks[i]))) {
      columns.forEach((column, i) => (column.remark ||= remarks[i]));
      last = next;
    }
  }
  for (const column of columns) settleUnit(column, spec, fileName);

  const firstRow = lines.find((text, i) => i > last && /\d/.test(text) && !COMMENT.test(text)) ?? '';
  const spans = delimiter === ' ' ? findSpans(splitLine(firstRow, ' ', fileName, last + 2), headers, columns) : [];
  return { delimiter, headers, headerLine: headerIndex + 1, lastHeadLine: last + 1, columns, spans };
}
