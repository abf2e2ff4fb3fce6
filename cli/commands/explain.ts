import { type Command, Option } from 'commander';
import { Explainer } from '../../shared/analysis/findings/explain.ts';
import { findRun } from '../../shared/analysis/findings/find-run.ts';
import { readRuns } from '../../shared/analysis/findings/run-points.ts';
import { findingsText, wrapped } from '../../shared/analysis/findings/text.ts';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import { runName } from '../../shared/lake/layout.ts';
import type { RunId } from '../../shared/model/uploads.ts';
import { type ResultsOptions, withEngine, withResultsOptions } from '../support/results.ts';
import { note, print } from '../support/terminal.ts';

export function register(program: Command): void {
  withResultsOptions(program.command('explain'))
    .description('say why a run’s points were rejected, and what to do about it')
    .argument('<vehicle>/<run>', 'the run, as "railtruth status" names it')
    .addOption(new Option('--format <format>', 'how to print it').choices(['text', 'json']).default('text'))
    .action((name: string, options: ResultsOptions & { format: string }) => {
      const id = runIdOf(name);
      return withEngine(options, async (engine, { lake }) => {
        const { selection, warnings } = await findRun(engine, lake, id);
        for (const warning of warnings) note(wrapped('warning: ', warning));
        const explainer = await Explainer.open(engine, lake, selection);
        for await (const run of readRuns(engine, selection)) {
          const findings = await explainer.explain(run);
          const rejected = findings.reduce((sum, { points }) => sum + points, 0);
          const json = { ...id, points: run.length, rejected, findings };
          return print(options.format === 'json' ? JSON.stringify(json, null, 2) : findingsText(run, findings));
        }
        throw new UserError(`${runName(id)} has no points in the table "points". See "railtruth status".`);
      });
    });
}

function runIdOf(name: string): RunId {
  const [, vehicle, run] = /^([^/]+)\/(.+)$/s.exec(name.normalize()) ?? [];
  if (!run) throw new UsageError(`Give the run as <vehicle>/<run>, not "${name}". "railtruth status" lists them.`);
  return { vehicle, run };
}
