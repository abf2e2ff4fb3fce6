import { type Command, Option } from 'commander';
import { logName } from '../../shared/lake/layout.ts';
import { LOGS_PREFIX } from '../../shared/model/uploads.ts';
import { nameOfWork } from '../../shared/pipeline/attempts.ts';
import type { LogStatus } from '../../shared/pipeline/status/log-status.ts';
import type { RunStatus } from '../../shared/pipeline/status/copies.ts';
import { readStatus } from '../../shared/pipeline/status/lake-status.ts';
import { openResults, type ResultsOptions, withResultsOptions } from '../support/results.ts';
import { outOfDateLines } from '../support/summary.ts';
import { print } from '../support/terminal.ts';

export function register(program: Command): void {
  withResultsOptions(program.command('status'))
    .description('show each run and log: done, waiting for what, or refused why, and its warnings')
    .addOption(new Option('--format <format>', 'how to print it').choices(['text', 'json']).default('text'))
    .action(async (options: ResultsOptions & { format: string }) => {
      const { lake, uploads, firstDay = '' } = await openResults(options);
      const status = await readStatus(lake, uploads);
      const { runs, logs, refusals, warnings, outOfDate, failures, damagedTables, writtenBy, frozenBefore } = status;
      for (const run of runs) {
        if (run.days.some((day) => day < firstDay))
          run.warnings.push(`Athena hides its days before ${firstDay}, the stack's first day.`);
      }
      const failed = failures.map(({ work, cause }) => ({ job: nameOfWork(work), cause }));
      if (options.format === 'json') {
        const shown = runs.map(({ vehicle, run, status, reason, days, routeSource, warnings, repeats }) => ({
          vehicle,
          run,
          status,
          reason,
          days,
          routeSource,
          warnings,
          repeats: repeats.flatMap(({ of, samples }) => (samples > 0 ? { run: of, samples } : [])),
          overlaps: repeats.flatMap(({ of, overlapping }) =>
            overlapping > 0 ? { run: of, samples: overlapping } : [],
          ),
        }));
        const ofLake = { damagedTables, writtenBy: writtenBy ?? null, frozenBefore: frozenBefore ?? null };
        return print(
          JSON.stringify({ runs: shown, refusals, warnings, outOfDate, failures: failed, ...ofLake, logs }, null, 2),
        );
      }
      for (const run of runs) {
        print(`${run.vehicle}/${run.run}: ${describe(run)}`);
        for (const warning of run.warnings) print(`  warning: ${warning}`);
      }
      for (const log of logs) {
        print(`${LOGS_PREFIX}${logName(log)}: ${describe(log)}`);
        for (const warning of log.warnings) print(`  warning: ${warning}`);
      }
      if (runs.length + outOfDate.length === 0) print('There are no runs.');
      for (const line of outOfDateLines(outOfDate)) print(line);
      if (outOfDate.length > 0)
        print(
          `${options.stack ? 'If no jobs are queued, "railtruth reprocess"' : '"railtruth run"'} redoes those days.`,
        );
      for (const { job, cause } of failed) print(`failed: ${job}: ${cause}`);
      if (failed.length > 0) print('Once the cause is removed, "railtruth reprocess --failed" tries these again.');
      for (const { message } of damagedTables) print(`damaged: ${message}`);
      for (const refusal of refusals) print(`refused: ${refusal}`);
      for (const warning of warnings) print(`warning: ${warning}`);
      if (frozenBefore) print(`Days before ${frozenBefore} are frozen.`);
      if (writtenBy) print(`The lake was last written by railtruth ${writtenBy}.`);
    });
}

function describe({
  status,
  reason,
  days,
  routeSource,
  isFrozen,
}: (LogStatus & Pick<RunStatus, 'routeSource'>) | RunStatus): string {
  if (status === 'done')
    return `done (${days.join(', ')}${routeSource === 'inferred' ? '; route inferred' : ''}${isFrozen ? '; frozen' : ''})`;
  if (status === 'pending') return `pending: ${reason ?? 'not processed yet'}`;
  return status === 'waiting' ? `waiting for ${reason}` : `${status}: ${reason}`;
}
