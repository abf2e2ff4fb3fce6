import type { Cause } from '../../../shared/analysis/findings/finding.ts';
import { type RunSummary, SEGMENT_LAYER, type ShownFinding } from '../../../shared/analysis/report/data.ts';
import { formatShare } from '../../../shared/analysis/report/verdict.ts';
import { countOf, formatCount, listSome } from '../../../shared/base/wording.ts';
import { card, type Child, element, figures, formatNumber, headline, link, note, statements } from '../../parts.ts';
import { addressOf, runAddress } from '../address.ts';
import { causeKey } from '../causes.ts';
import { placeLink } from '../cells.ts';
import { findingRow, stretchName } from '../findings.ts';
import { ALL_CHECKS, networkMap } from '../network-map.ts';
import { network, pointCount, report, runs, verifiedCount, warnings } from '../report.ts';

const CAUSES_IN_FULL = 4;
const PLACES = 3;

interface Cost {
  cause: Cause;
  points: number;
  runs: number;
  worst: { run: RunSummary; finding: ShownFinding };
}

/** By cause, so that one fault in many runs does not crowd out the others. The costliest comes first. */
function costs(): Cost[] {
  const byCause = new Map<Cause, Cost>();
  for (const run of runs) {
    for (const [cause, points] of run.costs) {
      const [finding] = run.findings.filter((own) => own.cause === cause);
      const cost = byCause.get(cause) ?? { cause, points: 0, runs: 0, worst: { run, finding } };
      byCause.set(cause, cost);
      cost.points += points;
      cost.runs++;
      if (finding.points > cost.worst.finding.points) cost.worst = { run, finding };
    }
  }
  return [...byCause.values()].sort((a, b) => b.points - a.points);
}

function findingsCard(): HTMLElement {
  const all = costs();
  const rejected = pointCount - verifiedCount;
  const runsLink = ({ cause, runs: own }: Cost): HTMLElement => link(addressOf('runs', { cause }), countOf(own, 'run'));
  const rows = all.slice(0, CAUSES_IN_FULL).map((cost) => {
    const { run, finding } = cost.worst;
    const [stretch] = finding.stretches;
    return findingRow(
      finding,
      [
        `${countOf(cost.points, 'point')} in `,
        runsLink(cost),
        element('br'),
        `${formatShare(cost.points, rejected)} of the rejected`,
      ],
      [
        cost.runs > 1 ? 'Worst in ' : 'In ',
        link(runAddress(run.name, stretch), `${run.name}, ${stretchName(stretch)}`),
      ],
    );
  });
  const others = all
    .slice(CAUSES_IN_FULL)
    .map((cost) => element('span', ...causeKey(cost.cause), `: ${countOf(cost.points, 'point')} in `, runsLink(cost)));
  return card(
    'Why is it missing, and what can be done?',
    note(
      rejected > 0
        ? `The likely causes of the ${countOf(rejected, 'rejected point')}, the costliest first.`
        : 'No point was rejected.',
    ),
    ...rows,
    ...(others.length > 0 ? [element('div.legend.others', ...others)] : []),
  );
}

function whereCard(): HTMLElement {
  const view = networkMap();
  view.draw(SEGMENT_LAYER, ALL_CHECKS);
  const worst = report.weakPlaces
    .slice(0, PLACES)
    .map((place) => element('li', placeLink(place), `: ${formatShare(place.verified, place.points)} verified`));
  const list = worst.length > 0 ? [element('h3', 'The worst segments'), element('ol.places', ...worst)] : [];
  return card(
    'Where is it missing?',
    view.box,
    view.key,
    ...list,
    note(link(addressOf('network'), 'See the whole network')),
  );
}

function scopeLine(): string {
  const days = runs.flatMap(({ firstDay, lastDay }) => [firstDay, lastDay]).sort();
  const span = days[0] === days.at(-1) ? `on ${days[0]}` : `from ${days[0]} to ${days.at(-1)}`;
  const vehicles = [...new Set(runs.map(({ vehicle }) => vehicle))].sort();
  return `${countOf(runs.length, 'run')} of ${listSome(vehicles, 3)} ${span}.`;
}

export function verdictView(): Child[] {
  const { verdict, scope, isSimulated } = report;
  const about = [
    ...(runs.length > 0 ? [scopeLine()] : []),
    scope,
    isSimulated ? 'The uploads were written by the simulator, so this says nothing about a real railway.' : '',
  ];
  const opening = element('div', headline(verdict.headline), element('p.lead', about.join(' ')));
  const trust = card(
    'Can it be trusted?',
    note(
      link(addressOf('quality'), 'Data quality'),
      ` has ${countOf(warnings.length, 'warning')}, the checks and their thresholds.`,
    ),
    statements(verdict.statements),
  );
  trust.classList.add('trust');
  if (runs.length === 0) return [opening, trust];
  const km = (column: string): string => formatNumber(Number(network[column]), 1);
  const totals: [string, string][] = [
    [formatCount(pointCount), 'points recorded'],
    [formatShare(verifiedCount, pointCount), `verified: ${countOf(verifiedCount, 'point')}`],
    [`${km('covered_km')} km`, 'of track covered'],
    [formatShare(Number(network.km_above_half), Number(network.covered_km)), 'of that track is mostly verified'],
  ];
  if (network.km_under_2m !== null) totals.push([`${km('km_under_2m')} km`, 'mostly bounded to under 2 m']);
  return [opening, figures(totals), trust, element('div.answers', findingsCard(), whereCard())];
}
