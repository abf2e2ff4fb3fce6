import { countOf } from '../../base/wording.ts';

export const CALIBRATE = 'Run `railtruth calibrate`, and put what it finds into settings.json.';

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
  calibration: CALIBRATE,
} as const;

export type Reason = keyof typeof REASONS;

/** One warning per reason, the one that costs most points first. */
export function boundWarnings(
  counts: Map<Reason, number>,
  calibrationFaults: string[],
  limit: number | null,
): string[] {
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([reason, count]) => {
      const within = reason === 'farFromFixes' && limit !== null ? ` within ${limit} m` : '';
      const fault =
        reason === 'calibration' ? `there is a calibration fault: ${calibrationFaults.join(', and ')}. ` : '';
      return `No along-track bound${within} for ${countOf(count, 'point')}, since ${fault}${REASONS[reason]}`;
    });
}
