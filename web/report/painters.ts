// What the plots of a run draw besides their lines.
import type uPlot from 'uplot';
import { CHECKS } from '../../shared/model/checks.ts';
import { COLOURS } from '../palette.ts';
import { CAUSE_LOOKS } from './causes.ts';
import { type BinRange, causesAt, type OpenRun } from './open-run.ts';

export type Painter = (plot: uPlot) => void;

export const FONT = "11.5px -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif";
/** In pixels, so that a single point can be seen. */
const NARROWEST = 2;

/** Paints in CSS pixels from the corner of the plotting area. */
function paint(plot: uPlot, draw: (context: CanvasRenderingContext2D, width: number, height: number) => void): void {
  const { ctx, bbox } = plot;
  const ratio = ctx.canvas.width / plot.width;
  ctx.save();
  ctx.translate(bbox.left, bbox.top);
  ctx.scale(ratio, ratio);
  draw(ctx, bbox.width / ratio, bbox.height / ratio);
  ctx.restore();
}

/** Calls `visit` for each bin in view, with its left and right edge. */
function eachBin(
  plot: uPlot,
  { bins }: OpenRun,
  width: number,
  visit: (bin: number, left: number, right: number) => void,
): void {
  const [xs] = plot.data;
  for (let bin = 0; bin < xs.length; bin++) {
    const left = plot.valToPos(xs[bin], 'x');
    const right = bins.paused[bin] ? left : plot.valToPos(xs[bin + 1] ?? xs[bin], 'x');
    if (right < -0.5 || left > width + 0.5) continue;
    const start = Math.min(Math.max(Math.floor(left), 0), width - NARROWEST);
    visit(bin, start, Math.min(Math.max(Math.ceil(right), start + NARROWEST), width));
  }
}

export const chosenSpan =
  ([first, last]: BinRange): Painter =>
  (plot) =>
    paint(plot, (context, width, height) => {
      const [xs] = plot.data;
      const [left, right] = [xs[first], xs[last + 1] ?? xs[last]].map((x) =>
        Math.min(Math.max(plot.valToPos(x, 'x'), 0), width),
      );
      context.fillStyle = `${COLOURS.focus}1c`;
      context.fillRect(left, 0, right - left, height);
    });

/** A strip for the causes, and one for each check. Trouble is also taller, and is drawn last. */
export function strips(run: OpenRun): Painter {
  const { violated, missing, skipped, rejected } = run.bins;
  type Layer = [height: number, colourAt: (bin: number) => string | false];
  const causeColour = (bin: number, isNoise: boolean): string | false => {
    const [cause = 'unknown'] = rejected[bin] ? causesAt(run, bin) : [];
    return rejected[bin] > 0 && (cause === 'noise') === isNoise && CAUSE_LOOKS[cause].colour;
  };
  const rows: [string, Layer[]][] = [
    [
      'cause',
      [
        [0.8, (bin) => causeColour(bin, true)],
        [0.8, (bin) => causeColour(bin, false)],
      ],
    ],
    ...CHECKS.map(({ name, value }): [string, Layer[]] => [
      name,
      [
        [0.3, (bin) => !(skipped[bin] & value) && COLOURS.calm],
        [0.55, (bin) => (missing[bin] & value) > 0 && COLOURS.fair],
        [0.8, (bin) => (violated[bin] & value) > 0 && COLOURS.bad],
      ],
    ]),
  ];
  return (plot) =>
    paint(plot, (context, width, height) => {
      const pitch = height / rows.length;
      Object.assign(context, { font: FONT, textAlign: 'right', textBaseline: 'middle' });
      rows.forEach(([name, layers], row) => {
        const middle = (row + 0.5) * pitch;
        context.fillStyle = COLOURS.ink;
        context.fillText(name, -6, middle);
        context.fillStyle = COLOURS.absent;
        context.fillRect(0, Math.round(middle), width, 1);
        for (const [share, colourAt] of layers) {
          let painted = { colour: '', right: 0 };
          eachBin(plot, run, width, (bin, left, right) => {
            const colour = colourAt(bin);
            // A long run has hundreds of bins to a pixel.
            if (!colour || (colour === painted.colour && right === painted.right)) return;
            painted = { colour, right };
            context.fillStyle = colour;
            context.fillRect(left, Math.round(middle - (share * pitch) / 2), right - left, Math.round(share * pitch));
          });
        }
      });
    });
}

/** A dot for each bin that `isMarked`, or an arrowhead at the edge if it lies beyond the scale. */
export function marks(
  run: OpenRun,
  { low, high }: { low: number[]; high: number[] },
  isMarked: (bin: number) => boolean,
  thresholds: number[] = [],
): Painter {
  return (plot) =>
    paint(plot, (context, width, height) => {
      context.fillStyle = COLOURS.bad;
      const taken = new Set<string>();
      eachBin(plot, run, width, (bin, x) => {
        if (!isMarked(bin)) return;
        const [lesser, greater] = [low[bin], high[bin]].sort((a, b) => Math.abs(a) - Math.abs(b));
        for (const value of Math.abs(lesser) >= thresholds[bin] ? [lesser, greater] : [greater]) {
          const y = plot.valToPos(value, 'y');
          const isWithin = y >= 0 && y <= height;
          const spot = isWithin ? `${x} ${Math.round(y)}` : `${Math.floor(x / 8)} ${y < 0}`;
          if (taken.has(spot)) continue;
          taken.add(spot);
          context.beginPath();
          if (isWithin) context.arc(x, y, 2, 0, 2 * Math.PI);
          else {
            const [tip, base] = y < 0 ? [-7, 1] : [height + 7, height - 1];
            context.moveTo(x, tip);
            context.lineTo(x - 4.5, base);
            context.lineTo(x + 4.5, base);
          }
          context.fill();
        }
      });
    });
}
