import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import type { Command } from 'commander';
import { stringify } from 'csv-stringify/sync';
import { codeOf, UserError } from '../../shared/base/errors.ts';
import { readRunState } from '../../shared/lake/state.ts';
import { DamagedError } from '../../shared/lake/work-files.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { openResults, type ResultsOptions, withResultsOptions } from '../support/results.ts';
import { runIdOf } from '../support/run-name.ts';

export function register(program: Command): void {
  withResultsOptions(program.command('route'))
    .description('save a run’s inferred route as a route file, to correct and upload')
    .argument('<vehicle/run>', 'the run, as "railtruth status" names it')
    .option('--out <file>', 'a new file to write, instead of standard output')
    .action(async (name: string, options: ResultsOptions & { out?: string }) => {
      const id = runIdOf(name);
      const state = await readRunState((await openResults(options)).lake, id, (key) => {
        throw new DamagedError(key);
      });
      if (!state?.inferredRoute)
        throw new UserError(`${name} has no inferred route. "railtruth status" marks the runs that have one.`);
      const text = stringify([
        ['edge_id', 'direction'],
        ...state.inferredRoute.map(({ edgeId, direction }) => [edgeId, direction]),
      ]);
      if (options.out === undefined) return void process.stdout.write(text);
      await requireFreeTarget(options.out);
      await mkdir(dirname(options.out), { recursive: true });
      await writeFile(options.out, text, { flag: 'wx' }).catch((error: unknown) => {
        throw codeOf(error) === 'EEXIST'
          ? new UserError(`${options.out} exists, and may hold corrections. Choose another name.`)
          : error;
      });
    });
}
