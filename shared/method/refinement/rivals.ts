import type { Ruler } from './ruler.ts';
import type { StretchFit } from './stretch-fit.ts';

/** Other places are tried this far (m) either way, in steps within which the features are roughly linear. */
const RANGE = 100;
const STEP = { smooth: 12, rough: 3 };

/** Another place lies at least so many σ and metres from a fix. It is a rival unless its χ² is worse by the margin. */
const LEAST_SIGMAS = 6;
const LEAST_METRES = 5;
const MARGIN = 9;

/** Of the χ² that a move along the slopes removes, this share may be wrong, since features bend. */
const BENDING = 0.1;

/** A smaller move (m) needs no second look. */
const SMALL_MOVE = 0.5;

/**
 * Whether the nodes `from` up to `to` fit about as well somewhere else. Then their features repeat, or are only noise
 * in the map, or the search has stopped at the wrong one. Their fix would merely echo the INS position.
 * `fit` is that of the fix, and `fixedAt` gives its corrections.
 */
export function hasRival(
  ruler: Ruler,
  fit: StretchFit,
  { from, to }: { from: number; to: number },
  centre: number,
  fixedAt: (node: number) => number,
): boolean {
  const limit = fit.misfit - (fit.pull * fit.pull) / fit.information + MARGIN;
  const compared = fit.count;
  const fitsNear = (shift: number, reach: number): boolean => {
    let move = 0;
    fit.clear();
    // χ² only grows with each node, and most places fail at once on the telling nodes around the centre.
    for (let step = 0, first = Math.max(from, centre - 1); step < to - from; step++) {
      const node = from + ((first - from + step) % (to - from));
      ruler.compare(node, fixedAt(node) + shift);
      fit.add(node);
      const { misfit, pull, information } = fit.total();
      move = Math.min(Math.max(pull / information || 0, -reach), reach);
      const removed = move * (2 * pull - move * information);
      if (misfit - (1 + BENDING) * removed > limit) return false;
    }
    // A place beyond the end of the mapped track fits only because nothing is known there.
    if (fit.count < compared) return false;
    return Math.abs(move) <= SMALL_MOVE || fitsNear(shift + move, Math.abs(move) / 3);
  };
  const step = ruler.isRough ? STEP.rough : STEP.smooth;
  const nearest = Math.max(LEAST_SIGMAS / Math.sqrt(fit.information), LEAST_METRES);
  for (let shift = nearest + step / 2; shift <= RANGE; shift += step)
    if (fitsNear(shift, step / 2) || fitsNear(-shift, step / 2)) return true;
  return false;
}
