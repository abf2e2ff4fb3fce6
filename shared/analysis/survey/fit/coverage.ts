// Decides at which gates the passes are enough, and agree enough, to replace the map.
import { medianOf } from '../../../base/robust.ts';
import { PHYSICAL } from '../../../method/refinement/constants.ts';
import { OUTLIERS } from '../constants.ts';
import type { Pass } from '../passes/store.ts';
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
  for (let block = 0; block < blocks; block++) {
    const [from, to] = [block, block + 1].map((own) => Math.round((own * count) / blocks));
    if (runsOnTwoTracks(passes, from, to, scatter)) coverage.fill(COVERAGES.indexOf('two-tracks'), from, to);
  }
  return { coverage, sound };
}

/** Whether the two directions keep a track's distance apart, as where the map has one line for a double track. */
function runsOnTwoTracks(passes: Pass[], from: number, to: number, scatter: PositionScatter[]): boolean {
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
  return Math.abs(along.lateral - against.lateral) > Math.max(PHYSICAL.leastSidestep, doubt);
}
