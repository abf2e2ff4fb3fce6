// The strips and plots of a run. They share one horizontal axis, one zoom and one cursor.
import uPlot from 'uplot';
import type { Signal } from '../../shared/analysis/report/data.ts';
import { CHECKS } from '../../shared/model/checks.ts';
import { onWidth } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { capitalised, element, formatValue, withUnit } from '../parts.ts';
import type { BinRange, OpenRun } from './open-run.ts';
import { chosenSpan, FONT, marks, type Painter, strips } from './painters.ts';

/** An error's scale reaches to so many thresholds. */
const REACH = 2;
/** In pixels. */
const LABEL_WIDTH = 72;
/** A drag over fewer pixels is a click. */
const SHORTEST_DRAG = 4;
const SYNC_KEY = 'run';

export interface PlotOptions {
  isOverTime: boolean;
  showsAllValues: boolean;
  chosen?: BinRange;
  onZoom(span: BinRange): void;
  onCursor(bin: number): void;
}

export interface RunPlots {
  box: HTMLElement;
  show(span: BinRange): void;
  moveCursor(bin: number): void;
}

interface Panel {
  title: string;
  summary: string;
  valueAt?: (bin: number) => string;
  height: number;
  range: [number, number];
  ticks?: number[];
  lines: [values: number[], look: uPlot.Series][];
  painter?: Painter;
}

const largestOf = (...columns: number[][]): number =>
  columns.flat().reduce((most, value) => (Math.abs(value) > most ? Math.abs(value) : most), 0);

function signalPanel(run: OpenRun, signal: Signal, title: string, unit: string): Panel | undefined {
  const values = run.signals[signal];
  if (!values) return undefined;
  const { low, high } = values;
  const largest = largestOf(low, high);
  const text = (value: number): string => withUnit(formatValue(value), unit);
  const line = { stroke: COLOURS.data, width: 1 };
  const top = 1.05 * largest || 1;
  return {
    title: `${title} (${unit})`,
    summary: `the run’s largest ${text(largest)}`,
    valueAt: (bin) =>
      Number.isNaN(low[bin])
        ? 'no value'
        : `${low[bin] === high[bin] ? '' : `${formatValue(low[bin])} to `}${text(high[bin])}`,
    height: 124,
    range: [signal === 'bound' ? 0 : -top, top],
    lines: [
      [high, line],
      [low, line],
    ],
  };
}

/** It is scaled to the bounds of the verified points. */
function boundPanel(run: OpenRun, showsAllValues: boolean): Panel | undefined {
  const [panel, values] = [signalPanel(run, 'bound', 'Along-track bound', 'm'), run.signals.bound];
  if (!panel || !values || showsAllValues) return panel;
  const top = Math.min(
    REACH * largestOf(values.high.filter((_, bin) => !run.bins.rejected[bin])) || Infinity,
    panel.range[1],
  );
  return { ...panel, range: [0, top], painter: marks(run, values, (bin) => values.high[bin] > top) };
}

function panelsOf(run: OpenRun, showsAllValues: boolean): Panel[] {
  const errors = CHECKS.map(({ name, unit, value, centred }): Panel | undefined => {
    const [panel, values, thresholds] = [
      signalPanel(run, name, `${capitalised(name)} error`, unit),
      run.signals[name],
      run.thresholds[name],
    ];
    if (!panel || !values) return undefined;
    const limit = largestOf(thresholds);
    const top = Math.max(REACH * limit, showsAllValues ? panel.range[1] : 0);
    const signs = centred ? [1, -1] : [1];
    const dashed = { stroke: COLOURS.poor, width: 1, dash: [5, 4] };
    const limits = [...new Set(thresholds)].map(formatValue).join(' then ');
    return {
      ...panel,
      summary: `threshold ${withUnit(limits, unit)}, ${panel.summary}`,
      range: [centred ? -top : 0, top],
      ticks: showsAllValues ? undefined : [0, ...signs.map((sign) => sign * limit)],
      lines: [...panel.lines, ...signs.map((sign): Panel['lines'][0] => [thresholds.map((own) => sign * own), dashed])],
      painter: marks(run, values, (bin) => (run.bins.violated[bin] & value) > 0, thresholds),
    };
  });
  return [
    {
      title: 'Checks',
      summary: '',
      height: 170,
      range: [0, 1],
      ticks: [],
      lines: [[[], {}]],
      painter: strips(run),
    } satisfies Panel,
    signalPanel(run, 'correction', 'Along-track correction, positive ahead', 'm'),
    boundPanel(run, showsAllValues),
    ...errors,
  ].filter((panel) => panel !== undefined);
}

