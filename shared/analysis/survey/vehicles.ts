// The vehicles of a survey, and their calibration.
import type { ObjectStore } from '../../lake/object-store.ts';
import type { AppliedCalibration } from '../../lake/state.ts';
import { CALIBRATING } from '../../method/refinement/constants.ts';
import type { LinearEstimate } from '../../method/refinement/doubt/least-squares.ts';
import { type Settings, vehicleSettings, type VehicleSettings } from '../../model/settings.ts';
import { fitOdometer, fitTurns, type OdometerFit, type TurnFit } from '../calibration/estimator.ts';
import { type Reading, type RobustFit, valueOf } from '../calibration/fit.ts';
import { type Calibration, calibrationOf, type SettingName } from '../calibration/settings.ts';
import { CALIBRATION_SAMPLE } from './constants.ts';
import { addOwnReadings, type OwnReadings } from './fit/own-readings.ts';
import type { PlaceFits } from './fit/place-readings.ts';
import type { ChosenDay } from './lake-days.ts';
import type { Mounting } from './passes/mounting.ts';
import { forEachRunIn } from './passes/movements.ts';

export interface SurveyVehicle {
  name: string;
  settings: VehicleSettings;
  /** Of its latest run. The fits say what is wrong with these. */
  applied: AppliedCalibration;
  turns: TurnFit | undefined;
  odometer: OdometerFit | undefined;
  climbs: Reading[];
}

/** Fits what a vehicle's runs show by themselves. `days` are its own, the latest first. */
export async function fitVehicle(
  lake: ObjectStore,
  days: ChosenDay[],
  settings: Settings,
  onDay: () => void,
): Promise<SurveyVehicle> {
  const [{ vehicle: name, runs }] = days;
  const { applied } = [...runs.values()][runs.size - 1];
  const unfitted = { name, settings: vehicleSettings(settings, name), applied, turns: undefined, odometer: undefined };
  const readings: OwnReadings = { turns: [], steps: [], climbs: [] };
  for (const [i, day] of days.entries()) {
    const most = (CALIBRATION_SAMPLE.readings * (i + 1)) / days.length;
    await forEachRunIn(lake, day.points, (run, movements) => {
      const own = day.runs.get(run)?.applied;
      for (const movement of own ? movements : [])
        addOwnReadings(readings, movement, day.day, mountingOf(unfitted, own as AppliedCalibration), most);
    });
    onDay();
  }
  return {
    ...unfitted,
    turns: fitTurns(readings.turns),
    odometer: fitOdometer(readings.steps),
    climbs: readings.climbs,
  };
}

/** What must be taken out of the points of a run that was made with the settings `own`. */
export function mountingOf(
  { applied, turns, odometer }: Omit<SurveyVehicle, 'climbs'>,
  own: AppliedCalibration,
): Mounting {
  const [yaw, centre, lag] = turns?.whole.mean ?? [0, 0, 0];
  const [wheelShare, speedLag] = odometer?.mean ?? [0, 0];
  const offsetOf = (angle: 'roll' | 'pitch' | 'yaw'): number =>
    applied.mountingOffsets[angle] - own.mountingOffsets[angle];
  return {
    centre: applied.bogieDistance / 2 - applied.positionOffset + centre,
    bogieSpacing: Math.abs(applied.bogieDistance),
    lag: applied.lags.attitude - own.lags.attitude + lag,
    offsets: { roll: offsetOf('roll'), pitch: offsetOf('pitch'), yaw: offsetOf('yaw') + yaw },
    speedLag: applied.lags.speed - own.lags.speed + speedLag,
    odometerScale: applied.odometerScale / own.odometerScale / (1 - wheelShare),
  };
}

