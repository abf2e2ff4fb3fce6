import * as Plot from '@observablehq/plot';
import { type Correlation, LAG_STEPS } from '../../shared/analysis/report/correlation.ts';
import { fitted } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { card, columns, element, formatNumber, legend, note, swatch } from '../parts.ts';
import { numberColumn, table } from '../table.ts';

const TITLE = 'Correlation of INS and track';
/** m, a little over half the bogie distance of a long coach. */
const LONGEST_BODY_LAG = 12;
const LOOKS = [
  { stroke: COLOURS.data },
  { stroke: COLOURS.poor },
  { stroke: COLOURS.ink, strokeDasharray: '5 4' },
  { stroke: '#1fa37c', strokeDasharray: '5 4' },
];

function chartOf(correlations: Correlation[]): HTMLElement {
  const lines = (): Plot.Markish[] =>
    correlations.map(({ coefficients, stepMetres }, i) =>
      Plot.lineY(coefficients, { x: (_, step: number) => (step - LAG_STEPS) * stepMetres, ...LOOKS[i] }),
    );
  const chart = fitted((width) =>
    Plot.plot({
      ariaLabel: TITLE,
      width,
      height: 230,
      marginBottom: 40,
      marginTop: 26,
      x: {
        label: 'lag (m), positive if the position is ahead',
        labelAnchor: 'center',
        labelArrow: false,
        ticks: width / 90,
      },
      y: { label: 'correlation', labelArrow: false, grid: true },
      marks: [Plot.ruleX([0], { stroke: COLOURS.calm }), ...lines()],
    }),
  );
  const keys = correlations.map(({ signal }, i) => [
    swatch(LOOKS[i].stroke, LOOKS[i].strokeDasharray ? 'dashed' : 'line'),
    signal,
  ]);
  return element('div', legend(...keys), chart);
}

export function correlationCard(correlations?: Correlation[]): HTMLElement {
  if (!correlations)
    return card(
      TITLE,
      note(
        'There is room for it only in the latest and shorter runs. For this one, make the report with --vehicle and --run, or use railtruth correlate.',
      ),
    );
  if (correlations.every(({ coefficients }) => coefficients.length === 0))
    return card(
      TITLE,
      note(`There is none: ${[...new Set(correlations.map(({ noAnswer }) => noAnswer))].join(', or ')}.`),
    );
  const shifted = correlations
    .filter(({ lagMetres }) => Math.abs(lagMetres ?? 0) > LONGEST_BODY_LAG)
    .map(({ signal }) => signal);
  const lags = table(
    correlations,
    [
      { head: 'Signal', cell: ({ signal }) => signal },
      numberColumn(
        'Peak',
        ({ peak }) => peak ?? NaN,
        (peak) => formatNumber(peak, 3),
      ),
      numberColumn(
        'Lag (m)',
        ({ lagMetres }) => lagMetres ?? NaN,
        (lag) => formatNumber(lag, 1),
      ),
      numberColumn('Lag (samples)', ({ lagSamples }) => lagSamples ?? NaN, formatNumber),
      { head: 'Remark', cell: ({ noAnswer }) => noAnswer ?? '', wraps: true },
    ],
    { caption: 'The lag at which each signal agrees best with the map.' },
  );
  return card(
    TITLE,
    note(
      'A peak away from zero reveals an along-track shift that the six checks miss. Roll, pitch and curvature are those of the coach’s middle, so a lag of half the bogie distance is no shift. ',
      element('strong.low', shifted.length > 0 ? `Here it is larger for ${shifted.join(', ')}.` : ''),
    ),
    columns(chartOf(correlations), lags),
  );
}
