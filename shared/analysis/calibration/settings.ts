// From the estimator's fits to a vehicle's settings.
import { refusalOf } from '../../base/errors.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { resolveSettings, type SettingsInput } from '../../model/settings.ts';
import { accuracyOf } from './accuracy.ts';
import type { OdometerFit, TurnFit } from './estimator.ts';
import { type FittedValue, type RobustFit, valueOf } from './fit.ts';

/** What a vehicle's readings show, beyond the settings with which its points were made. */
export interface VehicleFits {
  applied: AppliedCalibration;
  isRefined: boolean;
  roll: FittedValue | undefined;
  pitch: FittedValue | undefined;
  /** Without a yaw, the refined method's corrections may still give `turns`. */
  hasYaw: boolean;
  turns: TurnFit | undefined;
  odometer: OdometerFit | undefined;
  /** m: what the errors of a map that was the reference may have put into the coach's centre. */
  mapSigma: number;
}

export type SettingName =
  'roll' | 'pitch' | 'yaw' | 'odometerScale' | 'bogieDistance' | 'positionOffset' | 'attitudeLag' | 'speedLag';

export interface Calibration {
  /** For `vehicles.<name>` in settings.json. */
  settings: NonNullable<SettingsInput['vehicles']>[string];
  /** For a person: each value with its standard error, or what it needs. */
  lines: string[];
}

interface CalibratedValue extends FittedValue {
  /** Why the value with which the points were made is kept in its place. */
  kept?: { value: number; because: string };
}

/** A lag is applied from so many standard errors, and from so many seconds. */
const SIGNIFICANT_SIGMAS = 3;
const LEAST_LAG = 0.01;

const isSignificant = (lag: FittedValue | undefined): lag is FittedValue =>
  lag !== undefined && Math.abs(lag.value) >= Math.max(SIGNIFICANT_SIGMAS * lag.uncertainty, LEAST_LAG);

/** base + factor × estimate */
const plus = (base: number, factor: number, estimate?: FittedValue): FittedValue | undefined =>
  estimate && { value: base + factor * estimate.value, uncertainty: Math.abs(factor) * estimate.uncertainty };

const keeping = (value: number, because: string, estimate?: FittedValue): CalibratedValue | undefined =>
  estimate && { ...estimate, kept: { value, because } };

function calibratedLag(applied: number, left: FittedValue | undefined): CalibratedValue | undefined {
  const total = plus(applied, 1, left);
  return isSignificant(left) ? total : keeping(applied, 'the difference is too small to act on', total);
}

const lagOf = (turns: TurnFit | undefined): FittedValue | undefined =>
  turns?.isLagMeasured ? valueOf(turns.whole, 2) : undefined;

/** The fit whose values are printed: a lag that is too small to act on stays in the centre. */
export const printedFit = (turns: TurnFit): RobustFit => (isSignificant(lagOf(turns)) ? turns.whole : turns.withoutLag);

function calibratedValues(fits: VehicleFits): Record<SettingName, CalibratedValue | undefined> {
  const { turns, odometer } = fits;
  const { mountingOffsets, odometerScale, bogieDistance, positionOffset, lags } = fits.applied;
  const centre = turns?.isWinding ? valueOf(printedFit(turns), 1) : undefined;
  const [asDistance, asOffset] = [plus(bogieDistance, 2, centre), plus(positionOffset, -1, centre)];
  // The centre fits either setting, so only one may change. The refined method needs the true bogie distance.
  const movesOffset = positionOffset !== 0 || fits.isRefined;
  const share = odometer && valueOf(odometer, 0);
  const scale = share && { value: 1 / (1 - share.value), uncertainty: share.uncertainty / (1 - share.value) ** 2 };
  return {
    roll: plus(mountingOffsets.roll, 1, fits.roll),
    pitch: plus(mountingOffsets.pitch, 1, fits.pitch),
    yaw: plus(mountingOffsets.yaw, 1, turns && fits.hasYaw ? valueOf(printedFit(turns), 0) : undefined),
    odometerScale: plus(0, odometerScale, scale),
    bogieDistance: movesOffset
      ? keeping(bogieDistance, 'positionOffset takes the same finding', asDistance)
      : asDistance,
    positionOffset: movesOffset ? asOffset : keeping(positionOffset, 'bogieDistance takes the same finding', asOffset),
    attitudeLag: calibratedLag(lags.attitude, lagOf(turns)),
    speedLag: calibratedLag(lags.speed, odometer?.isLagMeasured ? valueOf(odometer, 1) : undefined),
  };
}

/** The vehicle's true values. `needs` says what each one that cannot be estimated would need. */
export function calibrationOf(fits: VehicleFits, needs: Record<SettingName, string>): Calibration {
  const estimates = calibratedValues(fits);
  const values: Partial<Record<SettingName, number>> = {};
  const lines = (Object.keys(estimates) as SettingName[]).map((name) => {
    const { value, line } = usableValue(name, estimates[name], needs[name]);
    values[name] = value;
    return line;
  });
  // The stated errors are those of the printed values, so they do not hold if one of those is left out.
  const isLeftOut = (name: SettingName): boolean =>
    values[name] === undefined && estimates[name] !== undefined && !estimates[name].kept;
  const { calibratedTo, notes } = (['bogieDistance', 'positionOffset', 'attitudeLag'] as const).some(isLeftOut)
    ? { calibratedTo: undefined, notes: ['A value that it rests on is left out.'] }
    : accuracyOf(fits.turns, fits.turns && printedFit(fits.turns), fits.mapSigma);
  const stated = calibratedTo ? `position ${calibratedTo.position} m, lag ${calibratedTo.lag} s.` : 'not given.';
  return {
    settings: { ...settingsWith(values), calibratedTo },
    lines: [...lines, ['calibratedTo:', stated, ...notes].join(' ')],
  };
}

function settingsWith(values: Partial<Record<SettingName, number>>): Calibration['settings'] {
  const { roll, pitch, yaw, attitudeLag, speedLag, ...rest } = values;
  const lags = (attitudeLag ?? speedLag) === undefined ? undefined : { attitude: attitudeLag, speed: speedLag };
  return { mountingOffsets: { roll, pitch, yaw }, ...rest, lags };
}

/** The line that shows an estimate, and its value unless settings.json would be refused for it. */
function usableValue(
  name: SettingName,
  estimate: CalibratedValue | undefined,
  need: string,
): { value?: number; line: string } {
  if (!estimate || !Number.isFinite(estimate.value)) return { line: `${name}: not estimated. It needs ${need}.` };
  const value = Number(estimate.value.toFixed(5));
  const shown = `${name}: ${value} ± ${estimate.uncertainty.toPrecision(2)}`;
  if (estimate.kept) {
    // 0 is the default of all but the bogie distance, and need not be written.
    const isDefault = estimate.kept.value === 0 && name !== 'bogieDistance';
    const line = `${shown}. It stays ${estimate.kept.value}, since ${estimate.kept.because}.`;
    return { value: isDefault ? undefined : estimate.kept.value, line };
  }
  try {
    resolveSettings({ vehicles: { any: settingsWith({ [name]: value }) } });
  } catch (error) {
    refusalOf(error);
    const remedy = 'Check the units and signs with "railtruth check".';
    return { line: `${shown}. That is too far off for a calibration, and is left out. ${remedy}` };
  }
  return { value, line: shown };
}
