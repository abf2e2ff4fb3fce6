import type { Command } from 'commander';
import { updateLake } from '../support/update-lake.ts';

export function register(program: Command): void {
  program
    .command('run')
    .description('bring a local lake up to date with a folder of uploads')
    .argument('<uploads>', 'folder with maps/, recordings/ and routes/')
    .option('--lake <dir>', 'where the results go', './lake')
    .option('--dry-run', 'show what would happen, and change nothing')
    .option('--yes', 'do not ask before most of the lake is removed')
    .action(updateLake);
}
