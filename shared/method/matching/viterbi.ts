// The Viterbi algorithm, as far as the search for anchors and route inference have it in common. Each of them has its
// own states and costs, and its own rule for which hypotheses to keep.
//
// In both, a sample may stay unmatched, so that an outlier derails nothing. Costs are counted relative to leaving every
// sample unmatched. So a hypothesis keeps its cost while it skips samples, and can be compared with newer ones.

/** A state at one sample, with the cheapest history that leads to it. Costs are negative log-likelihoods. */
export interface Hypothesis<Self> {
  cost: number;
  previous: Self | undefined;
}

/**
 * Gives `next` its cheapest predecessor, unless it is cheaper as it is. `earlier` must be sorted by cost.
 * `cheaperMove` returns the cost of a move if that makes `next` cheaper, and otherwise undefined.
 */
export function choosePredecessor<H extends Hypothesis<H>>(
  next: H,
  earlier: H[],
  cheaperMove: (from: H, to: H) => number | undefined,
): void {
  // The loop stops at the first that costs too much even without the move.
  for (let i = 0; i < earlier.length && earlier[i].cost < next.cost; i++) {
    const moveCost = cheaperMove(earlier[i], next);
    if (moveCost === undefined) continue;
    next.cost = earlier[i].cost + moveCost;
    next.previous = earlier[i];
  }
}

/** Inserts into a list that is sorted by cost, behind those of equal cost. Only the cheapest `limit` stay. */
export function insertByCost<H extends Hypothesis<H>>(list: H[], hypothesis: H, limit = Infinity): void {
  let index = list.length;
  if (index === limit && list[index - 1].cost <= hypothesis.cost) return;
  list.push(hypothesis);
  for (; index > 0 && list[index - 1].cost > hypothesis.cost; index--) list[index] = list[index - 1];
  list[index] = hypothesis;
  while (list.length > limit) list.pop();
}

/** The history that ends with `last`, in order of time. */
export function historyOf<H extends Hypothesis<H>>(last: H | undefined): H[] {
  const history: H[] = [];
  for (let hypothesis = last; hypothesis; hypothesis = hypothesis.previous) history.push(hypothesis);
  return history.reverse();
}
