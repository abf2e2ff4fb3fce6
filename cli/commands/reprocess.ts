import type { Command } from 'commander';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import { countOf } from '../../shared/base/wording.ts';
import { reprocessJobs } from '../../shared/pipeline/dispatch.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { uploadsFolderOf } from '../../shared/runtime/local/run.ts';
import { dayOption, openResults, type ResultsOptions, withResultsOptions } from '../support/results.ts';
import { print } from '../support/terminal.ts';
import { updateLake } from '../support/update-lake.ts';

export function register(program: Command): void {
  withResultsOptions(program.command('reprocess'))
    .description('redo the runs of a span of days, or all of them, whether or not they changed')
    .option('--from <day>', 'first operating day', dayOption)
    .option('--to <day>', 'last operating day', dayOption)
    .action(async (options: ResultsOptions & { from?: string; to?: string }) => {
      const { from, to } = options;
      if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}.`);
      const { lake, uploads, send } = await openResults(options);
      if (send && uploads) {
        await loadSettings(uploads); // with refused settings, every job would be dropped
        const jobs = await reprocessJobs({ lake, uploads }, { from, to });
        await send(jobs);
        return print(`Queued ${countOf(jobs.filter((job) => job.stage === 'preprocess').length, 'run')}.`);
      }
      const folder = await uploadsFolderOf(lake);
      if (!folder)
        throw new UserError(`${options.lake} does not know its uploads folder. Use "railtruth run <uploads>".`);
      await updateLake(folder, { lake: options.lake, reprocess: { from, to } });
    });
}
