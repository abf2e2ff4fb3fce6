import { formatCount } from '../shared/base/wording.ts';
import { button, type Child, element, note } from './parts.ts';

export interface Column<Row> {
  head: string;
  cell: (row: Row) => Child;
  /** Gives the order of a column of numbers, which is set to the right. Other columns sort by their text. */
  value?: (row: Row) => number;
  /** Its text may be long. */
  wraps?: boolean;
}

export interface TableOptions {
  caption: string;
  /** Stands in for a table with no rows. */
  empty?: string;
  /** Rows to begin with. */
  shown?: number;
}

const MORE_ROWS = 500;
const byText = new Intl.Collator('en', { numeric: true }).compare;
const textOf = (cell: Child): string => (typeof cell === 'string' ? cell : (cell.textContent ?? ''));

export const numberColumn = <Row>(
  head: string,
  value: (row: Row) => number,
  format: (value: number) => string,
): Column<Row> => ({
  head,
  value,
  cell: (row) => format(value(row)),
});

/** Unknown numbers come last either way. */
function sorted<Row>(rows: Row[], { cell, value }: Column<Row>, sign: number): Row[] {
  const keyed = rows.map((row) => ({ row, number: value?.(row) ?? 0, text: value ? '' : textOf(cell(row)) }));
  keyed.sort(
    (a, b) =>
      Number(Number.isNaN(a.number)) - Number(Number.isNaN(b.number)) ||
      sign * (a.number - b.number || byText(a.text, b.text)),
  );
  return keyed.map(({ row }) => row);
}

/** A table that sorts by any column. */
export function table<Row>(
  given: Row[],
  columns: Column<Row>[],
  { caption, empty = 'None.', shown = 10 }: TableOptions,
): HTMLElement {
  if (given.length === 0) return note(empty);
  let rows = given;
  const kinds = columns.map(({ value, wraps }) => (value ? 'number' : wraps ? 'prose' : 'name'));
  const [body, rest] = [element('tbody'), element('p.note.rest')];
  const more = button('Show more', () => fill((shown += MORE_ROWS)));
  const fill = (count: number): void => {
    const cellsOf = (row: Row): HTMLElement[] => columns.map(({ cell }, i) => element(`td.${kinds[i]}`, cell(row)));
    body.replaceChildren(...rows.slice(0, count).map((row) => element('tr', ...cellsOf(row))));
    rest.replaceChildren(`${formatCount(count)} of ${formatCount(rows.length)} rows `, more);
    rest.hidden = count >= rows.length;
  };
  const heads = columns.map((column, i) => {
    const head = Object.assign(element(`th.${kinds[i]}`), { scope: 'col' });
    const sort = (): void => {
      const order = head.ariaSort === 'ascending' ? 'descending' : 'ascending';
      for (const other of heads) other.ariaSort = other === head ? order : null;
      rows = sorted(given, column, order === 'ascending' ? 1 : -1);
      fill(shown);
    };
    head.append(button(column.head, sort));
    return head;
  });
  fill(shown);
  const grid = element('table', element('thead', element('tr', ...heads)), body);
  grid.ariaLabel = caption;
  // The caption stays outside, so that it does not scroll away with a wide table.
  return element('figure.table', element('figcaption', caption), element('div.scrolls', grid), rest);
}
