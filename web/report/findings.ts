import type { Rows, RunSummary, ShownFinding, ShownStretch } from '../../shared/analysis/report/data.ts';
import { formatShare } from '../../shared/analysis/report/verdict.ts';
import { countOf, formatCount } from '../../shared/base/wording.ts';
import { button, card, type Child, element, formatNumber, link, note } from '../parts.ts';
import { table } from '../table.ts';
import { runAddress } from './address.ts';
import { causeKey } from './causes.ts';
import { countColumn } from './cells.ts';

const FINDINGS_AT_FIRST = 3;

export function stretchName({ fromKilometrage, toKilometrage }: ShownStretch): string {
  const [from, to] = [fromKilometrage, toKilometrage].map((metres) => formatNumber(metres / 1000, 2));
  return from === to ? `km ${from}` : `km ${from} to ${to}`;
}

/** A cause with its cost, then the evidence and the remedy. */
export function findingRow({ cause, evidence, remedy }: ShownFinding, cost: Child[], where: Child[]): HTMLElement {
  return element(
    'article.finding',
    element('div', element('h3', ...causeKey(cause)), note(...cost)),
    element('p', element('b', ...where), evidence),
    element('p', element('b', 'What to do'), remedy),
  );
}

function findingOfRun(run: RunSummary, finding: ShownFinding): HTMLElement {
  const { points, checks, stretches, stretchCount } = finding;
  const cost = `${countOf(points, 'point')}, ${formatShare(points, run.points)} of the run${checks.length > 0 ? `: ${checks.join(', ')}` : ''}`;
  const stretchLink = (stretch: ShownStretch): HTMLElement => link(runAddress(run.name, stretch), stretchName(stretch));
  const row = findingRow(
    finding,
    [cost],
    [stretchCount > 1 ? 'Worst at ' : 'At ', ...stretches.slice(0, 1).map(stretchLink)],
  );
  if (stretches.length < 2) return row;
  const listed = table(
    stretches,
    [
      { head: 'Stretch', cell: stretchLink },
      {
        head: 'Edge and position',
        cell: ({ edgeId, edgePosition }) => `${edgeId}, ${formatNumber(edgePosition)} m`,
        wraps: true,
      },
      countColumn('Rejected points', (stretch) => stretch.points),
    ],
    {
      caption:
        stretches.length < stretchCount
          ? `The ${stretches.length} costliest. The plots show all.`
          : 'The costliest first.',
    },
  );
  row.append(element('details', element('summary', `${formatCount(stretchCount)} stretches`), listed));
  return row;
}

export function findingsOfRun(run: RunSummary): HTMLElement {
  const rows = run.findings.map((finding) => findingOfRun(run, finding));
  if (rows.length === 0) return card('Findings', note('No point was rejected.'));
  const omitted = run.findingCount - rows.length;
  if (omitted > 0)
    rows.push(
      note(
        `There is no room here for ${countOf(omitted, 'lesser finding')} of the same causes. railtruth explain lists all.`,
      ),
    );
  const rest = element('div.folded', ...rows.slice(FINDINGS_AT_FIRST));
  const more = button(`Show ${countOf(run.findingCount - FINDINGS_AT_FIRST, 'more finding')}`, () => {
    rest.classList.remove('folded');
    rest.querySelector('a')?.focus();
    more.remove();
  });
  return card(
    'Findings',
    ...rows.slice(0, FINDINGS_AT_FIRST),
    ...(rows.length > FINDINGS_AT_FIRST ? [rest, more] : []),
  );
}

/** The finding that shares most of these rows, if any does. */
export function findingAt({ findings }: RunSummary, rows: Rows): HTMLElement[] {
  const shared = ({ stretches }: ShownFinding): number =>
    stretches.reduce(
      (sum, { fromRow, toRow }) => sum + Math.max(Math.min(toRow, rows.toRow) - Math.max(fromRow, rows.fromRow), 0),
      0,
    );
  const [best] = findings.filter(shared).sort((a, b) => shared(b) - shared(a));
  return best
    ? [element('p.chosen', element('strong', ...causeKey(best.cause), '. '), `${best.evidence} ${best.remedy}`)]
    : [];
}
