import type { Command } from 'commander';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { collectReport, type ReportData } from '../../shared/analysis/report/collect.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { readStatus } from '../../shared/pipeline/status.ts';
import { writeOutput } from '../support/output-file.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { warnIfNothingSelected, withSelectionOptions } from '../support/selection.ts';
import { note } from '../support/terminal.ts';

export function register(program: Command): void {
  withSelectionOptions(program.command('report'))
    .description('write one self-contained page of the results')
    .option('--out <file>', 'the page', 'report.html')
    .action((options: ResultsOptions & Selection & { out: string }) =>
      withEngine(options, async (engine, { lake, uploads }) => {
        await warnIfNothingSelected(engine, options);
        const { runs, refusals } = await readStatus(lake, uploads);
        const problems = [
          ...runs
            .filter(({ status }) => status !== 'done')
            .map(({ vehicle, run, status, reason = '' }) => ({ run: `${vehicle}/${run}`, status, reason })),
          ...refusals.map((reason) => ({ run: '', status: 'refused', reason })),
        ];
        const chosen = (['vehicle', 'run', 'from', 'to'] as const).flatMap((key) =>
          options[key] ? `${key} ${options[key]}` : [],
        );
        const scope =
          (chosen.join(', ') || 'All vehicles and days') +
          (options.run ? '. Network figures cover that vehicle’s whole days.' : '');
        const data: ReportData = { ...(await collectReport(engine, options)), scope, problems };
        await writeOutput(options.out, await renderPage({ title: 'Ground truth availability', entry: 'report', data }));
        note(`Wrote ${options.out}.`);
      }),
    );
}
