import * as Plot from '@observablehq/plot';
import type { OdometryBin, WorstEvent } from '../../shared/analysis/comparison/page-data.ts';
import type { LimitCurve } from '../../shared/analysis/comparison/requirements.ts';
import type { ErrorDistribution } from '../../shared/analysis/comparison/side-by-side.ts';
import { fitted } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { type Child, formatValue, legend, swatch } from '../parts.ts';

/** They differ in lightness too, so that a grey print tells them apart. */
const SYSTEM_COLOURS = ['#17406b', '#e08a1e', '#3aa08f', '#8b5fbf', '#8a8f98', '#c9577f'];
const DOUBT_COLOUR = '#c9d9e8';
const LIMIT_LINE = { stroke: COLOURS.bad, strokeDasharray: '5 4', strokeWidth: 1.5 };
const FRAME = { marginTop: 30, marginBottom: 42, marginLeft: 46, marginRight: 24 };
const BELOW = { labelAnchor: 'center', labelArrow: false } as const;

/** A distribution's axis begins at this share of the smallest median. */
const LEFT_OF_MEDIAN = 0.1;

export const systemColour = (index: number): string => SYSTEM_COLOURS[index % SYSTEM_COLOURS.length];

export function distributionChart(distributions: ErrorDistribution[], systems: string[]): Child[] {
  const [{ quantity, unit }] = distributions;
  const colourOf = (system: string): string => systemColour(systems.indexOf(system));
  const least = Math.max(0.001, LEFT_OF_MEDIAN * Math.min(...distributions.map(({ p50 }) => p50)));
  const most = Math.max(10 * least, ...distributions.map(({ max }) => max));
  const draw = (width: number): Element =>
    Plot.plot({
      ...FRAME,
      ariaLabel: `Distribution of the ${quantity} error`,
      width,
      height: 260,
      x: {
        ...BELOW,
        type: 'log',
        domain: [least, most],
        clamp: true,
        ticks: 5,
        tickFormat: '~g',
        label: `${quantity} error (${unit})`,
      },
      y: { label: 'time within it (%)', labelArrow: false, percent: true, domain: [0, 100], grid: true },
      marks: distributions.map(({ system, curve }) =>
        Plot.line([...curve, [most, 1]], { stroke: colourOf(system), strokeWidth: 2, curve: 'step-after' }),
      ),
    });
  return [legend(...distributions.map(({ system }) => [swatch(colourOf(system), 'line'), system])), fitted(draw)];
}

/** The curve's corners from 0 to `end`. */
function cornersOf(curve: LimitCurve, end: number): number[][] {
  const found = curve.findIndex(([x]) => x >= end);
  const after = found < 0 ? curve.length - 1 : Math.max(found, 1);
  const [[x0, y0], [x1, y1]] = [curve[after - 1], curve[after]];
  const atEnd = y0 + (Math.max(0, end - x0) * (y1 - y0)) / (x1 - x0);
  return [[0, curve[0][1]], ...curve.filter(([x]) => x < end), [end, atEnd]];
}

export function odometryChart(
  bins: OdometryBin[],
  colour: string,
  limits: { id: string; curve: LimitCurve }[],
): Child[] {
  const end = Math.max(1, ...bins.map(({ distance }) => distance));
  const stated = bins.filter((bin) => bin.stated !== null);
  const draw = (width: number): Element =>
    Plot.plot({
      ...FRAME,
      ariaLabel: `${bins[0].system} by distance`,
      width,
      height: 260,
      x: { ...BELOW, domain: [0, end], label: 'true way from the reference (m)' },
      y: { label: 'm', labelArrow: false, zero: true, grid: true },
      marks: [
        Plot.line(stated, { x: 'distance', y: 'stated', stroke: colour, strokeWidth: 2 }),
        Plot.dot(bins, { x: 'distance', y: 'error', fill: colour, r: 2.5 }),
        ...limits.map(({ curve }) => Plot.line(cornersOf(curve, end), LIMIT_LINE)),
      ],
    });
  return [
    legend(
      [swatch(colour), 'largest error'],
      ...(stated.length > 0 ? [[swatch(colour, 'line'), 'widest stated interval']] : []),
      ...limits.map(({ id }) => [swatch(COLOURS.bad, 'dashed'), `limit of ${id}`]),
    ),
    fitted(draw),
  ];
}

export function eventChart({ samples, unit, system, requirement }: WorstEvent): Child[] {
  type Sample = (typeof samples)[number];
  const size = ({ error }: Sample): number => Math.abs(error ?? NaN);
  const draw = (width: number): Element =>
    Plot.plot({
      ...FRAME,
      ariaLabel: `${system} by ${requirement}`,
      width,
      height: 190,
      x: { ...BELOW, label: 'seconds from the event' },
      y: { label: unit, labelArrow: false, zero: true, grid: true, tickFormat: formatValue, ticks: 5 },
      marks: [
        Plot.areaY(samples, {
          x: 'seconds',
          y1: (sample: Sample) => Math.max(0, size(sample) - (sample.doubt ?? NaN)),
          y2: (sample: Sample) => size(sample) + (sample.doubt ?? NaN),
          fill: DOUBT_COLOUR,
        }),
        Plot.ruleX([0], { stroke: COLOURS.muted }),
        Plot.line(samples, { x: 'seconds', y: 'stated', stroke: COLOURS.ink }),
        Plot.line(samples, { x: 'seconds', y: 'allowed', ...LIMIT_LINE }),
        Plot.dot(samples, { x: 'seconds', y: size, fill: COLOURS.data, r: 1.8 }),
      ],
    });
  return [
    legend(
      [swatch(COLOURS.data), 'error'],
      [swatch(DOUBT_COLOUR, 'block'), 'truth’s bound'],
      ...(samples.some(({ stated }) => stated !== null) ? [[swatch(COLOURS.ink, 'line.thin'), 'stated interval']] : []),
      [swatch(COLOURS.bad, 'dashed'), 'limit'],
    ),
    fitted(draw),
  ];
}
