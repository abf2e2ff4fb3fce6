import { countOf, formatCount, formatPercent, listSome } from '../../../base/wording.ts';
import type { Evaluation } from '../../../truth/evaluation/evaluate.ts';
import type { IntegrityFigures, SampleFigures } from '../../../truth/evaluation/figures.ts';
import type { LimitResult } from '../limits.ts';
import type { SampleOutcome } from '../../../truth/evaluation/samples/measure.ts';

/** Worded once, for the terminal and the page. */
export interface Section {
  title: string;
  lines: string[];
  table?: { head: string[]; rows: string[][] };
}

const fixed = (value: number | undefined, digits = 3): string =>
  Number.isFinite(value) ? Number(value).toFixed(digits) : 'n/a';

const longest = <T extends { seconds: number }>(periods: T[], shown: number): T[] =>
  periods.toSorted((a, b) => b.seconds - a.seconds).slice(0, shown);

export const UNDECIDED_TITLE = 'The result is undecided';

/** Why a sample was not compared. The first five are no fault of the candidate, and say so. */
export const REASON_WORDS: Record<Exclude<SampleOutcome, 'compared'>, string> = {
  violated: 'the truth failed its own checks',
  incomplete: 'the truth is incomplete',
  gap: 'the truth has a gap',
  not_recorded: 'the truth was not recorded',
  map_changed: 'the truth’s map was replaced',
  track_unknown: 'the track is unknown',
  no_time: 'it has no time',
  unknown_edge: 'the map lacks the edge',
  unknown_balise: 'the map lacks the balise',
  balise_without_direction: 'the balise has no direction',
  balise_off_route: 'the balise is off the route',
  other_cab: 'it is from the other cab',
};

const inWords = (reason: string): string => REASON_WORDS[reason as keyof typeof REASON_WORDS];

const briefly = (reason: string): string =>
  `${['violated', 'incomplete', 'gap'].includes(reason) ? 'truth ' : ''}${reason.replaceAll('_', ' ')}`;

function coverageLine({
  coverage: { share, runSeconds, secondsBefore, secondsAfter, missedRuns },
}: Evaluation): string {
  const ends = [
    ...(secondsBefore > 0 ? [`begins ${fixed(secondsBefore, 0)} s after the recording does`] : []),
    ...(secondsAfter > 0 ? [`stops ${fixed(secondsAfter, 0)} s before the recording does`] : []),
  ];
  return [
    `The log covers ${formatPercent(share)} of the ${fixed(runSeconds, 0)} s that the vehicle was recorded.`,
    ...(ends.length > 0 ? [`It ${ends.join(' and ')}, which counts as no outage.`] : []),
    ...(missedRuns.length > 0 ? [`It misses ${countOf(missedRuns.length, 'run')}: ${listSome(missedRuns)}.`] : []),
  ].join(' ');
}

const ERROR_FIGURES = ['mean', 'rms', 'p50', 'p95', 'p99', 'max'] as const;

function errorTable({ alongTrack, truthBound, crossTrack, speed }: SampleFigures): Section['table'] {
  const errors = [
    ['along track (m, + ahead)', alongTrack],
    ["the truth's own bound (m)", truthBound],
    ['cross track (m, + right)', crossTrack],
    ['speed (m/s, + faster)', speed],
  ] as const;
  return {
    head: ['error', ...ERROR_FIGURES],
    rows: errors
      .filter(([, { count }]) => count > 0)
      .map(([name, values]) => [name, ...ERROR_FIGURES.map((figure) => fixed(values[figure]))]),
  };
}

function trackLines({ rightTrackShare, trackSelectivity: { count, share } }: SampleFigures, kind: string): string[] {
  if (Number.isNaN(rightTrackShare)) return [];
  return [
    `${kind === 'edges' ? 'On a driven edge' : 'Within --track-tolerance of the driven track'}: ${formatPercent(rightTrackShare)}.`,
    count > 0
      ? `Track selectivity: the driven track is the nearest in ${formatPercent(share)} of the ${countOf(count, 'sample')} with another track beside it.`
      : 'Track selectivity is not measured: the map has no other track beside the driven one.',
  ];
}

