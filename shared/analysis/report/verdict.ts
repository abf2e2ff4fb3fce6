// The report's opening words. They claim only what the checks that ran support.
import { countOf, formatCount, listSome } from '../../base/wording.ts';
import type { OffsetFinding } from '../../method/refinement/doubt/offset-findings.ts';
import { CHECK_NAMES, type CheckName, type PerCheck } from '../../model/checks.ts';
import { QUANTITIES, sizeText } from '../../model/edge-survey.ts';
import type { Cause } from '../findings/finding.ts';
import type { ReportVerdict, RunSummary, Statement } from './data.ts';
import type { MisplacedFiles } from './misplaced-files.ts';
import type { SurveyedTrack } from './surveyed-track.ts';

/** Of the verified points. */
export interface Support {
  /** How many each check ran on. */
  checked: PerCheck<number>;
  /** How many have an along-track bound. */
  bounded: number;
  /** m */
  largestBound: number;
  /** The largest geometry error (m). */
  largestOffset: number;
}

export interface Evidence {
  runs: RunSummary[];
  support: Support;
  /** Balise passages that were judged, and those of them that failed. */
  passages: { judged: number; failed: number };
  problems: number;
  /** One for each map that is offset from the positions. */
  mapOffsets?: OffsetFinding[];
  misplaced?: MisplacedFiles[];
  surveyed?: SurveyedTrack;
}

/** Faults that the checks see only in part, so that verified points of the same run may have them too. */
const PARTLY_SEEN_FAULTS: [Cause, string][] = [
  ['along-track-shift', 'a shift along the track'],
  ['wrong-track', 'a wrong track in the route'],
];

/** A check that ran on this share of the verified points counts as having run throughout. */
const THOROUGH_SHARE = 0.95;

/** At most half the points are verified. */
export const isMostlyLost = (verified: number, points: number): boolean => 2 * verified <= points;

const inWords = (items: string[]): string => new Intl.ListFormat('en-GB').format(items);

/** Never rounded to all or to none. */
export function formatShare(part: number, whole: number): string {
  if (whole === 0) return 'n/a';
  if (part === 0 || part === whole) return part === 0 ? '0%' : '100%';
  const percent = (100 * part) / whole;
  return percent < 0.05 ? '<0.1%' : `${Math.min(percent, 99.9).toFixed(1)}%`;
}

const roundedUp = (metres: number): string => `${(Math.ceil(metres * 10) / 10).toFixed(1)} m`;

function checksStatement({ checked, largestOffset }: Support, verified: number): Statement {
  const near = checked.geometry === verified ? ` within ${roundedUp(largestOffset)} of the mapped track` : '';
  const ran = CHECK_NAMES.filter((check) => checked[check] > 0);
  const never = CHECK_NAMES.filter((check) => checked[check] === 0);
  const partly = (check: CheckName): string[] =>
    checked[check] < verified ? [`${check} on ${formatShare(checked[check], verified)}`] : [];
  const partial = ran.flatMap(partly);
  const extent = partial.length > 0 ? ` Some checks ran on only a part: ${inWords(partial)}.` : '';
  if (never.length === 0) {
    // Curvature is skipped at low speed by nature.
    const isThorough = ran.every((check) => check === 'curvature' || checked[check] >= THOROUGH_SHARE * verified);
    return {
      tone: isThorough ? 'good' : 'caution',
      lead: isThorough ? 'All six checks ran.' : 'Some checks ran only in part.',
      text: `The verified points violate none${near && `, and were recorded${near}`}.${extent}`,
    };
  }
  const meaning = ran.join() === 'geometry' && near ? ` Verified means only that it was recorded${near}.` : '';
  return {
    tone: 'caution',
    lead: ran.length === 0 ? 'No check ran.' : `Only ${inWords(ran)} ${ran.length === 1 ? 'was' : 'were'} checked.`,
    text: `No verified point was checked for ${new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(never)}.${meaning}${extent}`,
  };
}

function alongTrackStatement({ bounded, largestBound }: Support, verified: number): Statement {
  if (bounded === 0) {
    return {
      tone: 'caution',
      lead: 'The position along the track is not bounded.',
      text: 'It is taken from the recording on trust: a steady shift along straight track passes every check.',
    };
  }
  const within = `to ${roundedUp(largestBound)} or better`;
  const nature = 'The bound is a statistical figure, not a safety case.';
  return bounded === verified
    ? { tone: 'good', lead: `The position along the track is bounded ${within}.`, text: nature }
    : {
        tone: 'caution',
        lead: `Only ${formatShare(bounded, verified)} of the verified points are bounded along the track,`,
        text: `${within}. The others take that position from the recording on trust. ${nature}`,
      };
}