export function runPlots(
  run: OpenRun,
  { isOverTime, showsAllValues, chosen, onZoom, onCursor }: PlotOptions,
): RunPlots {
  // uPlot needs values that rise, also where the coach stands.
  const xs = (
    isOverTime ? run.bins.seconds.map((seconds) => seconds / 60) : run.bins.metres.map((metres) => metres / 1000)
  ).map((x, bin) => x + bin * 1e-9);
  const whole: BinRange = [0, run.binCount - 1];
  const rangeOf = ([first, last]: BinRange): [number, number] => [
    xs[first],
    Math.max(xs[last + 1] ?? xs[last], xs[first] + 0.001),
  ];
  let range = rangeOf(whole);
  const axis = { font: FONT, stroke: COLOURS.muted, grid: { stroke: COLOURS.grid, width: 1 }, ticks: { show: false } };
  const plots: uPlot[] = [];

  function create(panel: Panel, parent: HTMLElement, width: number, onBin: (bin: number | null) => void): uPlot {
    const { ticks, lines, painter } = panel;
    const options: uPlot.Options = {
      width,
      height: panel.height,
      padding: [8, 18, 0, 0],
      legend: { show: false },
      scales: { x: { time: false, range: () => range }, y: { range: () => panel.range } },
      series: [{}, ...lines.map(([, look]) => ({ ...look, points: { show: false } }))],
      bands: lines.length > 1 ? [{ series: [1, 2], fill: COLOURS.data }] : [],
      axes: [
        {
          ...axis,
          size: 24,
          gap: 8,
          space: 70,
          values: (_, values) => values.map((x) => `${Number(x.toFixed(4))} ${isOverTime ? 'min' : 'km'}`),
        },
        {
          ...axis,
          size: LABEL_WIDTH,
          space: 22,
          values: (_, values) => values.map(formatValue),
          ...(ticks && { splits: () => ticks }),
        },
      ],
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: SYNC_KEY },
        drag: { setScale: false },
        // This replaces uPlot's own handler, which would zoom out only one plot.
        bind: {
          dblclick: () => () => {
            onZoom(whole);
            return null;
          },
        },
      },
      hooks: {
        drawClear: chosen ? [chosenSpan(chosen)] : [],
        draw: painter ? [painter] : [],
        setCursor: [({ cursor }) => onBin(cursor.idx ?? null)],
        setSelect: [
          (plot) => {
            const { left, width: selected } = plot.select;
            if (selected < SHORTEST_DRAG) return;
            const span: BinRange = [plot.posToIdx(left), plot.posToIdx(left + selected)];
            for (const each of plots) each.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            onZoom(span);
          },
        ],
      },
    };
    const columns = lines.map(([values]) => xs.map((_, bin) => (Number.isFinite(values[bin]) ? values[bin] : null)));
    return new uPlot(options, [xs, ...columns], parent);
  }

  const figures = panelsOf(run, showsAllValues).map((panel, i) => {
    const [said, chart] = [
      element('span', panel.summary),
      Object.assign(element('div.chart'), { role: 'img', ariaLabel: panel.title }),
    ];
    const onBin = (bin: number | null): void => {
      said.textContent = bin === null ? panel.summary : (panel.valueAt?.(bin) ?? '');
      if (i === 0 && bin !== null) onCursor(bin);
    };
    onWidth(chart, (width) => {
      if (plots[i]) plots[i].setSize({ width, height: panel.height });
      else plots[i] = create(panel, chart, width, onBin);
    });
    return element('div', element('h3', panel.title, said), chart);
  });
  for (const old of [...uPlot.sync(SYNC_KEY).plots]) old.destroy();
  return {
    box: element('div', ...figures),
    show(span) {
      range = rangeOf(span);
      for (const plot of plots) plot.setScale('x', { min: range[0], max: range[1] });
    },
    moveCursor(bin) {
      for (const plot of plots) plot.setCursor({ left: plot.valToPos(xs[bin], 'x'), top: 1 });
      // Where the coach stands, several bins share a place.
      onCursor(bin);
    },
  };
}
