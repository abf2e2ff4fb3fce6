// How well the position's place on the coach and the attitude's lag are known, once the printed values are applied.
import { CALIBRATING } from '../../method/refinement/constants.ts';
import type { VehicleSettings } from '../../model/settings.ts';
import type { TurnFit } from './estimator.ts';
import { type RobustFit, valueOf } from './fit.ts';

export interface Accuracy {
  /** Undefined if the readings cannot tell. */
  calibratedTo?: VehicleSettings['calibratedTo'];
  /** Why it is undefined, or else what was counted in. */
  notes: string[];
}

/** `mapSigma` (m) is what the map's errors may have put into the centre. */
export function accuracyOf(turns: TurnFit | undefined, printed: RobustFit | undefined, mapSigma: number): Accuracy {
  const { fewestDays, unmeasuredLag, leastErrors } = CALIBRATING;
  if (!turns?.isWinding || !printed) return { notes: ['It needs runs through curves.'] };
  const days = turns.days.length;
  if (days < fewestDays) {
    const why = 'A lasting error of one day’s positions would pass for a calibration.';
    return { notes: [`It needs runs through curves on ${fewestDays} days, and these are on ${days}. ${why}`] };
  }

  // A lag that is too small to be applied stays in the recording, and in the centre that was fitted without it.
  const [centre, lag] = [1, 2].map((unknown) => {
    const { value, uncertainty } = valueOf(turns.whole, unknown);
    return Math.hypot(uncertainty, value - printed.mean[unknown]);
  });
  const notes: string[] = [];
  if (!turns.isLagMeasured) {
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
    calibratedTo: {
      position: roundedUp(Math.hypot(centre, mapSigma), leastErrors.position),
      lag: turns.isLagMeasured ? roundedUp(lag, leastErrors.lag) : unmeasuredLag,
    },
    notes,
  };
}
