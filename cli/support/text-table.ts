import Table from 'cli-table3';
import { printable } from './terminal.ts';

/** For a pipe or a file. The variable COLUMNS gives another. */
const USUAL_WIDTH = 80;

/** A cell's two blanks and its left border. */
const FRAME = 3;

export const terminalWidth = (): number => process.stdout.columns || Number(process.env.COLUMNS) || USUAL_WIDTH;

const widthOf = (text: string): number => text.split('\n').reduce((most, line) => Math.max(most, line.length), 0);

const shortened = (text: string, width: number): string =>
  text
    .split('\n')
    .map((line) => (line.length > width ? `${line.slice(0, width - 1)}…` : line))
    .join('\n');

/**
 * An aligned text table that fits the terminal. If it is too wide, its headings are folded. If it still is, its
 * columns go on in further tables, each with the first column again.
 */
export function textTable(head: string[], rows: string[][], rightAligned: (column: number) => boolean): string {
  const room = terminalWidth() - 1;
  const cells = rows.map((row) => row.map(printable));
  const widthsWith = (headings: string[]): number[] =>
    headings.map(
      (heading, i) => cells.reduce((most, row) => Math.max(most, widthOf(row[i])), widthOf(heading)) + FRAME,
    );
  const sum = (widths: number[]): number => widths.reduce((total, width) => total + width, 0);
  const plain = head.map(printable);
  const headings =
    sum(widthsWith(plain)) <= room ? plain : plain.map((name) => name.replace(/(?<=\S{3})(?:(_)| )(?=\S{3})/g, '$1\n'));

  const widths = widthsWith(headings);
  if (sum(widths) > room) widths[0] = Math.min(widths[0], head.length > 1 ? Math.floor(room / 2) : room);
  const groups = [[0]];
  for (let i = 1; i < head.length; i++) {
    widths[i] = Math.min(widths[i], room - widths[0]);
    const group = groups[groups.length - 1];
    if (sum([...group, i].map((column) => widths[column])) <= room) group.push(i);
    else groups.push([0, i]);
  }
  return groups
    .map((columns) => {
      const pick = (row: string[]): string[] => columns.map((i) => shortened(row[i], widths[i] - FRAME));
      const table = new Table({
        head: pick(headings),
        colAligns: columns.map((i) => (rightAligned(i) ? 'right' : 'left')),
        style: { head: [], border: [], compact: true },
      });
      for (const row of cells) table.push(pick(row));
      return table.toString();
    })
    .join('\n');
}
