import { type Command, Option } from 'commander';
import { pointsOf, selectRuns } from '../../shared/analysis/report/collect.ts';
import { correlate } from '../../shared/analysis/report/correlation.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { print } from '../support/terminal.ts';
import { textTable } from '../support/text-table.ts';

const rounded = (value: number | null, digits: number): number | null =>
  value === null ? null : Number(value.toFixed(digits));

export function register(program: Command): void {
  withSelectionOptions(program.command('correlate'))
    .description('find along-track shifts: the lag between INS and track signals, per run')
    .addOption(new Option('--format <format>', 'how to print it').choices(['table', 'json']).default('table'))
    .action((options: ResultsOptions & Selection & { format: string }) =>
      withEngine(options, async (engine) => {
        const rows = [];
        for (const run of await selectRuns(engine, options)) {
          for (const { signal, peak, lagSamples, lagMetres, noAnswer } of correlate(await pointsOf(engine, run))) {
            rows.push({
              vehicle: run.vehicle,
              run: run.run_id,
              signal,
              peak: rounded(peak, 4),
              lagSamples,
              lagMetres: rounded(lagMetres, 1),
              noAnswer,
            });
          }
        }
        const head = ['vehicle', 'run', 'signal', 'peak', 'lag (samples)', 'lag (m)', 'no answer'];
        print(
          options.format === 'json'
            ? JSON.stringify(rows)
            : textTable(
                head,
                rows.map((row) => Object.values(row).map((value) => String(value ?? ''))),
                (column) => column > 2 && column < 6,
              ),
        );
      }),
    );
}
