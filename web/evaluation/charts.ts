import * as Plot from '@observablehq/plot';
import type { Chart } from '../../shared/analysis/evaluation/outputs/page-data.ts';
import { fitted } from '../fitted.ts';
import { COLOURS } from '../palette.ts';
import { card, type Child, formatValue, legend, note, swatch } from '../parts.ts';

type Dot = Chart['dots'][number];

export const BRIDGED_COLOUR = '#1b8a78';

/** In the order of drawing, so that the worst lie on top. They are also darker and larger. */
const GROUPS: Record<string, { label: string; colour: string; radius: number }> = {
  sample: { label: 'sample', colour: COLOURS.data, radius: 1.6 },
  nominal: { label: 'nominal', colour: '#6f9cc4', radius: 1.6 },
  bridged: { label: 'bridged truth', colour: BRIDGED_COLOUR, radius: 2 },
  unavailable: { label: 'unavailable', colour: COLOURS.fair, radius: 2 },
  misleading: { label: 'misleading', colour: COLOURS.poor, radius: 2.6 },
  hazardouslyMisleading: { label: 'hazardously misleading', colour: COLOURS.bad, radius: 3.4 },
};
const GAP_COLOUR = '#dfe3e9';
const DAY_MS = 86_400_000;

const isBeyond = ({ type, reach }: Chart, [x, y]: Dot): boolean =>
  Math.abs(y) > reach || (type === 'stanford' && x > reach);

function dotsOf(chart: Chart): Plot.Markish[] {
  const { type, reach, dots } = chart;
  const within = (value: number): number => Math.min(Math.max(value, -reach), reach);
  const place = { x: ([x]: Dot) => (type === 'stanford' ? within(x) : x), y: ([, y]: Dot) => within(y) };
  return Object.entries(GROUPS).flatMap(([group, { colour, radius }]) => {
    const own = dots.filter((dot) => dot[2] === group);
    return [
      Plot.dot(
        own.filter((dot) => !isBeyond(chart, dot)),
        { ...place, r: radius, fill: colour },
      ),
      Plot.dot(
        own.filter((dot) => isBeyond(chart, dot)),
        {
          ...place,
          r: 4,
          fill: colour,
          symbol: 'triangle',
          rotate: ([, y]: Dot) => (y > reach ? 0 : y < -reach ? 180 : 90),
          title: ([x, y]: Dot) => (type === 'stanford' ? [x, y] : [y]).map(formatValue).join(', '),
        },
      ),
    ];
  });
}

/** Plot’s own ticks have a 12-hour clock. The first tick of each day names it. */
function clockTick(time: Date, i: number, times: Date[]): string {
  const isNewDay = i === 0 || Math.floor(+time / DAY_MS) !== Math.floor(+times[i - 1] / DAY_MS);
  const clock = time.toJSON().slice(11, times.some((own) => own.getUTCSeconds() > 0) ? 19 : 16);
  return isNewDay ? `${clock}\n${time.toJSON().slice(0, 10)}` : clock;
}

function draw(chart: Chart, available: number, limits: number[]): Element {
  const { title, type, x, y, reach, gaps } = chart;
  const isStanford = type === 'stanford';
  const width = isStanford ? Math.min(available, 480) : available;
  const dashed = { stroke: COLOURS.bad, strokeDasharray: '5 4' };
  const guides = isStanford
    ? [Plot.link([0], { x1: 0, y1: 0, x2: reach, y2: reach }), Plot.ruleX(limits, dashed), Plot.ruleY(limits, dashed)]
    : [
        Plot.rectX(gaps, { x1: '0', x2: '1', fill: GAP_COLOUR, stroke: GAP_COLOUR }),
        Plot.ruleY([0], { stroke: COLOURS.muted }),
      ];
  return Plot.plot({
    ariaLabel: title,
    width,
    height: isStanford ? width : 230,
    marginTop: 30,
    marginBottom: 46,
    marginLeft: 46,
    x: {
      label: type === 'time' ? null : x,
      labelAnchor: 'center',
      labelArrow: false,
      ticks: Math.max(width / 110, 3),
      domain: isStanford ? [0, reach] : undefined,
      ...(type === 'time' && { type: 'utc', tickFormat: clockTick as (time: Date) => string }),
    },
    y: {
      label: type === 'time' ? `${y}, over time (${x})` : y,
      labelArrow: false,
      grid: true,
      domain: [isStanford ? 0 : -reach, reach],
    },
    marks: [...guides, ...dotsOf(chart)],
  });
}

export function chartCard(chart: Chart, alertLimit?: number): HTMLElement {
  const { title, type, dots, gaps, errors } = chart;
  const limits = alertLimit === undefined ? [] : [alertLimit];
  const keys: Child[][] = Object.entries(GROUPS)
    .filter(([group]) => dots.some((dot) => dot[2] === group))
    .map(([, { label, colour }]) => [swatch(colour), label]);
  if (gaps.length > 0) keys.push([swatch(GAP_COLOUR, 'block'), 'not compared']);
  if (type === 'stanford' && limits.length > 0) keys.push([swatch(COLOURS.bad, 'dashed'), 'alert limit']);
  if (dots.some((dot) => isBeyond(chart, dot))) keys.push([swatch(COLOURS.muted, 'arrow'), 'beyond the scale']);
  const caption =
    type === 'stanford'
      ? 'Below the diagonal, the error exceeds its bound; a sample there is still nominal if the truth’s own bound explains that.'
      : `Of the samples with a verified truth, 95% are within ${formatValue(errors.p95)} ${errors.unit}, and the largest is ${formatValue(errors.max)} ${errors.unit}.`;
  return card(
    title,
    note(caption),
    legend(...keys),
    fitted((width) => draw(chart, width, limits)),
  );
}
