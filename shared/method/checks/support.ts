// No run verifies itself. A map that was made from passes is no witness for those same passes.
import { MASK_COUNT } from '../../model/checks.ts';
import { type EdgeSurvey, type SurveyedStretch, surveyedStretchAt, utcDateOf } from '../../model/edge-survey.ts';
import type { Recording } from '../../model/recording.ts';
import type { Match } from '../matching/match.ts';
import { edgePositionAt, legAt } from '../matching/trajectory.ts';

/** The cause, and then the remedy. */
export const UNSUPPORTED =
  'the map there was made from the recordings, with too few passes of other days, and no run verifies itself. Record more days, use "railtruth survey", and upload the map that it writes.';

/** The same, where no survey has been made yet. */
export const ONLY_DRAWN =
  'the map there is only a line that was drawn from the recordings, and no run verifies itself. The next step is "railtruth survey --out <folder>", which makes a map from the passes.';

/** What the survey of the map says at a sample's track point, if it has one there. */
export function surveyedStretchOf(
  { trajectory, segment, station }: Match,
  sample: number,
): SurveyedStretch | undefined {
  const leg = legAt(trajectory, segment[sample]);
  return surveyedStretchAt(leg.edge.survey, edgePositionAt(leg, station[sample]));
}

/** Per sample, 1 where too few passes of other days support the map. Undefined if it was not made from passes. */
export function findUnsupported(match: Match, { epochUs, length }: Recording): Uint8Array | undefined {
  const surveys = match.trajectory.edges.flatMap(({ survey }) => survey ?? []);
  if (surveys.length === 0) return undefined;
  const [first, last] = [epochUs[0], epochUs[length - 1]].map(utcDateOf);
  const passesOfOwnDays = ({ days }: EdgeSurvey): number =>
    Object.entries(days).reduce((sum, [date, passes]) => sum + (date >= first && date <= last ? passes : 0), 0);
  const ownPasses = new Map<EdgeSurvey | undefined, number>(surveys.map((own) => [own, passesOfOwnDays(own)]));
  const unsupported = new Uint8Array(length);
  for (let i = 0; i < length; i++) {
    const stretch = surveyedStretchOf(match, i);
    const own = ownPasses.get(legAt(match.trajectory, match.segment[i]).edge.survey) ?? 0;
    if (stretch && stretch.passes - own < stretch.needs) unsupported[i] = 1;
  }
  return unsupported;
}

/** Every check lacks an independent map at such a sample. Its errors stay, so it can still be violated. */
export function markUnsupported(lacking: Uint8Array, unsupported: Uint8Array | undefined, from: number): void {
  if (!unsupported) return;
  for (let row = 0; row < lacking.length; row++) if (unsupported[from + row]) lacking[row] = MASK_COUNT - 1;
}
