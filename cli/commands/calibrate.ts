import type { Command } from 'commander';
import { appliedCalibration } from '../../shared/analysis/calibration/applied.ts';
import { calibrate, type CalibratedValue, type SettingName } from '../../shared/analysis/calibration/calibrate.ts';
import { selectRuns } from '../../shared/analysis/report/collect.ts';
import { refusalOf, UsageError, UserError } from '../../shared/base/errors.ts';
import type { ObjectStore } from '../../shared/lake/object-store.ts';
import type { Selection } from '../../shared/lake/sql/selection.ts';
import type { AppliedCalibration } from '../../shared/lake/state.ts';
import { resolveSettings, type VehicleSettings, vehicleSettings } from '../../shared/model/settings.ts';
import { loadSettings } from '../../shared/pipeline/settings-file.ts';
import { type ResultsOptions, withEngine } from '../support/results.ts';
import { withSelectionOptions } from '../support/selection.ts';
import { note, print } from '../support/terminal.ts';

const IN_CURVES = 'runs through curves, with a yaw and the map’s azimuth';

const NEEDS: Record<SettingName, string> = {
  roll: 'enough points with a roll and the map’s cant',
  pitch: 'enough points with a pitch and the map’s gradient',
  yaw: 'enough points with a yaw and the map’s azimuth',
  odometerScale: 'enough points with a speed',
  bogieDistance: IN_CURVES,
  positionOffset: IN_CURVES,
  attitudeLag: `${IN_CURVES}, at different speeds`,
  speedLag: 'runs with a speed that accelerate and brake',
};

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
        const values: Record<string, number | undefined> = {};
        const found = await calibrate(engine, lake, options, applied);
        for (const [name, estimate] of Object.entries(found.values))
          values[name] = usableValue(name as SettingName, estimate);
        // The stated errors are those of the printed values, so they do not hold if one of those is left out.
        const isLeftOut = (name: SettingName): boolean =>
          values[name] === undefined && found.values[name] !== undefined && !found.values[name].kept;
        const { calibratedTo, notes } = (['bogieDistance', 'positionOffset', 'attitudeLag'] as const).some(isLeftOut)
          ? { calibratedTo: undefined, notes: ['A value that it rests on is left out.'] }
          : found.accuracy;
        const stated = calibratedTo ? `position ${calibratedTo.position} m, lag ${calibratedTo.lag} s.` : 'not given.';
        note(['calibratedTo:', stated, ...notes].join(' '));
        print(JSON.stringify(settingsWith(vehicle, values, calibratedTo), null, 2));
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

function settingsWith(
  vehicle: string,
  { roll, pitch, yaw, attitudeLag, speedLag, ...rest }: Record<string, number | undefined>,
  calibratedTo?: VehicleSettings['calibratedTo'],
): unknown {
  const lags = (attitudeLag ?? speedLag) === undefined ? undefined : { attitude: attitudeLag, speed: speedLag };
  return { vehicles: { [vehicle]: { mountingOffsets: { roll, pitch, yaw }, ...rest, lags, calibratedTo } } };
}

/** Shows an estimate, and returns its value unless settings.json would be refused for it. */
function usableValue(name: SettingName, estimate: CalibratedValue | undefined): number | undefined {
  if (!estimate || !Number.isFinite(estimate.value))
    return void note(`${name}: not estimated. It needs ${NEEDS[name]}.`);
  const value = Number(estimate.value.toFixed(5));
  const shown = `${name}: ${value} ± ${estimate.uncertainty.toPrecision(2)}`;
  if (estimate.kept) {
    note(`${shown}. It stays ${estimate.kept.value}, since ${estimate.kept.because}.`);
    // 0 is the default of all but the bogie distance, and need not be written.
    return estimate.kept.value === 0 && name !== 'bogieDistance' ? undefined : estimate.kept.value;
  }
  try {
    resolveSettings(settingsWith('any', { [name]: value }));
  } catch (error) {
    refusalOf(error);
    return void note(
      `${shown}. That is too far off for a calibration, and is left out. Check the units and signs with "railtruth check".`,
    );
  }
  note(shown);
  return value;
}
