import type { Command } from 'commander';
import { renderPage } from '../../shared/analysis/page/render.ts';
import { collectReport } from '../../shared/analysis/report/collect.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { writeOutput } from '../../shared/runtime/local/output-file.ts';
import { requireFreeTarget } from '../../shared/runtime/local/output-guard.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { warnIfNothingSelected, withSelectionOptions } from '../support/selection.ts';
import { note } from '../support/terminal.ts';

export function register(program: Command): void {
  withSelectionOptions(program.command('report'))
    .description('write one self-contained page of the results')
    .option('--out <file>', 'the page', 'report.html')
    .action((options: ResultsOptions & Selection & { out: string }) =>
      withEngine(options, async (engine, results) => {
        await requireFreeTarget(options.out, results.uploads);
        await warnIfNothingSelected(engine, options);
        const data = await collectReport(engine, results, options);
        await writeOutput(options.out, await renderPage({ title: 'Ground truth report', entry: 'report', data }));
        note(`Wrote ${options.out}.`);
      }),
    );
}
