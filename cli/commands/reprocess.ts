import { type Command, Option } from 'commander';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import { countOf } from '../../shared/base/wording.ts';
import { SETTINGS_KEY } from '../../shared/model/uploads.ts';
import { readFailures } from '../../shared/pipeline/attempts.ts';
import { reprocessJobs } from '../../shared/pipeline/dispatch/dispatch.ts';
import { asBackfill, type Job, type StageContext } from '../../shared/pipeline/jobs.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { settingsOfOwnUploads } from '../../shared/pipeline/source.ts';
import { uploadsFolderOf } from '../../shared/runtime/local/run.ts';
import { dayOption, openResults, type ResultsOptions, withResultsOptions } from '../support/results.ts';
import { print } from '../support/terminal.ts';
import { updateLake } from '../support/update-lake.ts';

interface Options extends ResultsOptions {
  from?: string;
  to?: string;
  failed?: boolean;
  acceptUploads?: boolean;
}

export function register(program: Command): void {
  withResultsOptions(program.command('reprocess'))
    .description('redo the runs of a span of days, or all of them, whether or not they changed')
    .option('--from <day>', 'first operating day', dayOption)
    .option('--to <day>', 'last operating day', dayOption)
    .addOption(new Option('--failed', 'only try the failed jobs again').conflicts(['from', 'to']))
    .addOption(
      new Option(
        '--accept-uploads',
        'have a stack go on with its present uploads bucket, and remove the runs that it lacks',
      ).conflicts(['from', 'to', 'failed']),
    )
    .action(async (options: Options) => {
      const { from, to, failed } = options;
      if (from && to && from > to) throw new UsageError(`--from ${from} is after --to ${to}.`);
      if (options.acceptUploads && options.stack === undefined)
        throw new UsageError('--accept-uploads needs --stack. For a local lake, use "railtruth run <uploads>".');
      const { lake, uploads, send } = await openResults(options);
      if (send && uploads) {
        if (options.acceptUploads) return acceptUploads({ lake, uploads, send });
        await settingsOfOwnUploads({ lake, uploads }, 'inspection');
        return (failed ? queueFailed : queueSpan)({ lake, uploads, send }, options);
      }
      const folder = await uploadsFolderOf(lake);
      if (!folder)
        throw new UserError(`${options.lake} does not know its uploads folder. Use "railtruth run <uploads>".`);
      // A local run tries whatever is not done.
      await updateLake(folder, { lake: options.lake, reprocess: failed ? undefined : { from, to } });
    });
}

async function queueSpan(context: StageContext, span: Options): Promise<void> {
  const jobs = await reprocessJobs(context, span);
  const isMap = ({ stage }: Job): boolean => stage === 'map';
  await context.send([...jobs.filter(isMap), ...asBackfill(jobs.filter((job) => !isMap(job)))]);
  print(`Queued ${countOf(jobs.filter((job) => job.stage === 'preprocess').length, 'run')}.`);
}

async function acceptUploads({ uploads, send }: StageContext): Promise<void> {
  await loadSettings(uploads);
  await send([{ stage: 'dispatch', keys: [SETTINGS_KEY], acceptedBucket: uploads.bucket }]);
  print(`Unless it is empty, the lake will follow s3://${uploads.bucket}. Frozen days stay.`);
}

async function queueFailed(context: StageContext): Promise<void> {
  const failures = await readFailures(context.lake);
  await context.send(failures.map(({ work }) => work));
  print(`Queued ${countOf(failures.length, 'failed job')}.`);
}
