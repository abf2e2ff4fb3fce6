import { solve } from './bound.ts';
import { roughErrors } from './error-model.ts';
import { fixStretches, type Stretch } from './fixes.ts';
import type { Links } from './links.ts';
import type { Ruler } from './ruler.ts';

/** A correction beyond this (m) is not believed: the INS position was no start for the search. */
export const LARGEST_CORRECTION = 50;

/** The first guess tries shifts so many metres apart, on about so many nodes. */
const SHIFT_STEP = 2.5;
const SHIFT_NODES = 40;

/** It stays with the INS position unless a shift leaves at most this share of the misfit. */
const CLEARLY_BETTER = 0.9;

/** An error that cannot be had counts as so many σ, or else a shift off the map would fit best. */
const UNKNOWN_SIGMAS = 2;

/** The search ends when no more than this share of the fixes has moved by more than so many metres. */
const UNSETTLED_SHARE = 0.03;
const SETTLED_METRES = 1.5;
const MOST_ROUNDS = 12;

/** Bogie distances (m) that are tried where the settings give none, and on about how many nodes. */
const USUAL_SPANS = [10, 19];
const SPAN_NODES = 5000;

/** Slides the run along the track until its attitude fits, and returns each node's correction. The ruler is left there. */
export function searchCorrection(ruler: Ruler, links: Links, stretches: Stretch[]): Float64Array {
  const start = new Float64Array(links.length);
  ruler.compareAll(start);
  const shift = bestCommonShift(ruler);
  if (shift !== 0) ruler.compareAll(start.fill(shift));
  const correction = settle(ruler, links, stretches, start);
  if (ruler.coach.isSpanKnown) return correction;
  ruler.coach.span = bestSpan(ruler, correction);
  ruler.compareAll(correction);
  return settle(ruler, links, stretches, correction);
}

/** Fixes the stretches, joins the fixes by the odometer, and starts again from there. */
function settle(ruler: Ruler, links: Links, stretches: Stretch[], start: Float64Array): Float64Array {
  let correction = start;
  ruler.feelRoughness(correction);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const fixes = fixStretches(ruler, stretches, correction, { unrivalled: false });
    const before = correction;
    if (fixes.length > 0) correction = solve(links, roughErrors(links, fixes)).correction;
    ruler.compareAll(correction);
    const unsettled = fixes.filter(({ node }) => Math.abs(correction[node] - before[node]) > SETTLED_METRES);
    if (unsettled.length <= UNSETTLED_SHARE * fixes.length) break;
  }
  return correction;
}

/** Short features trap a search that starts many metres off, so one shift for the whole run is tried first. */
function bestCommonShift(ruler: Ruler): number {
  const misfitAt = (shift: number): number => misfitOf(ruler, () => shift, SHIFT_NODES);
  let [best, least] = [0, Infinity];
  for (let shift = -LARGEST_CORRECTION; shift <= LARGEST_CORRECTION; shift += SHIFT_STEP) {
    const misfit = misfitAt(shift);
    if (misfit < least) [best, least] = [shift, misfit];
  }
  // Tried last, so that the ruler is left where it was.
  return least < CLEARLY_BETTER * misfitAt(0) ? best : 0;
}

function bestSpan(ruler: Ruler, correction: Float64Array): number {
  const spans = [ruler.coach.span, ...USUAL_SPANS];
  const misfits = spans.map((span) => {
    ruler.coach.span = span;
    return misfitOf(ruler, (node) => correction[node], SPAN_NODES);
  });
  return spans[misfits.indexOf(Math.min(...misfits))];
}

/** How badly about `count` nodes fit, in a measure that outliers hardly sway. */
function misfitOf(ruler: Ruler, correctionAt: (node: number) => number, count: number): number {
  const { length } = ruler.nodes;
  let misfit = 0;
  for (let node = 0; node < length; node += Math.ceil(length / count)) {
    ruler.compare(node, correctionAt(node));
    for (const { error, bias, sigma } of ruler.channels) {
      const sigmas = (error[node] - bias) / sigma;
      misfit += Math.log1p(Number.isNaN(sigmas) ? UNKNOWN_SIGMAS ** 2 : sigmas * sigmas);
    }
  }
  return misfit;
}
