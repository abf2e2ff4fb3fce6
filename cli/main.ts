#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { codeOf, messageOf, UsageError } from '../shared/base/errors.ts';
import { explained } from '../shared/base/system-errors.ts';
import { note } from './support/terminal.ts';

/** Each command's module adds it to the program. Only the one that is called gets loaded, for a quick start. */
const COMMANDS: Record<string, () => Promise<{ register(program: Command): void }>> = {
  init: () => import('./commands/init.ts'),
  run: () => import('./commands/run.ts'),
  query: () => import('./commands/query.ts'),
  status: () => import('./commands/status.ts'),
  report: () => import('./commands/report.ts'),
  export: () => import('./commands/export.ts'),
  evaluate: () => import('./commands/evaluate.ts'),
  correlate: () => import('./commands/correlate.ts'),
  calibrate: () => import('./commands/calibrate.ts'),
  route: () => import('./commands/route.ts'),
  check: () => import('./commands/check.ts'),
  simulate: () => import('./commands/simulate.ts'),
  upload: () => import('./commands/upload.ts'),
  reprocess: () => import('./commands/reprocess.ts'),
};

async function main(): Promise<void> {
  const { default: manifest } = await import('../package.json', { with: { type: 'json' } });
  const program = new Command('railtruth').description(manifest.description).version(manifest.version).exitOverride();
  const called = process.argv[2];
  for (const load of Object.hasOwn(COMMANDS, called) ? [COMMANDS[called]] : Object.values(COMMANDS)) {
    (await load()).register(program);
  }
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
