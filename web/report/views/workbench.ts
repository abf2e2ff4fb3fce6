// A run's plots beside its map. Zoom and cursor in one are followed in the other.
import type { Rows } from '../../../shared/analysis/report/data.ts';
import { lastAtOrBefore } from '../../../shared/base/search.ts';
import { CHECK_NAMES } from '../../../shared/model/checks.ts';
import { fitDrawings } from '../../fitted.ts';
import { COLOURS } from '../../palette.ts';
import { button, card, chooser, element, formatNumber, legend, note, swatch } from '../../parts.ts';
import { remember, rowsIn, rowsText } from '../address.ts';
import { findingAt } from '../findings.ts';
import { type BinRange, describeBin, type OpenRun } from '../open-run.ts';
import { runs } from '../report.ts';
import { runMap } from '../run-map.ts';
import { runPlots, type RunPlots } from '../run-plots.ts';
import { formatTime } from './runs-view.ts';

/** m. What is shorter is shown over time. */
const SHORTEST_DISTANCE = 20;
/** Bins on either side of what was chosen, at least. */
const CONTEXT = 15;

const spanOf = (rows: Rows | undefined, { bins }: OpenRun): BinRange | undefined =>
  rows && [lastAtOrBefore(bins.row, rows.fromRow), lastAtOrBefore(bins.row, rows.toRow - 1)];

function notesOn(run: OpenRun): HTMLElement[] {
  const absent = CHECK_NAMES.filter((check) => !run.signals[check]);
  const merged = `The ${formatNumber(run.points)} points are drawn in ${formatNumber(run.binCount)} steps, each with its extremes and all its violations.${runs.length > 1 ? ' A report of this run alone has more detail.' : ''}`;
  return [
    ...(absent.length > 0 ? [note(`Not checked in this run: ${absent.join(', ')}.`)] : []),
    ...(run.binCount < run.points ? [note(merged)] : []),
    element(
      'p.note.screen',
      'Drag to zoom, and double-click for the whole run. By keyboard, ← and → move the cursor, N goes to the next rejected stretch, and + and − zoom.',
    ),
  ];
}

export function workbench(run: OpenRun, parameters: URLSearchParams): HTMLElement {
  const { bins } = run;
  const last = run.binCount - 1;
  const around = (first: number, end: number, margin: number): BinRange => {
    const [from, to] = [first - margin, end + margin].map((bin) => Math.min(Math.max(Math.round(bin), 0), last));
    return [from, to];
  };
  const linked = rowsIn(parameters.get('rows'));
  const chosen = spanOf(linked, run);
  let shown =
    spanOf(rowsIn(parameters.get('zoom')), run) ??
    (chosen ? around(...chosen, Math.max((chosen[1] - chosen[0]) / 2, CONTEXT)) : around(0, last, 0));
  let cursor: number | undefined;
  const [start, end] = chosen && chosen[1] - chosen[0] > CONTEXT ? chosen : [0, last];
  const choices = {
    axis: parameters.get('axis') ?? (bins.metres[end] - bins.metres[start] < SHORTEST_DISTANCE ? 'time' : 'distance'),
    scale: parameters.get('scale') ?? 'thresholds',
  };

  const readout = element('output.readout', 'Point at a plot to see the place on the map.');
  const map = runMap(run, chosen, goTo);
  const frame = Object.assign(element('div.plots'), { tabIndex: 0, role: 'group', ariaLabel: 'Plots of the run' });
  let plots: RunPlots;

  function zoom(span: BinRange): void {
    shown = span;
    plots.show(span);
    map.show(span);
    const rows: Rows = { fromRow: bins.row[span[0]], toRow: bins.row[span[1] + 1] ?? run.points };
    remember({ zoom: rowsText(rows) });
  }
  function onCursor(bin: number): void {
    cursor = bin;
    map.moveCursor(bin);
    const time = formatTime(run.startMs + 1000 * bins.seconds[bin]).slice(11);
    readout.replaceChildren(
      element('strong', `km ${formatNumber(bins.metres[bin] / 1000, 2)}, ${time} UTC. `),
      describeBin(run, bin),
    );
  }
  function goTo(bin: number): void {
    if (bin < shown[0] || bin > shown[1]) zoom(around(bin, bin, (shown[1] - shown[0]) / 2));
    // uPlot takes a new scale in a microtask.
    queueMicrotask(() => plots.moveCursor(bin));
  }
  function drawPlots(): void {
    plots = runPlots(run, {
      isOverTime: choices.axis === 'time',
      showsAllValues: choices.scale === 'all values',
      chosen,
      onZoom: zoom,
      onCursor,
    });
    plots.show(shown);
    frame.replaceChildren(plots.box);
  }
  function zoomBy(factor: number): void {
    const middle =
      cursor !== undefined && cursor >= shown[0] && cursor <= shown[1] ? cursor : (shown[0] + shown[1]) / 2;
    zoom(around(middle, middle, Math.max((factor * (shown[1] - shown[0])) / 2, 2)));
  }
  const step = (sign: number): void =>
    goTo(
      cursor === undefined
        ? shown[0]
        : Math.min(Math.max(cursor + sign * Math.ceil((shown[1] - shown[0] + 1) / 100), 0), last),
    );
  const onsets = bins.rejected.flatMap((count, bin) => (count > 0 && !bins.rejected[bin - 1] ? bin : []));
  const toNextRejected = (): void =>
    goTo(onsets.find((bin) => bin > (cursor ?? shown[0] - 1)) ?? onsets[0] ?? shown[0]);
  const keys: Record<string, () => void> = {
    ArrowLeft: () => step(-1),
    ArrowRight: () => step(1),
    n: toNextRejected,
    N: toNextRejected,
    '+': () => zoomBy(0.5),
    '-': () => zoomBy(2),
  };
  frame.onkeydown = (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  };
  const choice = (label: string, key: keyof typeof choices, options: string[]): HTMLElement =>
    chooser(label, options, choices[key], (value) => {
      choices[key] = value;
      remember({ [key]: value });
      drawPlots();
      fitDrawings();
    });
  drawPlots();
  map.show(shown);

  const controls = element(
    'div.controls.screen',
    choice('Over', 'axis', ['distance', 'time']),
    choice('Scale to', 'scale', ['thresholds', 'all values']),
    element(
      'span.buttons',
      button('Zoom in', keys['+']),
      button('Zoom out', keys['-']),
      button('Whole run', () => zoom([0, last])),
    ),
  );
  const key = legend(
    [swatch(COLOURS.calm, 'line'), 'passed'],
    [swatch(COLOURS.fair, 'block'), 'data missing'],
    [swatch(COLOURS.bad, 'block'), 'violated'],
    [swatch(COLOURS.absent, 'line.thin'), 'not checked'],
    [swatch(COLOURS.poor, 'dashed'), 'threshold'],
    [swatch(COLOURS.bad, 'arrow'), 'beyond the scale'],
    ...(chosen ? [[swatch(`${COLOURS.focus}40`, 'block'), 'linked stretch']] : []),
  );
  const plotCard = card(
    'Along the run',
    ...(linked ? findingAt(run, linked) : []),
    controls,
    key,
    frame,
    ...notesOn(run),
  );
  plotCard.classList.add('long');
  return element(
    chosen ? 'div.workbench.target' : 'div.workbench',
    plotCard,
    card('Rejected points', ...map.parts, readout),
  );
}
