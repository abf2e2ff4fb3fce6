import { formatShare } from '../../../shared/analysis/report/verdict.ts';
import { countOf, formatCount } from '../../../shared/base/wording.ts';
import { card, type Child, columns, element, formatNumber, link, note, statements } from '../../parts.ts';
import { addressOf } from '../address.ts';
import { integrityTable } from '../cells.ts';
import { correlationCard } from '../correlation-card.ts';
import { findingsOfRun } from '../findings.ts';
import { openRun } from '../open-run.ts';
import { runs, thresholds, warnings } from '../report.ts';
import { thresholdTable } from './quality-view.ts';
import { formatTime } from './runs-view.ts';
import { workbench } from './workbench.ts';

export function runView(parameters: URLSearchParams): Child[] {
  const summary = runs.find(({ name }) => name === parameters.get('name'));
  if (!summary) return [element('h1', 'This report has no such run.'), note(link(addressOf('runs'), 'See all runs'))];
  const run = openRun(summary);
  const { name, vehicle, firstDay, lastDay, points, verified } = run;
  const facts = [
    `${formatCount(verified)} of ${countOf(points, 'point')} verified (${formatShare(verified, points)}),`,
    `over ${formatNumber(run.metres / 1000, 1)} km from ${formatTime(run.startMs).slice(0, -3)} UTC.`,
    run.isInferred ? 'The route is inferred from the positions.' : 'The route was given.',
  ];
  const own = warnings.filter(({ subject }) => subject === name);
  const ownThresholds = thresholds.filter(
    (row) => row.vehicle === vehicle && row.day >= firstDay && row.day <= lastDay && run.signals[row.check],
  );
  return [
    element('div', element('h1', name), element('p.lead', facts.join(' '))),
    findingsOfRun(run),
    workbench(run, parameters),
    ...(own.length > 0
      ? [card('Warnings', statements(own.map(({ text }) => ({ tone: 'caution', lead: '', text }))))]
      : []),
    columns(
      card('Integrity values', integrityTable(run.integrityCounts)),
      card('Thresholds', thresholdTable(ownThresholds, 12)),
    ),
    correlationCard(run.correlations),
  ];
}
