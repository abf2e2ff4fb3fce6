import 'leaflet/dist/leaflet.css';
import type { ComparisonPage, TruthShare, WorstEvent } from '../../shared/analysis/comparison/page-data.ts';
import type { ErrorDistribution } from '../../shared/analysis/comparison/side-by-side.ts';
import { formatShare } from '../../shared/analysis/comparison/format-share.ts';
import { countOf, listSome } from '../../shared/base/wording.ts';
import { fitDrawings } from '../fitted.ts';
import '../page.css';
import {
  capitalised,
  card,
  type Child,
  columns,
  element,
  embeddedData,
  formatValue,
  headline,
  link,
  masthead,
  note,
} from '../parts.ts';
import { numberColumn, table } from '../table.ts';
import { distributionChart, eventChart, odometryChart, systemColour } from './charts.ts';
import './comparison.css';
import { failureMap } from './failure-map.ts';
import { reasonsCard, verdictsCard } from './verdict-cards.ts';

const page = embeddedData<ComparisonPage>();
const { sets, runs, events, truth } = page;
const systems = page.systems.map(({ name }) => name);

const MISS_WORDS = {
  beyond_limit: 'beyond the limit',
  too_wide: 'interval too wide',
  outside_interval: 'truth outside the interval',
};

function opening(): Child[] {
  const words = (i: number): string[] => page.rows.map(({ cells }) => cells[i].word);
  const passing = systems.filter(
    (_, i) => words(i).includes('met') && words(i).every((word) => word === 'met' || word === 'not measured'),
  );
  const days = runs.days.length > 1 ? `from ${runs.days[0]} to ${runs.days.at(-1)}` : `on ${runs.days[0] ?? 'no day'}`;
  return [
    element(
      'div',
      headline(
        passing.length > 0
          ? `All that could be measured is met by ${listSome(passing)}.`
          : 'No system is shown to meet all requirements.',
      ),
      element('p.lead', `${countOf(runs.count, 'run')} of ${listSome(runs.vehicles) || 'no vehicle'}, ${days}.`),
    ),
    element(
      'div.figures',
      ...page.systems.map(({ name, counts }) => element('div.figure', element('strong', name), counts)),
    ),
  ];
}

function distributionCards(): HTMLElement[] {
  const sizeColumn = (
    head: string,
    key: 'p50' | 'p95' | 'p99' | 'max',
  ): ReturnType<typeof numberColumn<ErrorDistribution>> => numberColumn(head, (row) => row[key], formatValue);
  return ['position', 'speed'].map((quantity) => {
    const own = page.distributions.filter((distribution) => distribution.quantity === quantity);
    const title = `${capitalised(quantity)} error`;
    if (own.length === 0) return card(title, note('The systems share no time in which it was compared.'));
    const heads = [
      { head: 'System', cell: ({ system }: ErrorDistribution) => system },
      numberColumn('Hours', ({ seconds }: ErrorDistribution) => seconds / 3600, formatValue),
      sizeColumn('Median', 'p50'),
      sizeColumn('95% within', 'p95'),
      sizeColumn('99% within', 'p99'),
      sizeColumn('Largest', 'max'),
    ];
    const caption = `In ${own[0].unit}, as measured, over the time in which all systems on a vehicle gave positions.`;
    return card(title, ...distributionChart(own, systems), table(own, heads, { caption, shown: own.length }));
  });
}

function odometryCards(): HTMLElement[] {
  const limits = sets
    .flatMap(({ requirements }) => requirements)
    .flatMap(({ id, limit }) =>
      typeof limit === 'object' && 'byDistance' in limit ? { id, curve: limit.byDistance } : [],
    );
  return systems.flatMap((system, i) => {
    const bins = page.odometry.filter((bin) => bin.system === system);
    return bins.length > 0
      ? card(`${system}: error and interval by distance`, ...odometryChart(bins, systemColour(i), limits))
      : [];
  });
}

