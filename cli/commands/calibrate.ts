import type { Command } from 'commander';
import { calibrate } from '../../shared/analysis/calibration/calibrate.ts';
import type { Estimate } from '../../shared/analysis/calibration/fit.ts';
import { selectRuns } from '../../shared/analysis/report/collect.ts';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import { vehicleSettings } from '../../shared/model/settings.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { note, print } from '../support/terminal.ts';

const rounded = (estimate?: Estimate): number | undefined => estimate && Number(estimate.value.toFixed(5));

export function register(program: Command): void {
  withSelectionOptions(program.command('calibrate'))
    .description('estimate a vehicle’s mounting offsets, odometer scale and bogie distance, and print them as settings')
    .action((options: ResultsOptions & Selection) =>
      withEngine(options, async (engine, { uploads }) => {
        const vehicles = [...new Set((await selectRuns(engine, options)).map((run) => String(run.vehicle)))];
        if (vehicles.length === 0) throw new UserError('No run matches. See "railtruth status".');
        if (vehicles.length > 1) throw new UsageError(`Give --vehicle, one of: ${vehicles.join(', ')}.`);
        if (!uploads)
          throw new UserError(
            'The uploads folder is gone, so the settings in force are unknown. Use "railtruth run" first.',
          );
        const found = await calibrate(engine, options, vehicleSettings(await loadSettings(uploads), vehicles[0]));
        for (const [name, estimate] of Object.entries(found)) {
          note(
            `${name}: ${estimate ? `${rounded(estimate)} ± ${estimate.uncertainty.toPrecision(2)}` : 'too little data'}`,
          );
        }
        const mountingOffsets = { roll: rounded(found.roll), pitch: rounded(found.pitch), yaw: rounded(found.yaw) };
        const own = {
          mountingOffsets,
          odometerScale: rounded(found.odometerScale),
          bogieDistance: rounded(found.bogieDistance),
        };
        print(JSON.stringify({ vehicles: { [vehicles[0]]: own } }, null, 2));
      }),
    );
}