function doubts({ runs, passages, support }: Evidence, verified: number): Statement[] {
  const statements: Statement[] = [];
  const signs = PARTLY_SEEN_FAULTS.flatMap(([cause, words]) => {
    // A bound allows for a shift.
    if (cause === 'along-track-shift' && support.bounded === verified) return [];
    const { length } = runs.filter(({ findings }) => findings.some((finding) => finding.cause === cause));
    return length > 0 ? `${words} in ${countOf(length, 'run')}` : [];
  });
  if (signs.length > 0) {
    statements.push({
      tone: 'bad',
      lead: `There are signs of ${inWords(signs)}.`,
      text: 'Such a fault can last beyond the rejected points, so doubt the verified ones near them.',
    });
  }
  if (passages.failed > 0) {
    statements.push({
      tone: 'bad',
      lead: `${formatCount(passages.failed)} of ${countOf(passages.judged, 'balise passage')} failed.`,
      text: 'Points near them stay verified unless baliseCheck is set to enforce.',
    });
  }
  const inferred = runs.filter(({ isInferred }) => isInferred).length;
  if (inferred > 0) {
    statements.push({
      tone: 'caution',
      lead: `The route is inferred for ${formatCount(inferred)} of ${countOf(runs.length, 'run')}.`,
      text: 'It comes from the positions that are under test, so nothing independent says which track was driven.',
    });
  }
  return statements;
}

function surveyStatements(track: SurveyedTrack, verified: number, points: number): Statement[] {
  const statements: Statement[] = [];
  if (track.verified > 0) {
    const errors = QUANTITIES.flatMap((name) => {
      const error = track.errors[name];
      return error === undefined ? [] : `${name} ${sizeText(name, error)}`;
    });
    const stated =
      errors.length > 0
        ? `Its largest stated standard errors there are: ${errors.join(', ')}.`
        : 'It states no errors there.';
    statements.push({
      tone: 'caution',
      lead: `${formatShare(track.verified, verified)} of the verified points rest on a map that was surveyed from passes.`,
      text: `${stated} An error that all those passes share is in the map too, and no check sees it.`,
    });
  }
  if (track.unsupported > 0) {
    statements.push({
      tone: 'caution',
      lead: `${formatShare(track.unsupported, points)} of the points lie where the surveyed map has too few passes of other days.`,
      text: 'No run verifies itself, so they cannot be verified. Record more days, and use "railtruth survey" again.',
    });
  }
  if (track.drawn > 0) {
    statements.push({
      tone: 'caution',
      lead: `${formatShare(track.drawn, points)} of the points lie on a line that was only drawn from the recordings.`,
      text: 'It verifies nothing. Make a map from the passes with "railtruth survey --out <folder>".',
    });
  }
  return statements;
}

export function verdictOf(evidence: Evidence): ReportVerdict {
  const { runs, support, problems, mapOffsets = [], misplaced = [], surveyed } = evidence;
  const points = runs.reduce((sum, run) => sum + run.points, 0);
  const verified = runs.reduce((sum, run) => sum + run.verified, 0);
  const statements =
    verified > 0
      ? [checksStatement(support, verified), alongTrackStatement(support, verified), ...doubts(evidence, verified)]
      : [];
  if (surveyed) statements.push(...surveyStatements(surveyed, verified, points));
  for (const { fileNames, doubt } of misplaced)
    statements.push({
      tone: 'bad',
      lead: 'The coordinates may be metres off.',
      text: `${listSome(fileNames)}: ${doubt}`,
    });
  for (const offset of mapOffsets)
    statements.push({ tone: 'caution', lead: 'The map is offset.', text: `${offset.evidence} ${offset.remedy}` });
  if (problems > 0) {
    statements.push({
      tone: 'caution',
      lead: 'The figures are not complete.',
      text: `Data quality lists ${countOf(problems, 'item')} waiting, refused, failed or out of date.`,
    });
  }
  if (points === 0) return { headline: 'There is no ground truth here: no run has any points.', statements };
  if (verified === 0)
    return { headline: `There is no ground truth here: 0 of ${countOf(points, 'point')} verified.`, statements };

  const ran = CHECK_NAMES.filter((check) => support.checked[check] > 0);
  const basis =
    ran.length === CHECK_NAMES.length
      ? ''
      : `, by ${ran.length === 1 ? `the ${ran[0]} check alone` : `${ran.length} of the six checks`}`;
  const lost = runs.filter((run) => isMostlyLost(run.verified, run.points)).length;
  const losses =
    lost > 0 && runs.length > 1 ? ` ${formatCount(lost)} of ${countOf(runs.length, 'run')} lost half or more.` : '';
  return { headline: `${formatShare(verified, points)} of the points are verified${basis}.${losses}`, statements };
}
