import { firstSection } from './itinerary.ts';
import type { EdgeKind, Network } from './railway/line.ts';
import { MAP_FAULTS, type ResolvedOptions } from './options.ts';
import { Random } from './random.ts';

export interface MapFault {
  fault: (typeof MAP_FAULTS)[number];
  edgeId: string;
  /** m from the edge's start, as the map stores it. */
  from: number;
  to: number;
  /** What the map adds: mm of cant, ‰ of gradient, or m to the right. For an unmapped section, its length in m. */
  size: number;
}

const PLACES: Record<MapFault['fault'], { kinds: EdgeKind[]; sizes?: [number, number] }> = {
  'wrong-cant': { kinds: ['curve'], sizes: [60, 100] },
  'wrong-features': { kinds: ['curve'], sizes: [8, 15] },
  'displaced-track': { kinds: ['straight'], sizes: [2, 3] },
  'unmapped-section': { kinds: ['straight', 'curve', 'level'] },
};

/** m that a fault keeps from its edge's ends. */
const MARGIN = 30;

/** Each fault gets an edge of its own, on which every day's first run passes. */
export function planMapFaults(network: Network, { seed, faults, faultScale }: ResolvedOptions): MapFault[] {
  const random = new Random(seed, 'map faults');
  const free = new Set(random.shuffled(firstSection(network)));
  const planned = MAP_FAULTS.map((fault): MapFault => {
    const { kinds, sizes } = PLACES[fault];
    const [edge] = kinds.flatMap((kind) => [...free].filter((candidate) => candidate.kind === kind));
    free.delete(edge);
    const { length } = edge.track;
    if (!sizes) return { fault, edgeId: edge.id, from: 0, to: length, size: length };
    const size = faultScale * random.sign() * random.between(...sizes);
    return { fault, edgeId: edge.id, from: MARGIN, to: 10 * Math.floor((length - MARGIN) / 10), size };
  });
  return planned.filter(({ fault }) => faults.includes(fault));
}
