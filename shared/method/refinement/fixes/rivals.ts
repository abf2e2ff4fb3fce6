// The ambiguity test. A rival is another place at which a window fits about as well as at its fix. Then the features
// repeat, or are only noise in the map, or the search has stopped at the wrong curve. Such a fix would merely repeat
// the INS position from which the search began.
import { TUNED } from '../constants.ts';
import type { AttitudeComparison } from './comparison.ts';
import { Residuals } from './residuals.ts';
import type { ShapeFix } from './shape-fixes.ts';
import { WindowSums } from './window-fit.ts';

/** The fixes must have been found in this comparison. */
export function withoutRivalled(fixes: ShapeFix[], comparison: AttitudeComparison, isRough: boolean): ShapeFix[] {
  const search = new RivalSearch(comparison, isRough ? TUNED.rivals.roughStep : TUNED.rivals.smoothStep);
  return fixes.filter((fix) => !search.hasRival(fix));
}

class RivalSearch {
  private readonly comparison: AttitudeComparison;
  /** m between the places that are tried. */
  private readonly step: number;
  private readonly sums: WindowSums;
  private readonly oneNode = new Residuals(1);

  constructor(comparison: AttitudeComparison, step: number) {
    this.comparison = comparison;
    this.step = step;
    this.sums = new WindowSums(comparison.noise);
  }

  hasRival(fix: ShapeFix): boolean {
    const { leastSigmas, leastMetres, reach } = TUNED.rivals;
    const { step } = this;
    const nearest = Math.max(leastSigmas / Math.sqrt(fix.fit.information), leastMetres);
    for (let away = nearest + step / 2; away <= reach; away += step)
      if (this.fitsNear(fix, away, step / 2) || this.fitsNear(fix, -away, step / 2)) return true;
    return false;
  }

  /** Whether the window fits about as well `away` metres from its fix, give or take `freedom` metres. */
  private fitsNear(fix: ShapeFix, away: number, freedom: number): boolean {
    const { margin, nonlinearShare, smallMove, nextMoveShare } = TUNED.rivals;
    const { sums, oneNode } = this;
    const { model, correction } = this.comparison;
    const { from, to } = fix.window;
    const limit = fix.fit.chiSquare - (fix.fit.score * fix.fit.score) / fix.fit.information + margin;
    let move = 0;
    let compared = 0;
    sums.clear();
    // Each node can only raise χ², so the loop may stop early. It starts just before the fix's own node, where the
    // features tell most, and then wraps round to the window's start.
    let node = Math.max(from, fix.node - 1);
    for (let left = to - from; left > 0; left--) {
      oneNode.fill(0, model, node, correction[node] + fix.shift + away);
      sums.add(node, oneNode, 0);
      const { chiSquare, score, information, count } = sums.fit(fix.weights);
      move = Math.min(Math.max(score / information || 0, -freedom), freedom);
      const lowering = move * (2 * score - move * information);
      if (chiSquare - (1 + nonlinearShare) * lowering > limit) return false;
      compared = count;
      node = node + 1 < to ? node + 1 : from;
    }
    // A place beyond the end of the mapped track fits only because nothing is known there.
    if (compared < fix.fit.count) return false;
    return Math.abs(move) <= smallMove || this.fitsNear(fix, away + move, Math.abs(move) * nextMoveShare);
  }
}