function odometryLines({ odometryDrift, odometer, cabs, speedStep }: Evaluation): string[] {
  const drift = `Odometry drift: ${formatPercent(odometryDrift, 2)} of the distance`;
  const lines = cabs ? [`${drift} from the balise group.`] : [];
  if (odometer) {
    const resets = odometer.resets > 0 ? ` Its count was reset ${countOf(odometer.resets, 'time')}.` : '';
    lines.push(
      `${drift} run. The error along the track adds up from ${countOf(odometer.references, 'reference sample')}.${resets}`,
    );
  }
  if (cabs && cabs.changes > 0) {
    const changes = `The cab changes ${countOf(cabs.changes, 'time')}.`;
    lines.push(
      cabs.lengthFrom
        ? `${changes} The two ends are taken as ${fixed(cabs.trainLength, 1)} m apart, from ${cabs.lengthFrom}.`
        : `${changes} Give --train-length to compare the reports of the other cab too.`,
    );
  }
  if (cabs && cabs.unexplainedLeap > 0) {
    lines.push(
      `The error differs by ${fixed(cabs.unexplainedLeap, 0)} m between the two directions. If the driver changes ends, give --train-length: the errors and the clock offset are wrong without it.`,
    );
  }
  if (speedStep > 0)
    lines.push(`V_TRAIN has steps of 5 km/h, which alone give speed errors of up to ${fixed(speedStep, 2)} m/s.`);
  return lines;
}

function errorSection(evaluation: Evaluation): Section {
  const { samples, kind, clock } = evaluation;
  return {
    title: 'Errors',
    lines: [
      `Compared ${formatCount(samples.compared)} of ${countOf(samples.total, 'sample')} (${formatPercent(samples.share)}), read as ${kind}.`,
      coverageLine(evaluation),
      ...(clock.removed === 0 ? [] : [`A clock offset of ${fixed(clock.removed)} s was removed first.`]),
      ...odometryLines(evaluation),
      ...trackLines(evaluation, kind),
      evaluation.truthLimit,
    ],
    table: errorTable(evaluation),
  };
}

function bridgedSection({ withBridged, bridgedOnly, kind }: Evaluation): Section {
  const { samples, alongTrack, speed } = bridgedOnly;
  const speedError = speed.count > 0 ? `, and ${fixed(speed.max)} m/s in speed` : '';
  return {
    title: 'With bridged truth',
    lines: [
      `The truth is bridged for ${formatCount(samples.compared)} more, as in wheel slides and GNSS drifts. Their largest errors are ${fixed(alongTrack.max)} m along the track${speedError}.`,
      `The figures here are of all ${countOf(withBridged.samples.compared, 'sample')} (${formatPercent(withBridged.samples.share)}).`,
      ...trackLines(withBridged, kind),
      ...(withBridged.integrity ? integrityLines(withBridged.integrity) : []),
    ],
    table: errorTable(withBridged),
  };
}

function clockLines({ clockOffset, clock, antennaOffset, odometer }: Evaluation): string[] {
  if (Number.isNaN(clockOffset))
    return ['The offset cannot be estimated: too few samples were in motion, or no offset fits.'];
  const antenna = clock.separable
    ? `The same fit puts the antenna ${fixed(antennaOffset + clock.antennaResidual, 2)} m forward of the INS position; --antenna-offset is ${antennaOffset}.`
    : `It cannot be told from an antenna offset, because the speed hardly varies. It holds only if --antenna-offset ${antennaOffset} is right.`;
  return [
    `Estimated offset: ${fixed(clockOffset)} s, standard error ${fixed(clock.standardError)} s (positive: the timestamps are too late).`,
    ...(odometer ? [] : [antenna]),
    ...(clock.removed === 0 ? ['It was not removed. To remove it, add --remove-clock-offset.'] : []),
  ];
}

