import { countOf, formatCount, formatPercent } from '../../base/wording.ts';
import type { Evaluation } from './evaluate.ts';
import type { LimitResult } from './limits.ts';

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

function coverageLine({ coverage: { share, runSeconds, secondsBefore, secondsAfter } }: Evaluation): string {
  const ends = [
    ...(secondsBefore > 0 ? [`begins ${fixed(secondsBefore, 0)} s after the run does`] : []),
    ...(secondsAfter > 0 ? [`stops ${fixed(secondsAfter, 0)} s before the run does`] : []),
  ];
  const covers = `The log covers ${formatPercent(share)} of the ${fixed(runSeconds, 0)} s that the vehicle was recorded.`;
  return ends.length > 0 ? `${covers} It ${ends.join(' and ')}, which counts as no outage.` : covers;
}

function errorSection(evaluation: Evaluation): Section {
  const { samples, kind, rightTrackShare, odometryDrift, clock } = evaluation;
  const figures = ['mean', 'rms', 'p50', 'p95', 'p99', 'max'] as const;
  const errors = [
    ['along track (m, + ahead)', evaluation.alongTrack],
    ["the truth's own bound (m)", evaluation.truthBound],
    ['cross track (m, + right)', evaluation.crossTrack],
    ['speed (m/s, + faster)', evaluation.speed],
  ] as const;
  return {
    title: 'Errors',
    lines: [
      `Compared ${formatCount(samples.compared)} of ${countOf(samples.total, 'sample')} (${formatPercent(samples.share)}), read as ${kind}.`,
      coverageLine(evaluation),
      ...(clock.removed === 0 ? [] : [`A clock offset of ${fixed(clock.removed)} s was removed first.`]),
      kind === 'position reports'
        ? `Odometry drift: ${formatPercent(odometryDrift, 2)} of the distance from the balise group.`
        : `On the right track: ${formatPercent(rightTrackShare)}.`,
      evaluation.truthLimit,
    ],
    table: {
      head: ['error', ...figures],
      rows: errors
        .filter(([, { count }]) => count > 0)
        .map(([name, values]) => [name, ...figures.map((figure) => fixed(values[figure]))]),
    },
  };
}

function clockLines({ clockOffset, clock, antennaOffset }: Evaluation): string[] {
  if (Number.isNaN(clockOffset))
    return ['The offset cannot be estimated: too few samples were in motion, or no offset fits.'];
  return [
    `Estimated offset: ${fixed(clockOffset)} s, standard error ${fixed(clock.standardError)} s (positive: the timestamps are too late).`,
    clock.separable
      ? `The same fit puts the antenna ${fixed(antennaOffset + clock.antennaResidual, 2)} m forward of the INS position; --antenna-offset is ${antennaOffset}.`
      : `It cannot be told from an antenna offset, because the speed hardly varies. It holds only if --antenna-offset ${antennaOffset} is right.`,
    ...(clock.removed === 0 ? ['It was not removed. To remove it, add --remove-clock-offset.'] : []),
  ];
}

function integritySection(integrity: NonNullable<Evaluation['integrity']>): Section {
  const { of, breaches, unresolved, alertLimit, nominal, unavailable, misleading, hazardouslyMisleading } = integrity;
  return {
    title: 'Integrity',
    lines: [
      `The ${of === 'horizontal' ? of : 'along-track'} error exceeds the candidate's own bound in ${countOf(breaches, 'sample')}.`,
      ...(unresolved > 0
        ? [
            `In ${formatCount(unresolved)} more it does so by less than the truth's own bound, which counts as no breach.`,
          ]
        : []),
      Number.isNaN(alertLimit)
        ? 'Give --alert-limit to classify the samples.'
        : `At an alert limit of ${alertLimit} m: ${formatCount(nominal)} nominal, ${formatCount(unavailable)} unavailable, ${formatCount(misleading)} misleading, ${formatCount(hazardouslyMisleading)} hazardously misleading.`,
    ],
  };
}

/** Lists are cut to their `shown` longest entries. */
export function summarise(evaluation: Evaluation, verdicts: LimitResult[], shown: number): Section[] {
  const { samples, outages, notCompared, integrity } = evaluation;
  const reasons = Object.entries(samples.notCompared).map(([reason, count]) => `${formatCount(count)} ${reason}`);
  const cut = (count: number): string[] =>
    count > shown ? [`The ${shown} longest of ${formatCount(count)}; --format json lists all.`] : [];
  const limits: Section = {
    title: verdicts.every(({ passed }) => passed) ? 'Limits: passed' : 'Limits: FAILED',
    lines: verdicts.map(
      ({ figure, value, kind, limit, passed }) =>
        `${passed ? 'passed' : 'FAILED'}: ${figure} is ${Number.isNaN(value) ? 'not measured' : Number(value.toPrecision(6))}, ${kind} ${limit}`,
    ),
  };
  return [
    errorSection(evaluation),
    { title: 'Clock', lines: clockLines(evaluation) },
    ...(integrity ? [integritySection(integrity)] : []),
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
              `${reasons.join(', ')}. These are often the hard places, and the errors above leave them out.`,
              ...cut(notCompared.length),
            ]
          : ['None.'],
      table: {
        head: ['from', 'seconds', 'samples', 'reason', 'edge', 'position (m)'],
        rows: longest(notCompared, shown).map((stretch) => [
          stretch.from,
          fixed(stretch.seconds, 1),
          formatCount(stretch.samples),
          stretch.reason,
          stretch.edgeId ?? 'n/a',
          fixed(stretch.edgePosition, 0),
        ]),
      },
    },
    ...(verdicts.length > 0 ? [limits] : []),
  ];
}