/** How well the yaw's offset, the coach's centre and the lag are known. Without curves, only `calibratedTo` tells. */
export function turnDoubtOf({ turns, settings: { calibratedTo } }: SurveyVehicle): LinearEstimate {
  if (turns?.isWinding) return turns.whole;
  const variances = [
    turns?.whole.covariance[0][0] ?? 0,
    (calibratedTo?.position ?? CALIBRATION_SAMPLE.unmeasuredCentre) ** 2,
    (calibratedTo?.lag ?? CALIBRATING.unmeasuredLag) ** 2,
  ];
  return { mean: [0, 0, 0], covariance: variances.map((own, i) => variances.map((_, j) => (i === j ? own : 0))) };
}

export interface VehicleCalibration extends Calibration {
  vehicle: string;
  /** What the passes cannot separate, what is counted in for it, and which drive would. */
  inseparable: string[];
}

const BOTH_WAYS = 'the coach to run the same track facing the other way';
const IN_CURVES = 'runs through curves, with a yaw';

const NEEDS: Record<SettingName, string> = {
  roll: `a roll, and ${BOTH_WAYS}`,
  pitch: `a pitch, and either heights or ${BOTH_WAYS}`,
  yaw: 'enough points with a yaw',
  odometerScale: 'enough points with a speed',
  bogieDistance: IN_CURVES,
  positionOffset: IN_CURVES,
  attitudeLag: `${IN_CURVES}, at different speeds`,
  speedLag: 'runs with a speed that accelerate and brake',
};

const NOTHING_TO_CALIBRATE: Calibration = {
  settings: {},
  lines: ['Nothing is estimated. It needs enough points with an attitude or a speed.'],
};

/** An unknown that keeps more than this share of its prior variance is not separated from the track. */
const UNSEPARATED = 0.25;

/** s. A lag with a larger standard error leaves the position’s place in doubt by about a metre. */
const LOOSE_LAG = 0.03;

/** `channels` are the angles that the vehicle's passes have. */
export function calibrationOfVehicle(
  vehicle: SurveyVehicle,
  index: number,
  places: PlaceFits,
  channels: Record<'roll' | 'pitch', boolean>,
): VehicleCalibration {
  const { applied, turns, odometer } = vehicle;
  const isSeparated = (fit: RobustFit, unknown: number): boolean => fit.unresolved[unknown] <= UNSEPARATED;
  const [roll, pitch] = [places.roll, places.pitch].map((fit) =>
    isSeparated(fit, 2 * index) ? valueOf(fit, 2 * index) : undefined,
  );
  const isRefined = vehicle.settings.method === 'refined';
  const fits = { applied, isRefined, roll, pitch, hasYaw: true, turns, odometer, mapSigma: 0 };
  const hasAttitude = channels.roll || channels.pitch || turns !== undefined;
  const turnTheCoach = 'Turn the coach, and drive the same track again.';
  const inseparable = [
    !isSeparated(places.side, index) &&
      `an antenna beside the centre line from the line itself. ${hasAttitude ? turnTheCoach : 'That needs a yaw, and a coach that faces both ways.'}`,
    channels.roll && !roll && `a roll offset from the cant. ${turnTheCoach}`,
    channels.roll &&
      !isSeparated(places.roll, 2 * index + 1) &&
      'the lean on the springs from the cant. Drive the curves at other speeds.',
    channels.pitch && !pitch && `a pitch offset from the gradient. Record heights. Or ${turnTheCoach.toLowerCase()}`,
    hasAttitude &&
      !turns?.isWinding &&
      'the position’s place on the coach from the place of the features. Drive through curves, and record the yaw.',
    turns?.isWinding &&
      valueOf(turns.whole, 2).uncertainty > LOOSE_LAG &&
      'a lag of the attitude from the position’s place on the coach. Drive the curves at other speeds, or backwards.',
  ].filter((text) => typeof text === 'string');
  const calibration = hasAttitude || odometer ? calibrationOf(fits, NEEDS) : NOTHING_TO_CALIBRATE;
  return { vehicle: vehicle.name, ...calibration, inseparable };
}
