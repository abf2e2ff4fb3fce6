import { countOf } from '../../base/wording.ts';
import { UNSUPPORTED } from '../checks/support.ts';
import { TUNED } from './constants.ts';

const CALIBRATE = 'Use "railtruth calibrate", and put what it finds into settings.json.';

/** Why a point has no bound, or one above the limit, and what to do about it. */
export const REASONS = {
  noOdometer: 'the recording has no speed there. Add the odometer’s speed, or use the method "report".',
  noAttitude:
    'the recording has no roll, pitch, yaw or yaw_rate. Add them or balise passages, or use the method "report".',
  noMapFeatures:
    'the map has no cant, gradient, radius or azimuth to compare with. Add track features, or set featuresFromLine.',
  noFixes:
    'too little on the way fixes the position: the run is short, or the track is featureless or repeats itself. Record through some curves, or add balise passages.',
  farFromFixes:
    'they are far from a curve or balise, or cut off from it by a wheel slide, a jump of the position or a gap. Add balise passages, or raise alongTrackLimit.',
  offTrack: 'they are in a gap of the route, or off the map. Complete the route or the map.',
  otherTrack: 'the yaw shows that the coach took another track at a switch. Correct the route.',
  farOff:
    'the INS position is over 50 m from where the odometer and the track put the coach. Check the recording and the route there.',
  calibration: `there is a calibration fault. ${CALIBRATE}`,
  coarseMap:
    'the map is too coarse: the track has curves, but the map does not give them exactly enough for the attitude to fit. Use a surveyed map or the track’s design. If the map is exact, the yaw is too poor, so use the method "report".',
  undecided:
    'the INS position and the track’s shape disagree for much of the run, and nothing decides which is right. Use "railtruth calibrate" on several days and set calibratedTo, or add balise passages.',
  looseCalibration:
    'the position’s place on the coach, or a lag, is not known well enough. Use "railtruth calibrate" on more days, with curves at different speeds.',
  misplacedFeatures:
    'the map’s feature table is misplaced along its line. Correct the rows of the edges that the map’s warning names.',
  mapOffset:
    'the positions lie beside the map for the whole run. Check the route, and set mapOffset if "railtruth run" gives one.',
  unsupported: UNSUPPORTED,
  looseSurvey:
    'the map was surveyed from too few days to place its features exactly. Record more days, and use "railtruth survey" again.',
} as const;

export type Reason = keyof typeof REASONS;

/** These may leave a point its bound, and only widen it beyond the limit. */
export const WIDENING_REASONS: Reason[] = [
  'noFixes',
  'farFromFixes',
  'coarseMap',
  'undecided',
  'looseCalibration',
  'misplacedFeatures',
  'mapOffset',
  'looseSurvey',
];

export type ReasonCounts = Partial<Record<Reason, number>>;

/** The reasons that occur, the one that costs most points first. */
export function byCost(counts: ReasonCounts): [Reason, number][] {
  return (Object.entries(counts) as [Reason, number][]).sort((a, b) => b[1] - a[1]);
}

/** One warning for each reason that costs a notable share of the points. A wrong route is always worth a warning. */
export function boundWarnings(
  counts: ReasonCounts,
  points: number,
  calibrationFaults: string[],
  limit: number | null,
): string[] {
  return byCost(counts)
    .filter(([reason, count]) => reason === 'otherTrack' || count >= TUNED.verdicts.notableShare * points)
    .map(([reason, count]) => {
      const within = WIDENING_REASONS.includes(reason) && limit !== null ? ` within ${limit} m` : '';
      const why = reason === 'calibration' ? calibrationReason(calibrationFaults.join(', and ')) : REASONS[reason];
      return `No along-track bound${within} for ${countOf(count, 'point')}, since ${why}`;
    });
}

export const calibrationReason = (fault: string): string => `there is a calibration fault: ${fault}. ${CALIBRATE}`;
