import 'leaflet/dist/leaflet.css';
import type { PageData } from '../../shared/analysis/evaluation/outputs/page-data.ts';
import { type Section, UNDECIDED_TITLE } from '../../shared/analysis/evaluation/outputs/summary.ts';
import { fitDrawings } from '../fitted.ts';
import '../page.css';
import {
  capitalised,
  card,
  type Child,
  columns,
  element,
  embeddedData,
  figures,
  formatValue,
  headline,
  link,
  masthead,
  statements,
} from '../parts.ts';
import { type Column, table } from '../table.ts';
import { chartCard } from './charts.ts';
import { mapCard } from './error-map.ts';

const {
  title,
  sections,
  charts,
  marks,
  undecided,
  isHazardous,
  alertLimit,
  isSimulated = false,
} = embeddedData<PageData>();

/** The terminal's short headings in plain words. */
const HEADS: Record<string, string> = {
  rms: 'RMS',
  p50: 'Median',
  p95: '95% within',
  p99: '99% within',
  max: 'Largest',
  from: 'From (UTC)',
  seconds: 'Duration (s)',
};
const ERRORS_CAPTION = 'The mean has a sign. The other figures are of the error’s size.';

function tableOf({ head, rows }: NonNullable<Section['table']>): HTMLElement {
  const numberIn = (text: string): number => Number(text.replaceAll(',', ''));
  const columnOf = (name: string, i: number): Column<string[]> => ({
    head: HEADS[name] ?? capitalised(name),
    cell: (row) => (name === 'from' ? row[i].replace('T', ' ').replace('Z', '') : row[i]),
    ...(!['error', 'from', 'reason', 'edge'].includes(name) && { value: (row) => numberIn(row[i]) }),
  });
  return table(rows, head.map(columnOf), { caption: head[0] === 'error' ? ERRORS_CAPTION : 'The longest come first.' });
}

function sectionCard({ title: name, lines, table: content }: Section): HTMLElement {
  return card(name, ...lines.map((line) => element('p', line)), ...(content?.rows.length ? [tableOf(content)] : []));
}

const titled = (...starts: string[]): Section[] =>
  sections.filter((section) => starts.some((start) => section.title.startsWith(start)));
const [errors] = titled('Errors');
const withBridged = titled('With bridged');
const [limits] = titled('Limits');
const aboutIntegrity = titled('Integrity', 'Clock');
const [overTime, others] = [true, false].map((isTime) => charts.filter(({ type }) => (type === 'time') === isTime));

function conclusion(): string {
  const along = overTime.find((chart) => chart.errors.name === 'along-track');
  const accuracy = along
    ? `95% of the compared samples are within ${formatValue(along.errors.p95)} m along the track.`
    : 'No sample could be compared.';
  const areMet = limits?.lines.every((line) => line.startsWith('passed'));
  if (undecided.length > 0) return `${UNDECIDED_TITLE}. As measured, ${accuracy}`;
  if (!limits) return accuracy;
  return `${areMet ? 'All limits are met.' : 'The limits are not met.'} ${accuracy}`;
}

function verdict(): Child[] {
  const [compared, coverage, ...rest] = errors.lines;
  const sizes = overTime.flatMap(({ errors: { name, unit, p95, max } }, i): [string, string][] => {
    const usual: [string, string] = [`${formatValue(p95)} ${unit}`, `${name} error, 95% within`];
    return i === 0 ? [usual, [`${formatValue(max)} ${unit}`, `largest ${name} error`]] : [usual];
  });
  const judged = (limits?.lines ?? []).map((line) => {
    const isMet = line.startsWith('passed');
    return {
      tone: undecided.length > 0 ? ('caution' as const) : isMet ? ('good' as const) : ('bad' as const),
      lead: `${isMet ? 'Met' : 'Not met'}${undecided.length > 0 ? ', as measured' : ''}:`,
      text: line.replace(/^\w+: /, ''),
    };
  });
  const hazard = {
    tone: 'bad' as const,
    lead: 'Some samples are hazardously misleading.',
    text: 'Their error is above both their own bound and the alert limit.',
  };
  const doubts = undecided.map(({ reason, remedy }) => ({ tone: 'caution' as const, lead: reason, text: remedy }));
  const concerns = [...judged, ...(isHazardous ? [hazard] : [])];
  return [
    element('div', headline(conclusion()), element('p.lead', `${compared} ${coverage}`)),
    ...(doubts.length > 0 ? [card('Why, and what would decide it', statements(doubts))] : []),
    figures(sizes),
    ...(concerns.length > 0 ? [card('Verdict', statements(concerns))] : []),
    sectionCard({ ...errors, lines: rest }),
    ...withBridged.map(sectionCard),
  ];
}

const cardsOf = (shown: typeof charts): HTMLElement[] => shown.map((chart) => chartCard(chart, alertLimit));
const parts: [id: string, tab: string, content: Child[]][] = [
  ['verdict', 'Verdict', verdict()],
  ['map', 'Map', [mapCard(marks)]],
  ['errors', 'Over time', cardsOf(overTime)],
  [
    'integrity',
    'Integrity',
    [
      columns(
        element(
          'div.stack',
          ...aboutIntegrity.map(sectionCard),
          ...cardsOf(others.filter(({ type }) => type === 'scatter')),
        ),
        ...cardsOf(others.filter(({ type }) => type === 'stanford')),
      ),
    ],
  ],
  ['gaps', 'Gaps', titled('Outages', 'Samples not').map(sectionCard)],
];
const app = document.getElementById('app') ?? document.body;
app.before(masthead(title, isSimulated, element('nav', ...parts.map(([id, tab]) => link(`#${id}`, tab)))));
app.append(...parts.map(([id, , content]) => Object.assign(element('div.stack', ...content), { id })));
fitDrawings();
