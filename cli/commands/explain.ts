import { type Command, Option } from 'commander';
import { Explainer } from '../../shared/analysis/findings/explain.ts';
import { findRun } from '../../shared/analysis/findings/find-run.ts';
import { readRuns } from '../../shared/analysis/findings/run-points.ts';
import { findingsText, rejectedIn, wrapped } from '../../shared/analysis/findings/text.ts';
import { UserError } from '../../shared/base/errors.ts';
import { runName } from '../../shared/lake/layout.ts';
import { type ResultsOptions, withEngine, withResultsOptions } from '../support/results.ts';
import { runIdOf } from '../support/run-name.ts';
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
          const json = { ...id, points: run.length, rejected: rejectedIn(findings), findings, warnings };
          return print(options.format === 'json' ? JSON.stringify(json, null, 2) : findingsText(run, findings));
        }
        throw new UserError(`${runName(id)} has no points in the table "points". See "railtruth status".`);
      });
    });
}
