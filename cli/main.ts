#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, UsageError } from '../shared/base/errors.ts';
import { explained } from '../shared/base/system-errors.ts';
import { VERSION } from '../shared/base/version.ts';
import { addCommands } from './command-list.ts';
import { note } from './support/terminal.ts';

async function main(): Promise<void> {
  const { default: manifest } = await import('../package.json', { with: { type: 'json' } });
  const program = new Command('railtruth').description(manifest.description).version(VERSION).exitOverride();
  if (!['--version', '-V'].includes(process.argv[2])) await addCommands(program, process.argv[2]);
  await program.parseAsync();
}

// A reader such as `head` may close its pipe early. The work goes on, since a lake must not be left half done.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') return;
    if (stream === process.stdout && !process.exitCode) fail(explained(error, 'The output cannot be written'));
    process.exitCode = 1;
  });
}

function fail(error: unknown): void {
  note(`error: ${process.env.RAILTRUTH_DEBUG && error instanceof Error ? error.stack : messageOf(error)}`);
  process.exitCode = error instanceof UsageError ? 2 : 1;
}

main().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
  else
    fail(error instanceof Error && 'path' in error ? explained(error, `${String(error.path)} cannot be used`) : error);
});
