import { InputError } from '../errors.ts';
import { LineTally } from './column-store.ts';
import type { Field } from './columns.ts';
import type { RouteFormat } from './format-settings.ts';
import { readTable, type Table, type TableReading, textAt } from './table.ts';
import type { InputFile, RouteEntry, Warned } from './types.ts';

export const EDGE_ID: Field = {
  name: 'edge_id',
  kind: 'text',
  required: true,
  aliases: ['edge', 'trackedgeid', 'trackedge', 'netelement', 'netelementid', 'kante', 'kantenid'],
};

export const EDGE_DIRECTION: Field = { name: 'direction', kind: 'text', aliases: ['dir', 'richtung'] };

/** A row's direction along its edge, if it has one. */
export function directionAt(table: Table, row: number, fileName: string): RouteEntry['direction'] {
  const text = textAt(table, 'direction', row);
  if (text === undefined || /^(unknown|null|na|n\/a|nan|none)$/i.test(text)) return undefined;
  if (/^(forwards?|fwd|f|nominal|normal|vorwärts|\+|\+?1)$/i.test(text)) return 'forward';
  if (/^(reversed?|rev|r|backwards?|rückwärts|-1?)$/i.test(text)) return 'reverse';
  const problem = `The direction "${text.slice(0, 40)}" is not known. Write forward or reverse, or leave it empty.`;
  throw new InputError(fileName, problem, table.lines[row]);
}

export async function readRoute(
  file: InputFile,
  { columns }: RouteFormat,
): Promise<Warned & { entries: RouteEntry[]; reading: TableReading }> {
  const sequence: Field = { name: 'sequence', kind: 'number', aliases: ['seq'] };
  const table = await readTable(file, { fields: [EDGE_ID, EDGE_DIRECTION, sequence], columns, settingsPath: 'routes' });
  const { warnings, reading } = table;
  const rows = Array.from(table.lines.keys());
  const order = table.values.sequence;
  if (order?.some((value, row) => value < order[row - 1])) {
    // A column that merely has this name may count something else, so only the settings make it decide.
    if (columns?.sequence && !order.some(Number.isNaN)) rows.sort((a, b) => order[a] - order[b]);
    else
      warnings.push(
        `${file.name}: The rows are taken in the order of the file, not of their sequence numbers. To sort by those, fill them all and set routes.columns.sequence.`,
      );
  }
  const empty = new LineTally();
  const entries = rows.flatMap((row): RouteEntry[] => {
    const edgeId = textAt(table, 'edge_id', row);
    if (edgeId === undefined) return (empty.add(table.lines[row]), []);
    const direction = directionAt(table, row, file.name);
    return [direction ? { edgeId, direction } : { edgeId }];
  });
  if (entries.length === 0) throw new InputError(file.name, 'It lists no edges. Add the edges driven, in order.');
  if (empty.count > 0) warnings.push(`${file.name}: Left out rows with no edge id (${empty.toString()}).`);
  return { entries, warnings, reading };
}
