// How well the position's place on the coach and the attitude's lag are known, once the printed values are applied.
import { standardDeviation } from 'simple-statistics';
import { jackknifeError } from '../../base/statistics.ts';
import { CALIBRATING } from '../../method/refinement/constants.ts';
import type { VehicleSettings } from '../../model/settings.ts';
import { huberFit } from '../evaluation/statistics.ts';
import { JACKKNIFE_BLOCKS } from './fit.ts';
import { fitCentreAndLag, isCurved, thinned } from './lags.ts';
import type { CalibrationPoint } from './points.ts';

export interface Accuracy {
  /** Undefined if the points cannot tell. */
  calibratedTo?: VehicleSettings['calibratedTo'];
  /** Why it is undefined, or else what was counted in. */
  notes: string[];
}

/** What `calibrate` changes: the m by which the coach's centre moves forward, and the s added to the attitude's lag. */
export interface PrintedChange {
  centre: number | undefined;
  lag: number;
  /** The speed in curves varies enough to tell the two apart. */
  isLagMeasured: boolean;
}

/** `mapSigma` (m) is what the map's errors may have put into the centre. */
export function accuracyOf(points: CalibrationPoint[], printed: PrintedChange, mapSigma: number): Accuracy {
  const { fewestDays, fewestCurvedPoints, unmeasuredLag, leastErrors } = CALIBRATING;
  const known = thinned(points);
  const curved = known.filter(isCurved);
  const days = [...new Set(curved.map(({ day }) => day))].filter(
    (day) => curved.filter((point) => point.day === day).length >= fewestCurvedPoints,
  );
  if (printed.centre === undefined) return { notes: ['It needs runs through curves.'] };
  if (days.length < fewestDays) {
    const why = 'A lasting error of one day’s positions would pass for a calibration.';
    return { notes: [`It needs runs through curves on ${fewestDays} days, and these are on ${days.length}. ${why}`] };
  }

  const used = known.filter(({ day }) => days.includes(day));
  const fit = (some: CalibrationPoint[]): { centre: number; lag: number } =>
    printed.isLagMeasured ? fitCentreAndLag(some) : { centre: fitCentre(some), lag: 0 };
  const whole = fit(used);
  const groups = Math.min(days.length, JACKKNIFE_BLOCKS);
  const withoutDays = Array.from({ length: groups }, (_, group) =>
    fit(used.filter(({ day }) => days.indexOf(day) % groups !== group)),
  );
  const errorOf = (name: 'centre' | 'lag'): number => {
    const betweenDays = standardDeviation(withoutDays.map((values) => values[name])) * Math.sqrt(groups - 1);
    // A few days may agree by chance. So their scatter is raised, and the scatter within the days is a floor.
    const raised = betweenDays * (1 + 2 / (groups - 1));
    return Math.max(
      raised,
      jackknifeError(used, JACKKNIFE_BLOCKS, (some) => fit(some)[name]),
    );
  };

  const notes: string[] = [];
  // A lag that is too small to be applied stays in the recording, and in the centre that was fitted without it.
  let position = Math.hypot(errorOf('centre'), whole.centre - printed.centre, mapSigma);
  let lag = Math.hypot(errorOf('lag'), whole.lag - printed.lag);
  if (!printed.isLagMeasured) {
    const speed = curved.reduce((sum, point) => sum + point.speed, 0) / curved.length;
    [position, lag] = [Math.hypot(position, unmeasuredLag * speed), unmeasuredLag];
    notes.push(
      `The curves were all driven at one speed, so a lag cannot be told from an offset. ${unmeasuredLag} s is counted in both. Drive them at other speeds, or backwards.`,
    );
  }
  if (mapSigma >= leastErrors.position) {
    notes.push(
      `${mapSigma.toFixed(2)} m is counted in for errors of the map, which look like an offset. They cancel if the coach also runs the same track facing the other way.`,
    );
  }
  const roundedUp = (value: number, least: number): number => Math.ceil(1000 * Math.max(value, least)) / 1000;
  return {
    calibratedTo: { position: roundedUp(position, leastErrors.position), lag: roundedUp(lag, leastErrors.lag) },
    notes,
  };
}

function fitCentre(points: CalibrationPoint[]): number {
  const columns = [points.map(() => 1), points.map(({ turnPerMetre }) => turnPerMetre)];
  return huberFit(
    columns,
    points.map(({ turnError }) => turnError),
  )[1];
}