function eventCards(): HTMLElement[] {
  const idOf = (event: WorstEvent): string => `event-${events.indexOf(event) + 1}`;
  const timeOf = ({ epoch_us }: WorstEvent): string =>
    new Date(epoch_us / 1000).toJSON().slice(0, 19).replace('T', ' ');
  const missOf = ({ judgement, excess, unit }: WorstEvent): string =>
    `${MISS_WORDS[judgement]} by ${formatValue(excess)} ${unit}`;
  const list = table(
    events,
    [
      { head: 'Time (UTC)', cell: (event) => link(`#${idOf(event)}`, timeOf(event)) },
      { head: 'System', cell: ({ system }) => system },
      { head: 'Requirement', cell: ({ requirement }) => requirement },
      { head: 'Area', cell: ({ area }) => area ?? '' },
      { head: 'At least', cell: missOf, wraps: true },
    ],
    {
      caption: 'For each system and requirement that is not met: the worst sample of each of its two worst runs.',
      empty: 'No verdict is “not met”.',
      shown: events.length,
    },
  );
  const plots = events.map((event) => {
    const { system, requirement, vehicle, run_id, edge_id } = event;
    const about = note(`${timeOf(event)} UTC, in ${vehicle}/${run_id} on edge ${edge_id}: ${missOf(event)}.`);
    return Object.assign(card(`${system}, ${requirement}`, about, ...eventChart(event)), { id: idOf(event) });
  });
  return [card('Worst events', list), columns(...plots)];
}

function truthCard(): HTMLElement {
  const total = truth.reduce((sum, { us }) => sum + us, 0);
  const basisOf = ({ basis, undecided }: TruthShare): string =>
    (undecided ? `${basis}, but undecided: ${undecided}` : basis).replaceAll('_', ' ');
  const leftOut = runs.leftOut > 0 ? ` Left out: ${countOf(runs.leftOut, 'run')} before or after all logs.` : '';
  return card(
    'What the truth rests on',
    element(
      'p',
      'The truth is the vehicle’s inertial recording, checked against the track map in six ways. It is verified where all required checks pass, and bridged where the remaining witnesses agree. Elsewhere there is none.',
    ),
    element(
      'p',
      `Maps: ${listSome(runs.maps) || 'none'}. The route was inferred for ${runs.inferred} of ${countOf(runs.count, 'run')}.${leftOut}`,
    ),
    table(
      truth,
      [
        { head: 'Basis', cell: basisOf },
        numberColumn('Share', ({ us }) => us / total, formatShare),
        numberColumn('Mean bound (m)', ({ mean_bound }) => mean_bound ?? NaN, formatValue),
        numberColumn('Largest bound (m)', ({ max_bound }) => max_bound ?? NaN, formatValue),
        numberColumn('Mean speed bound (km/h)', ({ mean_speed_bound }) => 3.6 * (mean_speed_bound ?? NaN), formatValue),
      ],
      { caption: 'Over the samples of all systems.', shown: truth.length },
    ),
    element(
      'p',
      'The bounds are statistical, and relative to the map. Samples are correlated, so a share is no hazard rate, and no verdict is a safety case.',
    ),
  );
}

const parts: [id: string, tab: string, content: Child[]][] = [
  ['verdicts', 'Verdicts', [...opening(), verdictsCard(page)]],
  ['errors', 'Errors', [columns(...distributionCards()), ...odometryCards()]],
  ['map', 'Map', [columns(...systems.map((system) => failureMap(system, page)))]],
  ['events', 'Worst events', eventCards()],
  ['reasons', 'Reasons', systems.map((system) => reasonsCard(system, page))],
  ['truth', 'Truth', [truthCard()]],
];
const app = document.getElementById('app') ?? document.body;
app.before(
  masthead(document.title, page.isSimulated, element('nav', ...parts.map(([id, tab]) => link(`#${id}`, tab)))),
);
app.append(...parts.map(([id, , content]) => Object.assign(element('div.stack', ...content), { id })));
fitDrawings();
