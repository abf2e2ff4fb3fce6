import type { Links } from './links.ts';
import { hasRival } from './rivals.ts';
import type { Ruler } from './ruler.ts';
import { StretchFit } from './stretch-fit.ts';

/** A measurement of the correction at one node. */
export interface Fix {
  node: number;
  /** m and m² */
  correction: number;
  variance: number;
}

/** A fix by the track's shape, which the coach passed at a signed speed (m/s). */
export interface ShapeFix extends Fix {
  speed: number;
}

/** The nodes `from` up to `to`, which the odometer holds together. */
export interface Stretch {
  from: number;
  to: number;
  /** m² by which it may have given way. */
  doubt: number;
}

/** Some hundred metres: long enough to hold a transition curve, and to be nearly independent of its neighbours. */
const STRETCH_NODES = 12;
const MOST_DOUBT = 0.5 ** 2; // m²

/** A shorter stretch fits almost anywhere, so a bad fit would not show. */
const FEWEST_NODES = 4;

/** A stretch that gives its place less well than this σ (m) has no features to speak of. */
const WORST_SIGMA = 4;

const SCANNED_SHIFTS = Array.from({ length: 25 }, (_, i) => i - 12); // m

export function divideIntoStretches({ length, doubt }: Links): Stretch[] {
  const stretches: Stretch[] = [];
  for (let from = 0; from < length;) {
    const stretch = { from, to: from + 1, doubt: 0 };
    while (stretch.to < Math.min(from + STRETCH_NODES, length) && stretch.doubt + doubt[stretch.to] <= MOST_DOUBT)
      stretch.doubt += doubt[stretch.to++];
    if (stretch.to - from >= FEWEST_NODES) stretches.push(stretch);
    from = stretch.to;
  }
  return stretches;
}

/** Finds where each stretch fits the track best, near the corrections with which the ruler last compared. */
export function fixStretches(
  ruler: Ruler,
  stretches: Stretch[],
  correction: Float64Array,
  { unrivalled }: { unrivalled: boolean },
): ShapeFix[] {
  const fit = new StretchFit(ruler.channels);
  return stretches.flatMap((stretch): ShapeFix[] => {
    const { shift, variance } = ruler.isRough ? scan(ruler, fit, stretch, correction) : { shift: 0, variance: 0 };
    fit.take(stretch.from, stretch.to);
    const { pull, information } = fit;
    if (!(1 / information + variance < WORST_SIGMA ** 2)) return [];
    const { node, speed } = centreOfInformation(fit, stretch, ruler.nodes.speed);
    const moved = shift + pull / information;
    if (unrivalled && hasRival(ruler, fit, stretch, node, (k) => correction[k] + moved)) return [];
    return [
      { node, speed, correction: correction[node] + moved, variance: 1 / information + variance + stretch.doubt },
    ];
  });
}

/**
 * On rough features the slopes hold for a metre only, and a fix by them would stay wherever it began. So every metre
 * is tried. Leaves the ruler at the best shift, and gives the mean square distance of the other plausible ones.
 */
function scan(
  ruler: Ruler,
  fit: StretchFit,
  { from, to }: Stretch,
  correction: Float64Array,
): { shift: number; variance: number } {
  const costAt = (shift: number): number => {
    for (let node = from; node < to; node++) ruler.compare(node, correction[node] + shift);
    return fit.take(from, to).tolerantMisfit;
  };
  const costs = SCANNED_SHIFTS.map(costAt);
  const least = Math.min(...costs);
  const shift = SCANNED_SHIFTS[costs.indexOf(least)];
  let [weights, squares] = [0, 0];
  costs.forEach((cost, i) => {
    const weight = Math.exp((least - cost) / 2);
    weights += weight;
    squares += weight * (SCANNED_SHIFTS[i] - shift) ** 2;
  });
  costAt(shift);
  return { shift, variance: squares / weights };
}

/** The means of node and speed, each node weighed by the information that it adds. It leaves the fit as it found it. */
function centreOfInformation(
  fit: StretchFit,
  { from, to }: Stretch,
  speeds: Float64Array,
): { node: number; speed: number } {
  let centre = 0;
  let speed = 0;
  let before = 0;
  fit.clear();
  for (let node = from; node < to; node++) {
    fit.add(node);
    const added = fit.total().information - before;
    centre += added * node;
    speed += added * speeds[node];
    before += added;
  }
  return { node: Math.round(centre / before), speed: speed / before };
}
