import type { Command } from 'commander';
import { dayOption, withResultsOptions } from './results.ts';

export function withSelectionOptions(command: Command): Command {
  return withResultsOptions(command)
    .option('--from <day>', 'first operating day', dayOption)
    .option('--to <day>', 'last operating day', dayOption)
    .option('--vehicle <name>', 'only this vehicle')
    .option('--run <name>', 'only this run');
}
