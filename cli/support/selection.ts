import type { Command } from 'commander';
import { closest } from 'fastest-levenshtein';
import { queryRows, type SqlEngine } from '../../shared/lake/sql/engine.ts';
import { type Selection, whereSql } from '../../shared/lake/sql/selection.ts';
import { dayOption, withResultsOptions } from './results.ts';
import { note } from './terminal.ts';

export function withSelectionOptions(command: Command): Command {
  return withResultsOptions(command)
    .option('--from <day>', 'first operating day', dayOption)
    .option('--to <day>', 'last operating day', dayOption)
    .option('--vehicle <name>', 'only this vehicle')
    .option('--run <name>', 'only this run');
}

/** A mistyped name would otherwise give an empty result without a word. */
export async function warnIfNothingSelected(engine: SqlEngine, selection: Selection): Promise<void> {
  const { vehicle, run } = selection;
  const namesIn = async (column: string, where: Selection): Promise<string[]> =>
    (await queryRows(engine, `SELECT DISTINCT ${column} FROM runs WHERE ${whereSql(where)} ORDER BY 1`)).map((row) =>
      String(row[column]),
    );
  if ((await namesIn('vehicle', selection)).length > 0) return;
  const typos = [
    { noun: 'vehicle', name: vehicle, known: await namesIn('vehicle', {}) },
    { noun: 'run', name: run, known: await namesIn('run_id', { vehicle }) },
  ];
  for (const { noun, name, known } of typos) {
    if (name !== undefined && known.length > 0 && !known.includes(name.normalize()))
      return note(
        `warning: the result is empty, since no ${noun} "${name}" has any points. Did you mean "${closest(name, known)}"?`,
      );
  }
  note('warning: the result is empty, since no run matches. See "railtruth status".');
}
