import * as Plot from '@observablehq/plot';
import * as L from 'leaflet';
import uPlot from 'uplot';
import type { RunDetail } from '../../shared/analysis/report/collect.ts';
import { LAG_STEPS } from '../../shared/analysis/report/correlation.ts';
import { CHECKS, decodeFlags } from '../../shared/model/checks.ts';
import { element } from '../dom.ts';
import { BLUE, mapIn, ORANGE, rowTable } from './parts.ts';

/** m, a little over half the bogie distance of a long coach. */
const LONGEST_BODY_LAG = 12;

export function drawRun(parent: HTMLElement, { name, columns, thresholds, correlations }: RunDetail): void {
  parent.replaceChildren(
    element('h3', 'Errors over distance'),
    element(
      'p',
      'Drag to zoom all plots; double-click to go back. The dashed lines are the thresholds (across two days, the lower).',
    ),
  );
  let furthest = -Infinity;
  const km = columns.kilometrage.map((metres) => (furthest = Math.max(furthest + 1e-9, Number(metres) / 1000)));
  const plot = (label: string, values: (number | null)[], limits: number[]): void => {
    const series = [
      { label: 'km' },
      { label, stroke: BLUE },
      ...limits.map(() => ({ stroke: ORANGE, dash: [6, 4], points: { show: false } })),
    ];
    const axes = [
      { label: 'distance (km)', size: 28, labelSize: 18 },
      {
        label,
        size: 70,
        values: (_: uPlot, ticks: number[]) => ticks.map((tick) => String(Number(tick.toPrecision(3)))),
      },
    ];
    const options = {
      width: 520,
      height: 200,
      series,
      axes,
      legend: { show: false },
      scales: { x: { time: false } },
      cursor: { sync: { key: name } },
    };
    new uPlot(options, [km, values, ...limits.map((limit) => km.map(() => limit))], parent);
  };
  for (const { name: check, unit, centred } of CHECKS) {
    const limit = Math.min(...thresholds.filter((row) => row.check_name === check).map((row) => Number(row.threshold)));
    plot(`${check} error (${unit})`, columns[`${check}_error`], centred ? [limit, -limit] : [limit]);
  }
  plot('integrity value', columns.integrity, []);
  plot('number of flags', columns.flag_count, []);
  const histogram = Plot.barY(
    columns.integrity,
    Plot.groupX({ y: 'count' }, { x: (value: number) => value, fill: BLUE }),
  );
  parent.append(
    element('h3', 'Integrity values and thresholds'),
    Plot.plot({
      width: 900,
      height: 220,
      marginLeft: 60,
      x: { label: 'integrity value' },
      y: { type: 'symlog', label: 'points', ticks: [1, 10, 100, 1e3, 1e4] },
      marks: [histogram],
    }),
  );
  parent.append(
    rowTable(thresholds, ['check_name', 'operating_day', 'sigma', 'threshold', 'capped']),
    element('h3', 'Flagged points'),
    element('p', 'The track is blue and the INS position grey.'),
  );

  const pairs = (prefix: string): L.LatLngTuple[] =>
    km.map((_, i) => [Number(columns[`${prefix}latitude`][i]), Number(columns[`${prefix}longitude`][i])]);
  const [ins, boxes] = [
    pairs(''),
    CHECKS.map(() => Object.assign(element('input'), { type: 'checkbox', checked: true })),
  ];
  parent.append(...boxes.map((box, i) => element('label', box, CHECKS[i].name)));
  const map = mapIn(
    parent,
    ins.map(([y, x]) => [x, y]),
  );
  L.polyline(ins, { color: '#888', weight: 1 }).addTo(map);
  L.polyline(pairs('track_'), { color: BLUE, weight: 2 }).addTo(map);
  const flagged = L.layerGroup().addTo(map);
  const drawFlags = (): void => {
    const shown = CHECKS.reduce((mask, { value }, i) => mask | (boxes[i].checked ? value : 0), 0);
    flagged.clearLayers();
    columns.integrity.forEach((mask, i) => {
      if (Number(mask) & shown)
        L.circleMarker(ins[i], { radius: 3, color: ORANGE })
          .bindTooltip(decodeFlags(Number(mask)).join(', '))
          .addTo(flagged);
    });
  };
  for (const box of boxes) box.onchange = drawFlags;
  drawFlags();

  const curves = correlations.flatMap(({ signal, coefficients, stepMetres }) =>
    coefficients.map((value, i) => ({ signal, lag: (i - LAG_STEPS) * stepMetres, value })),
  );
  const shifted = correlations
    .filter(({ lagMetres }) => lagMetres !== null && Math.abs(lagMetres) > LONGEST_BODY_LAG)
    .map(({ signal }) => signal);
  parent.append(
    element('h3', 'Correlation of INS and track'),
    element(
      'p',
      `A peak away from zero reveals an along-track shift that the six checks miss. Roll, pitch and curvature are those of the coach’s middle, so a lag of half the bogie distance is no shift. ${shifted.length > 0 ? `Here the lag is larger for ${shifted.join(', ')}.` : ''}`,
    ),
    Plot.plot({
      width: 900,
      height: 260,
      x: { label: 'lag (m)' },
      y: { label: 'correlation' },
      color: { legend: true, range: [BLUE, ORANGE, '#009e73', '#000'] },
      marks: [Plot.lineY(curves, { x: 'lag', y: 'value', stroke: 'signal' })],
    }),
    rowTable(
      correlations.map(({ signal, peak, lagSamples, lagMetres, noAnswer }) => ({
        signal,
        peak,
        lag_in_samples: lagSamples,
        lag_in_metres: lagMetres,
        no_answer: noAnswer,
      })),
      ['signal', 'peak', 'lag_in_samples', 'lag_in_metres', 'no_answer'],
    ),
  );
}
