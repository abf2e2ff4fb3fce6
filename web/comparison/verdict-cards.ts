import type { ComparisonPage } from '../../shared/analysis/comparison/page-data.ts';
import type { VerdictRow } from '../../shared/analysis/comparison/verdict-table.ts';
import { formatShare } from '../../shared/analysis/comparison/format-share.ts';
import { card, type Child, element, note, SIGNS, statements } from '../parts.ts';

const TONES = { met: 'good', 'not met': 'bad', undecided: 'caution' } as const;

function cellOf({ word, verdict }: VerdictRow['cells'][number]): HTMLElement {
  if (!verdict) return element('td', element('span.note', word));
  const tone = TONES[verdict.verdict];
  const cell = element(
    'td',
    element(`span.verdict.${tone}`, element('span.sign', SIGNS[tone]), word),
    element('span.note', formatShare(verdict.meetingShare)),
  );
  return Object.assign(cell, { title: verdict.explanation });
}

export function verdictsCard({ sets, systems, rows }: ComparisonPage): HTMLElement {
  const requirements = sets.flatMap((set) => set.requirements);
  const heading = (scope: string, ...content: Child[]): HTMLTableCellElement =>
    Object.assign(element('th', ...content), { scope });
  const bodies = requirements.map(({ id, title = '', share }) => {
    const own = rows.filter(({ requirement }) => requirement === id);
    const when = share === 1 ? 'always' : `for ${formatShare(share)} of the time`;
    const name = heading('rowgroup', element('strong', id), element('span.note', title ? `${title}, ${when}` : when));
    name.rowSpan = own.length;
    return element(
      'tbody',
      ...own.map(({ area, cells }, i) =>
        element('tr', ...(i === 0 ? [name] : []), element('td', area), ...cells.map(cellOf)),
      ),
    );
  });
  const heads = ['Requirement', 'Area', ...systems.map(({ name }) => name)].map((text) => heading('col', text));
  return card(
    'Verdicts',
    note(
      'Beside each verdict is the share of the time that surely meets the limit, with the truth’s bound added to the error. Time with no truth or no sample is never sure.',
    ),
    element('div.scrolls', element('table.verdicts', element('thead', element('tr', ...heads)), ...bodies)),
    ...requirements.flatMap(({ id, note: text }) => (text ? note(`${id}: ${text}`) : [])),
    ...sets.flatMap(({ name, title = name, source }) => (source ? note(`${title}. ${source}`) : [])),
  );
}

export function reasonsCard(system: string, { rows, notMeasured }: ComparisonPage): HTMLElement {
  const items = rows
    .flatMap(({ cells }) => cells.flatMap(({ verdict }) => verdict ?? []))
    .filter((own) => own.system === system && own.verdict !== 'met')
    .map(({ requirement, area, verdict, explanation }) => ({
      tone: TONES[verdict],
      lead: `${requirement}, ${area}: ${verdict}.`,
      text: explanation,
    }));
  const lacks = notMeasured.filter((own) => own.system === system);
  return card(
    `Why: ${system}`,
    items.length > 0 ? statements(items) : note('It has no verdict other than “met”.'),
    ...lacks.map(({ requirement, reason }) => note(`${requirement} is not measured. ${reason}`)),
  );
}