function integrityLines(integrity: IntegrityFigures): string[] {
  const { of, breaches, unresolved, undecided, alertLimit, nominal, unavailable, misleading } = integrity;
  return [
    `The ${of === 'horizontal' ? of : 'along-track'} error exceeds the candidate's own bound in ${countOf(breaches, 'sample')}.`,
    ...(undecided > 0
      ? [`In ${formatCount(undecided)} of them the fault may be the truth's, so they are undecided.`]
      : []),
    ...(unresolved > 0
      ? [`In ${formatCount(unresolved)} more it does so by less than the truth's own bound, which counts as no breach.`]
      : []),
    Number.isNaN(alertLimit)
      ? 'Give --alert-limit to classify the samples.'
      : `At an alert limit of ${alertLimit} m: ${formatCount(nominal)} nominal, ${formatCount(unavailable)} unavailable, ${formatCount(misleading)} misleading, ${formatCount(integrity.hazardouslyMisleading)} hazardously misleading.`,
  ];
}

function undecidedSection({ undecided, withBridged }: Evaluation): Section {
  return {
    title: UNDECIDED_TITLE,
    lines: undecided.flatMap(({ samples, reason, remedy }) => [
      `${reason} This concerns ${formatCount(samples)} of ${countOf(withBridged.samples.compared, 'compared sample')}.`,
      `What would decide it: ${remedy}`,
    ]),
  };
}

/** Lists are cut to their `shown` longest entries. */
export function summarise(evaluation: Evaluation, verdicts: LimitResult[], shown: number): Section[] {
  const { samples, outages, notCompared, integrity, undecided, bridgedOnly } = evaluation;
  const bridged = bridgedOnly.samples.compared;
  const reasons = Object.entries(samples.notCompared).map(
    ([reason, count]) => `${formatCount(count)} where ${inWords(reason)} (${reason})`,
  );
  const cut = (count: number): string[] =>
    count > shown ? [`The ${shown} longest of ${formatCount(count)}; --format json lists all.`] : [];
  const limits: Section = {
    title: `Limits: ${verdicts.every(({ passed }) => passed) ? 'passed' : 'FAILED'}${undecided.length > 0 ? ' as measured, but the result is undecided' : ''}`,
    lines: verdicts.map(
      ({ figure, value, kind, limit, passed }) =>
        `${passed ? 'passed' : 'FAILED'}: ${figure} is ${Number.isNaN(value) ? 'not measured' : Number(value.toPrecision(6))}, ${kind} ${limit}`,
    ),
  };
  return [
    ...(undecided.length > 0 ? [undecidedSection(evaluation)] : []),
    errorSection(evaluation),
    ...(bridged > 0 ? [bridgedSection(evaluation)] : []),
    { title: 'Clock', lines: clockLines(evaluation) },
    ...(integrity ? [{ title: 'Integrity', lines: integrityLines(integrity) }] : []),
    {
      title: 'Outages of the candidate',
      lines: [
        `${countOf(outages.count, 'outage')} of more than ${fixed(outages.threshold, 2)} s, ${fixed(outages.seconds, 1)} s in all.`,
        ...cut(outages.count),
      ],
      table: {
        head: ['from', 'seconds'],
        rows: longest(outages.periods, shown).map(({ from, seconds }) => [from, fixed(seconds, 1)]),
      },
    },
    {
      title: 'Samples not compared',
      lines:
        reasons.length > 0
          ? [
              `${reasons.join(', ')}.`,
              `These are often the hard places. ${bridged > 0 ? `The figures with bridged truth have ${formatCount(bridged)} of them, and the others have none.` : 'The errors above leave them out.'}`,
              ...(samples.notCompared.violated
                ? ['"Violated" is about the ground truth, and is no fault of the candidate.']
                : []),
              ...cut(notCompared.length),
            ]
          : ['None.'],
      table: {
        head: ['from', 'seconds', 'samples', 'reason', 'edge', 'position (m)'],
        rows: longest(notCompared, shown).map((stretch) => [
          stretch.from,
          fixed(stretch.seconds, 1),
          formatCount(stretch.samples),
          stretch.bridged === stretch.samples ? 'truth bridged' : briefly(stretch.reason),
          stretch.edgeId ?? 'n/a',
          fixed(stretch.edgePosition, 0),
        ]),
      },
    },
    ...(verdicts.length > 0 ? [limits] : []),
  ];
}
