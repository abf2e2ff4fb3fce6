import { CAUSE_LABELS, CAUSES } from '../../../shared/analysis/findings/finding.ts';
import type { RunSummary } from '../../../shared/analysis/report/data.ts';
import { isMostlyLost } from '../../../shared/analysis/report/verdict.ts';
import { countOf, formatCount } from '../../../shared/base/wording.ts';
import { type Child, element, formatNumber, link, note } from '../../parts.ts';
import { numberColumn, table } from '../../table.ts';
import { addressOf, remember, runAddress } from '../address.ts';
import { causeKey } from '../causes.ts';
import { countColumn, verifiedColumn } from '../cells.ts';
import { report, runs } from '../report.ts';

export const formatTime = (ms: number): string => new Date(ms).toISOString().slice(0, 19).replace('T', ' ');

function runTable(shown: RunSummary[]): HTMLElement {
  return table(
    shown,
    [
      { head: 'Run', cell: ({ name }) => link(runAddress(name), name) },
      verifiedColumn(),
      countColumn('Rejected points', ({ points, verified }) => points - verified),
      { head: 'Costliest cause', cell: ({ costs: [first] }) => (first ? element('span', ...causeKey(first[0])) : '–') },
      { head: 'Start (UTC)', cell: ({ startMs }) => formatTime(startMs).slice(0, -3) },
      numberColumn(
        'Distance (km)',
        ({ metres }) => metres / 1000,
        (km) => formatNumber(km, 1),
      ),
      countColumn('Points', ({ points }) => points),
      { head: 'Route', cell: ({ isInferred }) => (isInferred ? 'inferred' : 'given') },
    ],
    {
      caption: 'The runs that lost most points come first. Each name leads to its findings and plots.',
      empty: 'No run matches.',
      shown: 50,
    },
  );
}

export function runsView(parameters: URLSearchParams): Child[] {
  const cause = CAUSES.find((name) => name === parameters.get('cause'));
  const day = parameters.get('day');
  const chosen = runs
    .filter(({ findings }) => !cause || findings.some((finding) => finding.cause === cause))
    .filter(({ firstDay, lastDay }) => !day || (firstDay <= day && day <= lastDay))
    .sort((a, b) => b.points - b.verified - (a.points - a.verified));
  const filter = [cause ? ` with the finding “${CAUSE_LABELS[cause]}”` : '', day ? ` on ${day}` : ''].join('');
  const lost = chosen.filter(({ points, verified }) => isMostlyLost(verified, points)).length;

  const search = Object.assign(element('input'), { type: 'search', value: parameters.get('find') ?? '' });
  const list = element('div');
  const fill = (): void =>
    list.replaceChildren(
      runTable(chosen.filter(({ name }) => name.toLowerCase().includes(search.value.toLowerCase()))),
    );
  search.oninput = () => {
    remember({ find: search.value || undefined });
    fill();
  };
  fill();
  const all = filter ? [link(addressOf('runs'), `Show all ${formatCount(runs.length)}`)] : [];
  const held =
    report.problems.length > 0
      ? [note('Runs that wait or were refused are under ', link(addressOf('quality'), 'data quality'), '.')]
      : [];
  return [
    element(
      'h1',
      `${countOf(chosen.length, 'run')}${filter}${lost > 0 ? `; ${formatCount(lost)} lost half the points or more` : ''}.`,
    ),
    element(
      'section.card',
      element('div.controls.screen', element('label', 'Find by name', search), ...all),
      list,
      ...held,
    ),
  ];
}
