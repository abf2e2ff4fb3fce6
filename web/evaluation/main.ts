import * as Plot from '@observablehq/plot';
import type { Chart, PageData } from '../../shared/analysis/evaluation/outputs.ts';
import type { Section } from '../../shared/analysis/evaluation/summary.ts';
import { element, table } from '../dom.ts';
import '../style.css';

const GROUPS: Record<string, [label: string, colour: string]> = {
  sample: ['sample', '#0072b2'],
  nominal: ['nominal', '#0072b2'],
  unavailable: ['unavailable', '#8a8a8a'],
  misleading: ['misleading', '#e69f00'],
  hazardouslyMisleading: ['hazardously misleading', '#c1121f'],
};

/** Plot’s own ticks have a 12-hour clock. */
const CLOCK_TICKS = {
  ticks: 8,
  tickFormat: (time: Date): string => `${time.toJSON().slice(11, 19)}\n${time.toJSON().slice(0, 10)}`,
};

const data = JSON.parse(document.getElementById('data')?.textContent ?? '') as PageData;

function drawSection({ title, lines, table: content }: Section): HTMLElement {
  const section = element('section', element('h2', title), ...lines.map((line) => element('p', line)));
  if (content?.rows.length) section.append(table(content.head, content.rows));
  return section;
}

function drawChart({ title, type, x, y, dots }: Chart): HTMLElement {
  const isStanford = type === 'stanford';
  const limits = data.alertLimit === undefined ? [] : [data.alertLimit];
  const top = 1.1 * dots.reduce((most, dot) => Math.max(most, dot[0], dot[1]), data.alertLimit ?? 0);
  const domain = isStanford ? [0, top] : undefined;
  const groups = Object.entries(GROUPS).flatMap(([name, look]) => (dots.some((dot) => dot[2] === name) ? [look] : []));
  const guides = isStanford
    ? [
        Plot.link([0], { x1: 0, y1: 0, x2: top, y2: top }),
        Plot.ruleX(limits, { strokeDasharray: '4' }),
        Plot.ruleY(limits, { strokeDasharray: '4' }),
      ]
    : [Plot.ruleY([0])];
  const plot = Plot.plot({
    ariaLabel: title,
    width: isStanford ? 560 : 900,
    height: isStanford ? 540 : 260,
    marginBottom: 45,
    grid: true,
    x: { label: x, type: type === 'time' ? 'utc' : 'linear', domain, ...(type === 'time' && CLOCK_TICKS) },
    y: { label: y, domain },
    color: {
      domain: groups.map(([label]) => label),
      range: groups.map(([, colour]) => colour),
      legend: limits.length > 0,
    },
    marks: [
      Plot.dot(dots, { x: '0', y: '1', r: 1.8, fill: (dot: Chart['dots'][number]) => GROUPS[dot[2]][0] }),
      ...guides,
    ],
  });
  const hint = element(
    'p',
    'Below the diagonal, the error exceeds its bound; a sample there is still nominal if the truth’s own bound explains that. Dashed lines mark the alert limit, if one was given.',
  );
  return element('section', element('h2', title), ...(isStanford ? [hint] : []), plot);
}

document
  .getElementById('app')
  ?.append(element('h1', data.title), ...data.sections.map(drawSection), ...data.charts.map(drawChart));
