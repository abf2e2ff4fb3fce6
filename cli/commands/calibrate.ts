import type { Command } from 'commander';
import { appliedCalibration } from '../../shared/analysis/calibration/applied.ts';
import { calibrate } from '../../shared/analysis/calibration/calibrate.ts';
import { selectRuns } from '../../shared/analysis/report/collect.ts';
import { UsageError, UserError } from '../../shared/base/errors.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import type { AppliedCalibration } from '../../shared/lake/state.ts';
import { vehicleSettings } from '../../shared/model/settings.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { note, print } from '../support/terminal.ts';

export function register(program: Command): void {
  withSelectionOptions(program.command('calibrate'))
    .description(
      'estimate a vehicle’s mounting offsets, odometer scale, bogie distance, position offset and lags, and print them as settings',
    )
    .action((options: ResultsOptions & Selection) =>
      withEngine(options, async (engine, { lake, uploads }) => {
        const vehicles = [...new Set((await selectRuns(engine, options)).map((run) => String(run.vehicle)))];
        if (vehicles.length === 0) throw new UserError('No run matches. See "railtruth status".');
        if (vehicles.length > 1) throw new UsageError(`Give --vehicle, one of: ${vehicles.join(', ')}.`);
        const [vehicle] = vehicles;
        const applied = (await appliedCalibration(engine, lake, options)) ?? (await presentSettings(uploads, vehicle));
        const { settings, lines } = await calibrate(engine, lake, options, applied);
        for (const line of lines) note(line);
        print(JSON.stringify({ vehicles: { [vehicle]: settings } }, null, 2));
      }),
    );
}

async function presentSettings(uploads: ObjectStore | undefined, vehicle: string): Promise<AppliedCalibration> {
  const problem = 'the lake does not record the settings with which these points were made';
  if (!uploads) throw new UserError(`The uploads folder is gone, and ${problem}. Use "railtruth run" first.`);
  note(
    `warning: ${problem}, so those of settings.json are assumed. If you have changed them since, use "railtruth run" first.`,
  );
  return vehicleSettings(await loadSettings(uploads), vehicle);
}
