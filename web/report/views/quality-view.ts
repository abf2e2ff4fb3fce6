import * as Plot from '@observablehq/plot';
import type { DayThreshold, Notice } from '../../../shared/analysis/report/data.ts';
import { countOf } from '../../../shared/base/wording.ts';
import type { Row } from '../../../shared/lake/sql/engine.ts';
import { CHECK_NAMES, CHECKS } from '../../../shared/model/checks.ts';
import { fitted } from '../../fitted.ts';
import { COLOURS } from '../../palette.ts';
import { card, type Child, columns, element, formatValue, headline, link, note, withUnit } from '../../parts.ts';
import { type Column, table } from '../../table.ts';
import { runAddress } from '../address.ts';
import { countColumn, integrityTable, shareColumn } from '../cells.ts';
import { network, report, runs, thresholds, warnings } from '../report.ts';

/** Warnings are of one kind if their first words, so many of them, are the same. */
const KIND_WORDS = 3;

const names = new Set(runs.map(({ name }) => name));
const runOrText = (name: string): Child => (names.has(name) ? link(runAddress(name), name) : name || '–');
const numberIn =
  (column: string) =>
  (row: Row): number =>
    Number(row[column]);

export function thresholdTable(rows: DayThreshold[], shown: number): HTMLElement {
  const inUnit = (head: string, key: 'sigma' | 'threshold'): Column<DayThreshold> => ({
    head,
    value: (row) => row[key] ?? NaN,
    cell: (row) => withUnit(formatValue(row[key] ?? NaN), CHECKS[CHECK_NAMES.indexOf(row.check)].unit),
  });
  return table(
    rows,
    [
      { head: 'Vehicle and day', cell: ({ vehicle, day }) => `${vehicle}, ${day}` },
      { head: 'Check', cell: ({ check }) => check },
      inUnit('Scatter σ', 'sigma'),
      inUnit('Threshold', 'threshold'),
      { head: 'Capped', cell: ({ capped }) => (capped ? 'yes' : 'no') },
    ],
    {
      caption:
        'An error from the threshold up is a violation. It is 3 σ of the vehicle’s day, within a floor and a cap.',
      shown,
    },
  );
}

function thresholdsCard(): HTMLElement {
  const measured = thresholds.filter(({ samples }) => samples > 0);
  const chart = fitted((width) =>
    Plot.plot({
      ariaLabel: 'Daily thresholds against their caps',
      width,
      height: 240,
      marginLeft: 84,
      marginBottom: 42,
      x: {
        domain: [0, 1.04],
        ticks: 5,
        tickFormat: '%',
        label: 'threshold, as a share of its cap',
        labelAnchor: 'center',
        labelArrow: false,
      },
      y: { domain: CHECK_NAMES, label: null, grid: true, tickSize: 0 },
      marks: [
        Plot.ruleX([1], { stroke: COLOURS.bad, strokeDasharray: '5 4' }),
        Plot.dot(measured, {
          x: 'of_cap',
          y: 'check',
          r: 4,
          stroke: ({ capped }: DayThreshold) => (capped ? COLOURS.bad : COLOURS.data),
          title: ({ vehicle, day }: DayThreshold) => `${vehicle}, ${day}`,
        }),
      ],
    }),
  );
  const hint = note('A ring for each vehicle and day. At the cap, that day’s errors were large or its samples few.');
  return card('Daily thresholds', columns(element('div', hint, chart), thresholdTable(measured, 6)));
}

function checkCards(): HTMLElement[] {
  const { check_violations, flag_count_distribution, integrity_distribution } = report.views;
  const all = (): number => Number(network.point_count);
  const checks = table(
    check_violations,
    [
      { head: 'Check', cell: (row) => String(row.check_name) },
      shareColumn('Ran on', numberIn('checked_count'), all),
      countColumn('Violations', numberIn('violation_count')),
      shareColumn('Of those checked', numberIn('violation_count'), numberIn('checked_count')),
      countColumn('Value', numberIn('check_value')),
      {
        head: 'What it measures',
        cell: (row) => CHECKS.find(({ name }) => name === row.check_name)?.error ?? '',
        wraps: true,
      },
    ],
    { caption: 'The share of all points on which each check ran, and how often it failed.' },
  );
  const counts = table(
    flag_count_distribution,
    [
      { head: 'Violations', cell: (row) => countOf(Number(row.flag_count), 'check') },
      countColumn('Points', numberIn('point_count')),
      shareColumn('Share', numberIn('point_count'), all),
    ],
    { caption: 'Points by the number of checks that they violate.' },
  );
  const values = integrityTable(integrity_distribution.map((row) => [Number(row.integrity), Number(row.point_count)]));
  return [
    card('Checks', checks),
    columns(card('Integrity values', values), card('Number of violations', counts)),
    thresholdsCard(),
  ];
}

/** The first of each kind, then the second of each, so that a rare one is not lost among its many neighbours. */
function variedFirst(notices: Notice[]): Notice[] {
  const counts = new Map<string, number>();
  const ranked = notices.map((notice) => {
    // Names and numbers differ within a kind.
    const kind = notice.text
      .split(/[:,.]? /)
      .filter((word) => /^[a-z]+$/i.test(word))
      .slice(0, KIND_WORDS)
      .join();
    counts.set(kind, (counts.get(kind) ?? 0) + 1);
    return { notice, rank: counts.get(kind) ?? 0 };
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ notice }) => notice);
}

export function qualityView(): Child[] {
  const { problems } = report;
  const held = table(
    problems,
    [
      { head: 'What', cell: ({ run }) => runOrText(run) },
      { head: 'State', cell: ({ status }) => element('span.low', status) },
      { head: 'Why', cell: ({ status, reason }) => (status === 'waiting' ? `for ${reason}` : reason), wraps: true },
    ],
    { caption: 'These are missing from the figures, or count as they were last processed.', empty: 'None.' },
  );
  const warned = table(
    variedFirst(warnings),
    [
      { head: 'Run', cell: ({ subject }) => runOrText(subject) },
      { head: 'Warning', cell: ({ text }) => text, wraps: true },
    ],
    { caption: 'What processing noticed. One of each kind comes first.' },
  );
  return [
    headline(
      `${problems.length > 0 ? `${countOf(problems.length, 'problem')} to solve` : 'No run is held up'}. Processing gave ${countOf(warnings.length, 'warning')}.`,
    ),
    card('Waiting, refused, failed or out of date', held),
    card('Warnings', warned),
    ...(network.point_count ? checkCards() : []),
  ];
}
