import * as Plot from '@observablehq/plot';
import * as L from 'leaflet';
import 'leaflet/dist/leaflet.css';
import 'uplot/dist/uPlot.min.css';
import type { Area, ReportData } from '../../shared/analysis/report/collect.ts';
import { formatCount, formatPercent } from '../../shared/base/wording.ts';
import { CHECK_NAMES } from '../../shared/model/checks.ts';
import { element } from '../dom.ts';
import '../style.css';
import { BLUE, chooser, mapIn, ORANGE, rowTable, section } from './parts.ts';
import { drawRun } from './run.ts';

const { scope, views, layers, details, problems } = JSON.parse(
  document.getElementById('data')?.textContent ?? '',
) as ReportData;
const app = document.getElementById('app') ?? document.body;

const [network] = views.network_availability;
const headline = Object.entries({
  points: formatCount(Number(network.point_count)),
  availability: formatPercent(Number(network.availability ?? NaN)),
  'km covered': Number(network.covered_km).toFixed(1),
  'of km above one half': formatPercent(Number(network.share_above_half ?? NaN)),
  ...(network.km_under_2m !== null && { 'km with a bound under 2 m': Number(network.km_under_2m).toFixed(1) }),
}).map(([label, value]) => Object.assign(element('div', element('strong', value), label), { className: 'figure' }));
const ran = views.check_violations.filter((row) => Number(row.checked_count) > 0).map((row) => row.check_name);
app.append(
  element('h1', 'Ground truth availability'),
  element('p', scope),
  ...headline,
  element('p', `Checks that ran: ${ran.join(', ') || 'none'}.`),
);

const colours = {
  type: 'linear',
  domain: [0, 1],
  scheme: 'viridis',
  range: [0.9, 0.1],
  label: 'share verified (one check: not violated)',
  tickFormat: '%',
} as const;
const colour = Plot.scale({ color: colours });
const layerChoice = chooser('Layer', Object.keys(layers), drawLayer);
const checkChoice = chooser('Check', ['all checks', ...CHECK_NAMES], drawLayer);
const map = mapIn(
  section(app, 'Availability map', layerChoice, checkChoice, Plot.legend({ color: colours })),
  layers['Track segments'].map(([, points]) => points[0]),
);
const shapes = L.layerGroup().addTo(map);

function drawLayer(): void {
  const check = checkChoice.selectedIndex;
  const passed = ([, , points, verified, ...violations]: Area): number =>
    check === 0 ? verified : points - violations[check - 1];
  shapes.clearLayers();
  // The worst are drawn last, so that nothing hides them.
  for (const area of layers[layerChoice.value].toSorted((a, b) => passed(b) / b[2] - passed(a) / a[2])) {
    const [name, coordinates, points] = area;
    const color = colour.apply(passed(area) / points) as string;
    const course = coordinates.map(([x, y]): L.LatLngTuple => [y, x]);
    const shape =
      layerChoice.selectedIndex === 0
        ? L.polyline(course, { color, weight: 4 })
        : L.polygon(course, { color, weight: 1, fillOpacity: 0.7 });
    shape
      .bindTooltip(
        () =>
          element(
            'span',
            `${name}: ${passed(area)} of ${points} points ${check === 0 ? 'are verified' : 'do not violate it'}`,
          ),
        { sticky: true },
      )
      .addTo(shapes);
  }
}
drawLayer();

const wide = { width: 1040, height: 240, marginLeft: 60 };
const byValue = Plot.barY(views.integrity_distribution, {
  x: 'integrity',
  y1: 0.5,
  y2: 'point_count',
  fill: BLUE,
  tip: true,
});
section(
  app,
  'Integrity',
  Plot.plot({
    ...wide,
    x: { label: 'integrity value' },
    y: { type: 'log', label: 'points', grid: true },
    marks: [byValue],
  }),
  rowTable(views.flag_count_distribution, ['flag_count', 'point_count', 'share']),
  rowTable(views.check_violations, ['check_name', 'check_value', 'checked_count', 'violation_count', 'share']),
);
const againstCaps = [
  Plot.ruleX([1], { stroke: ORANGE }),
  Plot.dot(views.thresholds, { x: 'of_cap', y: 'check_name', stroke: BLUE, title: 'operating_day' }),
];
section(
  app,
  'Daily thresholds against their caps',
  Plot.plot({
    ...wide,
    marginLeft: 90,
    x: { percent: true, domain: [0, 105], label: 'threshold (% of its cap)' },
    y: { label: null },
    marks: againstCaps,
  }),
);
const byDay = Plot.rectY(views.daily_availability, {
  x: (row: { operating_day: string }) => new Date(row.operating_day),
  interval: 'day',
  y: 'availability',
  fill: BLUE,
  tip: true,
});
section(
  app,
  'Availability by day',
  Plot.plot({
    ...wide,
    x: { type: 'utc', label: 'operating day' },
    y: { percent: true, domain: [0, 100], label: 'availability (%)' },
    marks: [byDay],
  }),
);
section(app, 'Worst segments', rowTable(views.worst, ['edge_id', 'from_position', 'point_count', 'availability']));
section(
  app,
  'Likely map faults',
  rowTable(views.map_faults, [
    'edge_id',
    'from_position',
    'to_position',
    'check_name',
    'failed_passes',
    'pass_count',
    'disagreement',
    'unit',
  ]),
);
section(app, 'Waiting or refused', rowTable(problems, ['run', 'status', 'reason']));
section(app, 'Runs', rowTable(views.runs, ['vehicle', 'run_id', 'first_day', 'points', 'verified', 'route']));

const detail = element('div');
const runChoice = chooser(
  'Run',
  details.map(({ name }) => name),
  () => drawRun(detail, details[runChoice.selectedIndex]),
);
const hint = `${details.length} of ${views.runs.length} runs have detail here. For another: railtruth report --vehicle <name> --run <name>`;
section(app, 'One run', element('p', hint), runChoice, detail);
if (details.length > 0) drawRun(detail, details[0]);
