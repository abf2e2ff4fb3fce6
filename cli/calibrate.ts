import type { Command } from 'commander';
import { calibrate } from '../shared/calibration/calibrate.ts';
import type { Estimate } from '../shared/calibration/fit.ts';
import { UsageError, UserError } from '../shared/errors.ts';
import { selectRuns } from '../shared/report/collect.ts';
import { vehicleSettings } from '../shared/settings.ts';
import type { Selection } from '../shared/sql/selection.ts';
import { loadSettings } from '../shared/stages/settings-file.ts';
import { type ResultsOptions, withEngine } from './results.ts';
import { withSelectionOptions } from './selection.ts';
import { note, print } from './terminal.ts';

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
