import * as Plot from '@observablehq/plot';
import type { MapChange } from '../../shared/analysis/survey/output/changes.ts';
import type { EdgePlots, ProfilePlot } from '../../shared/analysis/survey/output/page.ts';
import { countOf } from '../../shared/base/wording.ts';
import { QUANTITY_UNITS } from '../../shared/model/edge-survey.ts';
import { fitted } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { capitalised, element, formatValue, legend, note, swatch } from '../parts.ts';

const CHANGE_COLOUR = '#fbeccb';

/** The band around the measured profile reaches so many standard errors. */
const BAND_ERRORS = 2;

function draw(positions: number[], plot: ProfilePlot, changes: MapChange[], width: number): Element {
  const { quantity, mapped, measured, errors, passes } = plot;
  const x = positions;
  const beside = (sign: number): number[] =>
    measured.map((value, i) => (value ?? NaN) + sign * BAND_ERRORS * errors[i]);
  return Plot.plot({
    ariaLabel: `${quantity} along the edge`,
    ...{ width, height: 190, marginLeft: 64, marginTop: 12, marginBottom: 36 },
    x: { label: 'Position on the edge (m)', labelArrow: 'none' },
    y: {
      label: null,
      grid: true,
      ticks: 5,
      tickFormat: (value: number) => (quantity === 'azimuth' ? String(value) : formatValue(value)),
    },
    marks: [
      Plot.rectX(changes, { x1: 'from_position', x2: 'to_position', fill: CHANGE_COLOUR }),
      ...passes.map((y) => Plot.lineY(y, { x, stroke: COLOURS.calm, strokeWidth: 1, className: 'pass' })),
      Plot.areaY(measured, { x, y1: beside(-1), y2: beside(1), fill: COLOURS.data, fillOpacity: 0.2 }),
      Plot.lineY(mapped, { x, stroke: COLOURS.bad, strokeDasharray: '6 4', strokeWidth: 2, className: 'mapped' }),
      Plot.lineY(measured, { x, stroke: COLOURS.data, strokeWidth: 2, className: 'measured' }),
    ],
  });
}

/** What is plotted of one edge. `changes` are its own. */
export function profileParts({ positions, plots, runs, passCount }: EdgePlots, changes: MapChange[]): HTMLElement[] {
  const shown =
    runs.length < passCount
      ? `The latest ${runs.length} of ${passCount} passes`
      : `All ${countOf(passCount, 'pass', 'passes')}`;
  const titleOf = ({ quantity }: ProfilePlot): string =>
    `${quantity === 'lateral' ? 'To the right of the mapped line' : capitalised(quantity)} (${QUANTITY_UNITS[quantity]})`;
  // A shift along the track shows in the azimuth.
  const changesIn = ({ quantity }: ProfilePlot): MapChange[] =>
    changes.filter((change) => (change.quantity === 'along' ? 'azimuth' : change.quantity) === quantity);
  return [
    note(`${shown}: ${[...new Set(runs)].join(', ')}. The vehicle’s calibration and lean are taken out.`),
    legend(
      [swatch(COLOURS.bad, 'dashed'), 'mapped'],
      [swatch(COLOURS.data, 'line'), `measured, with ${BAND_ERRORS} standard errors`],
      [swatch(COLOURS.calm, 'line'), 'single pass'],
      [swatch(CHANGE_COLOUR, 'block'), 'change'],
    ),
    ...plots.flatMap((plot) => [
      element('h3', titleOf(plot)),
      fitted((width) => draw(positions, plot, changesIn(plot), width)),
    ]),
  ];
}
