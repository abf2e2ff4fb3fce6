import { type Command, Help, Option } from 'commander';
import { closest } from 'fastest-levenshtein';
import { csvChunks } from '../../shared/analysis/export/csv.ts';
import { UsageError } from '../../shared/base/errors.ts';
import { type ResultPage, rowsOf, type SqlValue } from '../../shared/lake/sql/engine.ts';
import { expandQuery, VIEW_NAMES, VIEWS } from '../../shared/lake/sql/views.ts';
import { TABLE_NAMES, TABLES } from '../../shared/model/tables.ts';
import { damageText, findDamage } from '../../shared/pipeline/status/table-faults.ts';
import { type ResultsOptions, withEngine, withResultsOptions } from '../support/results.ts';
import { note, print, printAll } from '../support/terminal.ts';
import { terminalWidth, textTable } from '../support/text-table.ts';

const TABLE_ROWS = 1000;
const CELL_WIDTH = 60;
const NAME_WIDTH = 23;

const WRITERS: Record<string, (pages: AsyncIterable<ResultPage>) => Promise<void>> = {
  table: writeTable,
  csv: (pages) => printAll(csvChunks(pages)),
  json: (pages) => printAll(jsonChunks(pages)),
};

export function register(program: Command): void {
  withResultsOptions(program.command('query'))
    .description('show a view or table, or run SQL')
    .argument('<view or SQL>', 'SQL, or the name of a view or table')
    .addHelpText('after', catalogue)
    .addOption(new Option('--format <format>', 'how to print the rows').choices(Object.keys(WRITERS)).default('table'))
    .action(async (text: string, options: ResultsOptions & { format: string }) => {
      const sql = expandQuery(text);
      if (/^\s*\w*\s*$/.test(sql)) {
        const nearest = closest(text, [...VIEW_NAMES, ...TABLE_NAMES]);
        throw new UsageError(
          `There is no view "${text}". Did you mean ${nearest}? The views are ${VIEW_NAMES.join(', ')}.`,
        );
      }
      await withEngine({ ...options, isUsersSql: sql === text }, async (engine, { lake }) => {
        await WRITERS[options.format](engine.pages(sql));
        // On a stack this would cost four requests for each vehicle's day.
        const damage = options.stack === undefined ? await findDamage(lake, TABLE_NAMES, {}) : [];
        if (damage.length > 0) note(`warning: the result may be wrong.\n${damageText(damage)}`);
      });
    });
}

async function* jsonChunks(pages: AsyncIterable<ResultPage>): AsyncGenerator<string> {
  let count = 0;
  for await (const page of pages)
    yield rowsOf(page)
      .map((row) => `${count++ ? ',' : '['}\n${JSON.stringify(row)}`)
      .join('');
  yield count ? '\n]\n' : '[]\n';
}

async function writeTable(pages: AsyncIterable<ResultPage>): Promise<void> {
  const rows: SqlValue[][] = [];
  let columns: string[] = [];
  for await (const page of pages) {
    columns = page.columns;
    if (rows.push(...page.rows) > TABLE_ROWS) break;
  }
  const isNumeric = (column: number): boolean => rows.some((row) => typeof row[column] === 'number');
  print(
    textTable(
      columns,
      rows.slice(0, TABLE_ROWS).map((row) => row.map((value, i) => cellText(value, columns[i]))),
      isNumeric,
    ),
  );
  if (rows.length > TABLE_ROWS) note(`These are the first ${TABLE_ROWS} rows. --format csv or json gives all of them.`);
}

/** A fraction shows three decimals, or three digits if it is small. Degrees show seven, which is a centimetre. */
function cellText(value: SqlValue, column: string): string {
  if (typeof value === 'number' && !Number.isInteger(value)) {
    if (/(latitude|longitude)$/.test(column)) return value.toFixed(7);
    return Math.abs(value) >= 0.1 ? value.toFixed(3) : value.toPrecision(3);
  }
  const text = String(value ?? '');
  return text.length > CELL_WIDTH ? `${text.slice(0, CELL_WIDTH - 1)}…` : text;
}

/** Each name with the first sentence of its description. */
function catalogue(): string {
  const help = Object.assign(new Help(), { helpWidth: terminalWidth() });
  const list = (entries: Record<string, { description: string }>): string[] =>
    Object.entries(entries).map(([name, { description }]) =>
      help.formatItem(name, NAME_WIDTH, description.split(/(?<=\.) |: /)[0], help),
    );
  return ['', 'Views:', ...list(VIEWS), '', 'Tables:', ...list(TABLES)].join('\n');
}
