// Decides at which gates the passes are enough, and agree enough, to replace the map.
import { medianOf } from '../../../base/robust.ts';
import { PHYSICAL } from '../../../method/refinement/constants.ts';
import { OUTLIERS } from '../constants.ts';
import type { Pass } from '../passes/store.ts';
import { rangesOf } from './chain.ts';
import type { PositionScatter } from './noise.ts';
import { at } from './reference.ts';

/** A gate is surveyed, or else the map is kept there for one of these reasons. */
export const COVERAGES = ['surveyed', 'few-passes', 'disagreeing', 'two-tracks'] as const;
export type GateCoverage = (typeof COVERAGES)[number];

/** The standard error of a median, over that of a mean. */
const MEDIAN_LOSS = 1.25;

/** Per gate, an index into `COVERAGES`, and the number of passes whose position is sound. */
export function coverageOf(
  passes: Pass[],
  scatter: PositionScatter[],
  minPasses: number,
): { coverage: Uint8Array; sound: Int32Array } {
  const { count } = passes[0].edge.gates;
  const [sound, faulty] = [0, 1].map(() => new Int32Array(count));
  for (const { first, lateral, ahead } of passes) {
    for (let i = 0; i < lateral.length; i++)
      if (!Number.isNaN(lateral[i])) (Number.isNaN(ahead[i]) ? faulty : sound)[first + i]++;
  }
  const coverage = Uint8Array.from(sound, (own, k) => {
    const disagrees = faulty[k] > 1 && faulty[k] >= OUTLIERS.disagreeingShare * (own + faulty[k]);
    return COVERAGES.indexOf(disagrees ? 'disagreeing' : own < minPasses ? 'few-passes' : 'surveyed');
  });
  const blocks = Math.ceil(count / OUTLIERS.splitGates);
  const gateOf = (block: number): number => Math.round((block * count) / blocks);
  const splits = Array.from({ length: blocks }, (_, block) =>
    splitOf(passes, gateOf(block), gateOf(block + 1), scatter),
  );
  // A second track goes on for as long as the directions stay apart, also where noise brings them nearer.
  for (const { key, from, to } of rangesOf(blocks, (block) => splits[block].metres > PHYSICAL.leastSidestep / 2)) {
    const isClear = splits
      .slice(from, to)
      .some(({ metres, doubt }) => metres > Math.max(PHYSICAL.leastSidestep, doubt));
    if (key && isClear) coverage.fill(COVERAGES.indexOf('two-tracks'), gateOf(from), gateOf(to));
  }
  return { coverage, sound };
}

/** How far the two directions lie apart, and how far they may by chance. A map may have one line for a double track. */
function splitOf(
  passes: Pass[],
  from: number,
  to: number,
  scatter: PositionScatter[],
): { metres: number; doubt: number } {
  const middle = (from + to) >> 1;
  const [along, against] = [1, -1].map((sense) => {
    const own = passes.filter((pass) => pass.sense === sense && !Number.isNaN(at(pass.lateral, middle - pass.first)));
    const days = new Set(own.map(({ source }) => source.day)).size;
    const sigma = own.reduce((most, { receiver }) => Math.max(most, scatter[receiver].sigma), 0);
    // One pass alone is an outlier, and no track.
    const lateral = medianOf(own.length, (p) => own[p].lateral[middle - own[p].first], 2);
    return { lateral, variance: (MEDIAN_LOSS * sigma) ** 2 / days };
  });
  const doubt = OUTLIERS.splitSigmas * Math.sqrt(along.variance + against.variance);
  return { metres: Math.abs(along.lateral - against.lateral), doubt };
}
