// Removes from the sketch what is more likely a fault of the positions than track.
import { BETWEEN_TRACKS, PARALLEL, SHORTEST_ISLAND, SHORTEST_LINE, TOLERANCE, VERTEX_SPACING } from './constants.ts';
import { chainsOf } from './edges.ts';
import type { Sketch, Vertex } from './sketch.ts';

/** The other way around a bulge has at most this many times its vertices. */
const DETOUR = 1.5;

/** The `confirmed` vertices have been passed by another recording than their own. */
export function removeScraps(sketch: Sketch, confirmed: Set<Vertex>): void {
  const isDoubtful = (vertices: Vertex[]): boolean =>
    vertices.filter(({ asDrawn }) => confirmed.has(asDrawn)).length < vertices.length / 2;

  for (const chain of chainsOf(sketch))
    if (isDoubtful(chain) && hasOtherWay(chain) && isBulge(sketch, chain)) sketch.removeLine(chain);
  for (const vertex of sketch.vertices)
    for (const end of [vertex, vertex.opposite])
      if (end.endsTrack) sketch.removeStub(end, SHORTEST_LINE / VERTEX_SPACING);
  const allButLongest = sketch
    .pieces()
    .sort((a, b) => b.length - a.length)
    .slice(1);
  for (const piece of allButLongest)
    if (piece.length * VERTEX_SPACING < SHORTEST_ISLAND && isDoubtful(piece)) sketch.remove(piece);
}

function hasOtherWay(chain: Vertex[]): boolean {
  const [first, second] = chain;
  return first.next.some((other) => other !== second && other.leadsTo(chain[chain.length - 1], DETOUR * chain.length));
}

/** A passing loop keeps its distance from the track beside it. Positions that drift off and come back do not. */
function isBulge(sketch: Sketch, chain: Vertex[]): boolean {
  const own = new Set(chain.slice(1, -1));
  const distances = chain.map((vertex) => {
    const others = sketch.abreastOf(vertex, TOLERANCE.rough).filter((other) => !own.has(other.vertex));
    return Math.min(...others.map(({ right }) => Math.abs(right)));
  });
  const parallel = distances.filter(
    (metres, i) => metres > BETWEEN_TRACKS.to && Math.abs(metres - distances[i + PARALLEL.points]) < PARALLEL.metres,
  );
  return distances.every(Number.isFinite) && parallel.length < PARALLEL.share * chain.length;
}
